import pytest

from tests.reading.plants import Folder


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("sweep.lambda1 = 95%", "0.95"),
        ("sweep.lambda1 = 0,95  # as in the paper", "0.95"),
        ("sweep.lambda1 = [100%, 92.5 %]", "[1, 0.925]"),
        ("sweep.budget = 40,000", "40000"),
        ("sweep.budget = [40,000, $1,250,000.50]", "[40000, 1250000.5]"),
        ("sweep.budget = 1.250.000 €", "1250000"),
        ("sweep.budget = 40k", "40000"),
        ("sweep.cells = 3,4", "[3, 4]"),
        ("sweep.copies = 1:2", '"1:2"'),
        ("sweep.remainder = True", "true"),
        ("shared_machines = [Saw, Mill]", '["Saw", "Mill"]'),
    ],
)
def test_the_line_that_is_proposed_works(tmp_path, written, meant):
    folder = Folder(tmp_path)
    proposed = folder.refusal(toml=written).partition("at line 2. Write it as ")[2]
    assert proposed == f"{written.split()[0]} = {meant}"
    assert folder.read(toml=proposed).parts == ("P1", "P2")


def test_every_such_line_comes_at_once_and_a_url_is_never_shown(tmp_path):
    message = Folder(tmp_path).refusal(toml="[sweep]\nlambda1 = 95%\nbudget = 40,000\nurl = postgresql://a:secret@b/c")
    assert (message.count("Write it as"), "secret" in message) == (2, False)
