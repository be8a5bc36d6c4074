import os
import shutil
import socket
import sqlite3
import traceback
import uuid
from contextlib import closing
from urllib.parse import quote

import pytest
import sqlalchemy

from cellform import InputError
from cellform.reading import TransientError, build_plant, ingest, load_settings, read_plant, reader
from tests.reading.plants import PAIRS

POSTGRES = os.environ.get("CELLFORM_TEST_POSTGRES_URL")
needs_postgres = pytest.mark.skipif(
    not POSTGRES, reason="CELLFORM_TEST_POSTGRES_URL is not set. .ci/run starts a PostgreSQL and sets it."
)
PASSWORD = "s3cr3t-w0rd"


def settings_for(folder, query, url):
    return load_settings(folder.write(None, toml=f'[routings]\nquery = """{query} """\n{url}'))


def failure(settings, kind):
    """The whole traceback, with even the exceptions that a log would leave out."""
    with pytest.raises(kind) as caught:
        ingest(settings)
    error, texts = caught.value, []
    while error:
        texts += traceback.format_exception(error)
        error = error.__context__
    return "".join(texts)


@pytest.fixture
def database(folder):
    with closing(sqlite3.connect(folder.path / "erp.db", isolation_level=None)) as connection:
        connection.execute("pragma synchronous = off")
        connection.execute("create table routing (matnr, arbpl)")
        connection.executemany("insert into routing values (?, ?)", PAIRS)
        yield connection


def test_the_url_comes_from_the_file_a_variable_or_a_secret(folder, database, monkeypatch):
    url = f"sqlite:///{folder.path}/erp.db"
    monkeypatch.setenv("ERP_URL", url)
    for setting in ('url = "sqlite:///erp.db"', 'url_env = "ERP_URL"', 'url_secret = "erp"'):
        [tables] = ingest(
            settings_for(folder, "select * from routing where arbpl not like '%:x'", setting), secret={"erp": url}.get
        )
        assert build_plant(tables).pairs == PAIRS


def test_the_hash_follows_the_rows_but_not_their_order(folder, database):
    def hashes(clause):
        return ingest(settings_for(folder, f"select * from routing {clause}", 'url = "sqlite:///erp.db"'))[
            0
        ].input_hashes

    assert hashes("order by 1") == hashes("order by 1 desc") != hashes("limit 3")


@pytest.mark.parametrize(
    ("query", "url", "message"),
    [
        ("select * from routings", 'url = "sqlite:///erp.db"', "no such table: routings"),
        ("delete from routing", 'url = "sqlite:///erp.db"', "must be one SELECT"),
        ("/* oops */ DROP table routing", 'url = "sqlite:///erp.db"', "has DROP"),
        ("with old as (select 1) delete from routing", 'url = "sqlite:///erp.db"', "readonly database"),
        ("pragma user_version = 7", 'url = "sqlite:///erp.db"', "readonly database"),
        ("select 1", 'url = "sqlite:///typo.db"', "typo.db does not exist"),
        ("select 1", 'url_env = "CELLFORM_UNSET"', "the variable CELLFORM_UNSET is not set"),
        ("select 1", 'url_secret = "erp"', "url_secret needs Prefect"),
        ("select 1", f'url = "user:{PASSWORD} at the ERP"', "cannot be understood"),
        ("select 1", f'url = "postgresql://user:p@{PASSWORD}@127.0.0.1/erp"', "written as %40"),
        ("select 1", f'url = "nosuchdb://user:{PASSWORD}@127.0.0.1/erp"', "driver is missing"),
    ],
)
def test_lasting_faults_are_bad_input_and_change_nothing(folder, database, query, url, message):
    with pytest.raises(InputError, match=message) as caught:
        ingest(settings_for(folder, query, url))
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))
    assert database.execute("select count(*) from routing").fetchone() == (4,)
    assert not (folder.path / "typo.db").exists()


def test_sqlite_is_read_only_however_it_is_named(folder, database, monkeypatch):
    monkeypatch.chdir(folder.path)
    odd = shutil.copy(folder.path / "erp.db", folder.path / "50% #1 é.db")
    before = odd.read_bytes()
    for url in (f"sqlite:///{quote(odd.name)}", f"sqlite:///file:{quote(quote(odd.name))}?uri=true&mode=rwc"):
        monkeypatch.setenv("ERP_URL", url)
        query = "select * from routing where matnr != '; drop' -- ; delete\n"
        assert build_plant(ingest(settings_for(folder, query, 'url_env = "ERP_URL"'))[0]).pairs == PAIRS
        for query in ("with a as (select 1) delete from routing", "vacuum into 'copy.db'", "attach 'copy.db' as b"):
            assert "must be one SELECT" in failure(settings_for(folder, query, 'url_env = "ERP_URL"'), InputError)
    assert odd.read_bytes() == before and not (folder.path / "copy.db").exists()


def test_a_locked_database_is_retried(folder, database, monkeypatch):
    settings = settings_for(folder, "select * from routing", 'url = "sqlite:///erp.db?timeout=0.01"')
    database.execute("begin exclusive")
    assert "database is locked" in failure(settings, TransientError)
    monkeypatch.setattr(reader.time, "sleep", lambda _: None)
    with pytest.raises(InputError, match="did not answer"):
        read_plant(folder.path)
    monkeypatch.setattr(reader.time, "sleep", lambda _: database.execute("commit"))
    assert read_plant(folder.path).pairs == PAIRS


def test_a_server_that_is_down_is_a_passing_fault_and_the_password_stays_hidden(folder):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # ours, and not listening
        url = f'url = "postgresql://user:{PASSWORD}@127.0.0.1:{silent.getsockname()[1]}/erp"'
        settings = settings_for(folder, "select 1", url)
        shown = [
            failure(settings, TransientError),
            repr(settings),
            settings.model_dump_json(),
            str(settings.model_dump()),
        ]
    assert not any(PASSWORD in text for text in shown)


@pytest.mark.parametrize(
    "line", ['routings = "{}"', 'routings = {{ url = "{}" }}', 'routings.uri = "{}"', "routings = {}", 'seed = "{}"']
)
def test_a_misplaced_url_is_not_echoed(folder, line):
    assert PASSWORD not in folder.refusal(None, toml=line.format(f"postgresql://user:{PASSWORD}@127.0.0.1/erp"))


@pytest.fixture
def postgres_table(monkeypatch):
    monkeypatch.setenv("ERP_URL", POSTGRES)
    name, engine = f"routing_{uuid.uuid4().hex}", sqlalchemy.create_engine(POSTGRES, poolclass=sqlalchemy.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(
            f"create table {name} (item numeric(12, 2), resource char(12), op int, demand numeric)"
        )
        connection.exec_driver_sql(f"insert into {name} values (1000, 'Säge', 20, 1.125), (1000, '007', 10, 1.125)")
    yield name
    with engine.begin() as connection:
        connection.exec_driver_sql(f"drop table {name}")


@needs_postgres
def test_postgres_types(folder, postgres_table):
    query = f"-- tonight\nselect * from {postgres_table} where resource::text not like 'X%';"
    [tables] = ingest(settings_for(folder, query, 'url_env = "ERP_URL"'))
    plant = build_plant(tables)
    assert (plant.routes, plant.demand) == ({"1000": ("007", "Säge")}, {"1000": 1.125})


@needs_postgres
def test_postgres_faults(folder, postgres_table, monkeypatch):
    def outcome(query, kind):
        return failure(settings_for(folder, query, 'url_env = "ERP_URL"'), kind)

    assert 'column "part" does not exist' in outcome(f"select part from {postgres_table}", InputError)
    assert "must be one SELECT" in outcome(f"delete from {postgres_table} returning *", InputError)
    assert "read-only transaction" in outcome(f"select * from {postgres_table} for update", InputError)
    assert "did not answer" in outcome("select pg_terminate_backend(pg_backend_pid())", TransientError)
    monkeypatch.setenv("ERP_URL", sqlalchemy.make_url(POSTGRES).set(password=PASSWORD).render_as_string(False))
    refused = outcome("select 1", InputError)
    assert "password authentication failed" in refused
    assert PASSWORD not in refused
