"""SQL Server through SQLAlchemy's own dialect, on a mock of pyodbc that raises the errors of the real one."""

import sys
from types import SimpleNamespace
from unittest.mock import MagicMock
from urllib.parse import quote_plus

import pytest
from sqlalchemy.dialects.mssql.pyodbc import MSDialect_pyodbc

from cellform import InputError
from cellform.reading import TransientError, ingest, load_settings

URL = "mssql+pyodbc://user:s3cret@127.0.0.1/erp?driver=ODBC+Driver+18+for+SQL+Server"


class Error(Exception):
    pass


OperationalError, InterfaceError, ProgrammingError = (
    type(name, (Error,), {}) for name in ("OperationalError", "InterfaceError", "ProgrammingError")
)


@pytest.fixture
def read(folder, monkeypatch):
    """Gives what reading raises, with the mock's connection as its `connection`."""

    def read(connecting=None, querying=None, url=URL, query="select part, machine from routing"):
        connect = MagicMock(side_effect=connecting)
        connect.return_value.cursor.return_value.execute.side_effect = querying
        errors = {kind.__name__: kind for kind in (Error, OperationalError, InterfaceError, ProgrammingError)}
        driver = SimpleNamespace(connect=connect, paramstyle="qmark", version="5.2.0", Cursor=MagicMock(), **errors)
        monkeypatch.setitem(sys.modules, "pyodbc", driver)
        monkeypatch.setattr(MSDialect_pyodbc, "initialize", lambda *_: None)
        monkeypatch.setenv("ERP_URL", url)
        with pytest.raises((InputError, TransientError)) as caught:
            ingest(load_settings(folder.write(None, toml=f'[routings]\nquery = "{query}"\nurl_env = "ERP_URL"')))
        connect.return_value.commit.assert_not_called()
        return caught.value

    return read


@pytest.mark.parametrize(
    ("error", "kind", "message"),
    [
        (OperationalError("08001", "SQL Server does not exist or access denied. (17)"), TransientError, "is up"),
        (OperationalError("HYT00", "Login timeout expired (0)"), TransientError, "is up"),
        (Error("HY000", "Database 'erp' is not currently available. (40613)"), TransientError, "is up"),
        (InterfaceError("IM002", "Data source name not found and no default driver"), InputError, "not installed"),
        (Error("01000", "Can't open lib 'ODBC Driver 18 for SQL Server'"), InputError, "not installed"),
        (InterfaceError("28000", "Login failed for user 'user'. (18456)"), InputError, "user and password"),
        (OperationalError("08001", "SSL Provider: certificate verify failed"), InputError, "certificate"),
    ],
)
def test_a_failure_to_connect(read, error, kind, message):
    raised = read(connecting=error)
    assert type(raised) is kind and message in str(raised)


@pytest.mark.parametrize(
    ("error", "kind"),
    [
        (Error("40001", "Transaction was deadlocked and has been chosen as the victim. (1205)"), TransientError),
        (ProgrammingError("42000", "Lock request time out period exceeded. (1222)"), TransientError),
        (OperationalError("08S01", "Communication link failure (0)"), TransientError),
        (ProgrammingError("42S22", "Invalid column name 'locked'. (207)"), InputError),
    ],
)
def test_a_failure_of_the_query(read, error, kind):
    raised = read(querying=error)
    assert type(raised) is kind and error.args[1][:20] in str(raised)


def test_a_statement_that_writes_is_never_sent_unless_to_a_temporary_table(read):
    sent = OperationalError("HYT00", "it was sent")
    assert "has TRUNCATE" in str(read(querying=sent, query="select 1; truncate table routing"))
    assert "it was sent" in str(read(querying=sent, query="create table #r (a int); insert into #r select 1"))


@pytest.mark.parametrize("encode", [quote_plus, str])
@pytest.mark.parametrize("password", ["{zq;xv}", "zq&xv", "{zq}};xv}", "zq  xv.", "zq\\xv'"])
def test_a_password_is_masked_whole(read, password, encode):
    text = f"DRIVER=x;SERVER=127.0.0.1;PWD={password};UID=user"
    for echo in (InterfaceError("28000", f"Login failed with {text}"), ValueError(repr(text))):
        raised = read(connecting=echo, url=f"mssql+pyodbc:///?odbc_connect={encode(text)}")
        shown = str(raised)
        while raised := raised.__context__:
            shown += str(raised)
        assert "***" in shown and "zq" not in shown and "xv" not in shown
