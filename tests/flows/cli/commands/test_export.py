from pathlib import Path

import pytest

from flows.cli import main

PAPER = Path(__file__).parents[4] / "data" / "paper"


@pytest.fixture
def export(tmp_path, capsys):
    def run(*flags):
        code, printed = main(["export", str(PAPER), str(tmp_path / "paper.lp"), *flags]), capsys.readouterr()
        return code, printed.out + printed.err

    return run


def test_a_sweep_lists_its_scenarios_and_writes_the_chosen_one(export, tmp_path):
    code, text = export()
    assert code == 2
    assert "There are 12 scenarios. Choose one with --scenario N:" in text
    assert "   2  copies 1:1 · λ1 ≥ 0.9\n" in text
    assert not list(tmp_path.iterdir())
    code, text = export("--scenario", "2")
    assert code == 0
    assert "from 4 to 37, and voids from 2 to 46 (proven)" in text
    model = " ".join((tmp_path / "paper.lp").read_text().split())
    assert "acceptable_exceptional_: +1 exceptional <= 7" in model
    assert "acceptable_voids_: +1 voids <= 15" in model


def test_limits_that_cannot_hold_are_explained(export):
    code, text = export("--copies", "1:1", "--lambda1", "0", "--max-machines", "2")
    assert code == 2
    assert "max_machines" in text
