import io
import re

import pyarrow as pa
import pytest
from rich.console import Console

from cellform.results.schemas import ALTERNATIVES
from cellform.results.tables import alternatives_table, failed_table
from cellform.results.terminal import print_alternatives
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with
from tests.results.samples import REASON, ROUTES, outcome


def printed(table, width=80):
    console = Console(file=io.StringIO(), width=width, color_system=None)
    print_alternatives(table, console)
    return console.file.getvalue()


def words(text):
    return " ".join(text.split())


def test_rows_stand_under_their_limits_with_gaps_and_reasons():
    text = words(printed(alternatives_table("run", outcome())))
    assert "Every row: 2 cells · max 3 machines · budget 1,500.5" in text
    assert "copies 1:1 1 λ1 ≥ 1 · λ2 ≥ 0.5 optimal B 1 1" in text
    assert "copies 1:2 *2 λ1 ≥ 1 · λ2 ≥ 0.5 gap 50.0% A 0 2" in text
    assert f"infeasible {REASON}" in text
    assert text.startswith("shop: 4 machine types, 4 parts Build layout A. With 2 cells")
    assert "* Recommended: row 2. Build layout A." in text


def test_the_value_of_machines_already_owned_is_not_shown_as_a_cost():
    text = words(printed(alternatives_table("run", outcome_with(lathe_shop(), CELLS)), width=120))
    assert "Trips Lead h Move Cost Saving Net Viable" in text and re.search(r"40 [\d.]+ 3 300 500 700 yes", text)
    assert "27,000" not in text


def test_a_crowded_table_fits_80_columns_and_a_wide_terminal_gets_every_column():
    facts = {"demand": dict.fromkeys(ROUTES, 1_250_000), "weight": "demand", "routes": ROUTES}
    rows = alternatives_table("run", outcome(current_layout={"All": ("Saw", "Mill")}, **facts)).to_pylist()
    rows[1] |= {"method": "strict", "nis": "payoff", "lambda1_min": 0.995, "setup_cost": 12_345_678, "voids": 27_436}
    table = pa.Table.from_pylist(rows, ALTERNATIVES)
    narrow = printed(table)
    assert max(map(len, narrow.splitlines())) <= 80
    assert all(text in narrow for text in ("1,250,000", "12,345,678", "27,436", "Move", "payoff NIS", "Today's"))
    assert "λ1 λ2 Efficacy Setup Trips" in words(printed(table, width=180))


@pytest.mark.parametrize("name", ["<b>A&B</b>", "=1+1", "a|b[1]", "[red]x[/red]", "[/]", ":smile:", "車間"])
def test_names_stay_text(name):
    assert printed(alternatives_table("run", outcome(name))).startswith(f"{name}: 4 machine types")
    assert printed(failed_table("run", name, f"No {name}.")).split() == [name, "Failed.", "No", f"{name}."]


def test_control_codes_are_written_out():
    assert printed(failed_table("run", "a\x1b[2J\nb", "c\rd\x07")).startswith("a\\x1b[2J\\nb\n  Failed. c\n  d\\x07")


def test_an_open_gap_never_reads_as_none():
    rows = alternatives_table("run", outcome()).to_pylist()
    assert "gap 0.1%" in printed(pa.Table.from_pylist([rows[1] | {"gap": 1e-5}], ALTERNATIVES))
