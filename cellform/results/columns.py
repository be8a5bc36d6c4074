"""The figures that the terminal and the Prefect UI list for each row, with their headings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from cellform.figures import FIGURES


class Column(NamedTuple):
    name: str
    heading: str
    text: Callable[[Any], str]


def _columns() -> Iterator[Column]:
    """The model's figures and levels first, and then the shop floor's."""
    yield Column("layout_name", "Layout", str)
    for figure in sorted(FIGURES.values(), key=lambda figure: (figure.since > 1, not figure.path, not figure.better)):
        if figure.heading:
            yield Column(figure.name, figure.heading, figure.text)
        if figure.name == "voids":
            yield from (Column(f"lambda{n}", f"λ{n}", "{:.2f}".format) for n in (1, 2))


COLUMNS = tuple(_columns())


def figures_to_show(rows: Sequence[Mapping[str, Any]]) -> list[Column]:
    """Those that say something. The value of all machines would read as a price, so it needs a budget to be shown."""

    def known(name: str) -> bool:
        return any(row.get(name) is not None for row in rows)

    def nonzero(name: str) -> bool:
        return any(row.get(name) for row in rows)

    wanted = {
        "trips": not known("all_trips"),
        "moves": not known("machines_moved"),
        "setup_cost": known("budget") or not known("machines_bought"),
        "machines_bought": nonzero("machines_bought"),
        "project_cost": nonzero("project_cost"),
        "investment": nonzero("investment") and any(row["investment"] and not row["project_cost"] for row in rows),
    }
    return [column for column in COLUMNS if known(column.name) and wanted.get(column.name, True)]
