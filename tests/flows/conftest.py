import pytest

from flows.cli import main


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def run(prefect_server, out, capsys):
    """`cellform run` in this process, into `out`. Gives the exit code and all that was printed."""

    def run(*arguments):
        code = main(["run", *map(str, arguments), "--out", str(out)])
        printed = capsys.readouterr()
        return code, printed.err + printed.out

    return run
