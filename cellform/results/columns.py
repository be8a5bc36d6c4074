"""The figures that the terminal and the Prefect UI list for each row, with their headings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from cellform.limits import amount_text


class Column(NamedTuple):
    name: str
    heading: str
    text: Callable[[Any], str]


_AMOUNT = "{:,.0f}".format
FIGURES = (
    Column("layout_name", "Layout", str),
    Column("exceptional_elements", "EE", _AMOUNT),
    Column("weighted_exceptional_elements", "By demand", amount_text),
    Column("voids", "Voids", _AMOUNT),
    Column("lambda1", "λ1", "{:.2f}".format),
    Column("lambda2", "λ2", "{:.2f}".format),
    Column("efficacy", "Efficacy", "{:.1%}".format),
    Column("trips", "Trips", _AMOUNT),
    Column("moves", "Moves", _AMOUNT),
    Column("machines_moved", "Move", _AMOUNT),
    Column("setup_cost", "Setup", _AMOUNT),
    Column("machines_bought", "Buy", _AMOUNT),
    Column("investment", "Invest", _AMOUNT),
    Column("project_cost", "Cost", _AMOUNT),
    Column("saving", "Saving", _AMOUNT),
    Column("viable", "Viable", lambda viable: "yes" if viable else "no"),
)


def figures_to_show(rows: Sequence[Mapping[str, Any]]) -> list[Column]:
    """Those that say something. The value of all machines would read as a price, so it needs a budget to be shown."""

    def known(name: str) -> bool:
        return any(row.get(name) is not None for row in rows)

    def nonzero(name: str) -> bool:
        return any(row.get(name) for row in rows)

    wanted = {
        "moves": not known("machines_moved"),
        "setup_cost": known("budget") or not known("machines_bought"),
        "machines_bought": nonzero("machines_bought"),
        "project_cost": nonzero("project_cost"),
        "investment": nonzero("investment") and any(row["investment"] and not row["project_cost"] for row in rows),
    }
    return [column for column in FIGURES if known(column.name) and wanted.get(column.name, True)]
