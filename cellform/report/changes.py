"""What changed since the last run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cellform.design import Cell, Design
from cellform.measures.moves import match_cells
from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.phrases import cell_phrase, counted, some_of
from cellform.planning import TITLES, Advice, figure_text, machine_steps
from cellform.results.tables import advice_on

if TYPE_CHECKING:
    import pyarrow as pa

MOST_NAMED = 8
_MOVED = {
    "move": "{0} is in {2} instead of {1}.",
    "place": "{0} is new, in {2}.",
    "buy": "{0} has another copy, in {2}.",
    "retire": "{0} is no longer in {1}.",
}


@dataclass(frozen=True)
class Changes:
    """Plain text, to be escaped by whoever shows it.

    Attributes:
        recommendation_changed: a machine stands elsewhere, a part that both runs know changed family, the verdict
            is another, or only one of the runs has a recommendation. New and dropped parts alone do not count.
        technical: those of the `details` that speak in the model's terms.
    """

    first_run: bool
    recommendation_changed: bool
    summary: str
    details: tuple[str, ...] = ()
    technical: tuple[str, ...] = ()


def changes_since(previous: "pa.Table | None", outcome: Outcome, advice: Advice | None = None) -> Changes:
    """Compare an outcome with its plant's rows in an earlier alternatives table, which may hold other plants too.

    `advice` spares working out the advice on the outcome again.
    """
    columns = ["plant", "scenario", "status", "recommended", "exceptional_elements", "voids", "setup_cost"]
    everything = [] if previous is None else previous.select(columns).to_pylist()
    rows = {n: row for n, row in enumerate(everything) if row["plant"] == outcome.plant.name}
    if previous is None or all(row["status"] == "failed" for row in rows.values()):
        return Changes(True, False, "There is no earlier run to compare with.")
    before = next((n for n, row in rows.items() if row["recommended"]), None)
    now = advice or advice_on(outcome, previous)
    scenarios = tuple(_scenario_changes(rows.values(), outcome))
    if before is None or now is None:
        summary = {
            (False, False): "Neither this run nor the last found a layout.",
            (False, True): "The last run found no layout, and this one does.",
            (True, False): "The last run had a layout to recommend, and this one has none.",
        }[before is not None, now is not None]
        return Changes(False, before is not None or now is not None, summary, scenarios, scenarios)

    stored = previous["layout"][before].as_py()
    old, design = [Cell(c["cell"], tuple(c["machines"]), tuple(c["parts"])) for c in stored], now.choice.design
    rearranged = tuple(_layout_changes(now.proposal.names, old, design))
    figures = [
        f"{TITLES[key]}: {figure_text(was)} before, {figure_text(value)} now."
        for key in ("exceptional_elements", "voids", "setup_cost")
        if (was := rows[before][key]) is not None and (value := getattr(design, key)) is not None and was != value
    ]
    details = (*rearranged, *figures, *_name_changes(old, design.areas), *scenarios)
    summary = "The recommended layout has changed." if rearranged else "The recommended layout is the same."
    verdict = previous["verdict"][before].as_py() if "verdict" in previous.column_names else None
    if overturned := verdict not in (None, now.verdict):
        summary = f'The verdict was "{verdict}", and is now "{now.verdict}". {summary}'
    elif not details:
        summary = "Nothing has changed."
    return Changes(False, bool(rearranged) or overturned, summary, details, (*figures, *scenarios))


def _layout_changes(names: Mapping[int, str], areas: Sequence[Cell], design: Design) -> Iterator[str]:
    old, new = [cell for cell in areas if cell.number], design.cells
    matched = match_cells([cell.machines for cell in old], [cell.machines for cell in new])
    before = {
        names[new[matched[k]].number] if k in matched else f"the former cell {cell.number}": cell
        for k, cell in enumerate(old)
    }
    before |= {names[area.number]: area for area in areas if not area.number}
    after = {names[area.number]: area for area in design.areas}
    stood, stand = ({name: cell.machines for name, cell in cells.items()} for cells in (before, after))
    moved = machine_steps(stood, stand, {})
    for step in moved[:MOST_NAMED]:
        yield _MOVED[step.action].format(step.name, cell_phrase(step.origin or ""), cell_phrase(step.target or ""))
    if len(moved) > MOST_NAMED:
        yield f"Machines stand elsewhere in {counted(len(moved) - MOST_NAMED, 'more case')}."
    # A part's home is told by its machines, so that two cells with the same machines may swap without a change.
    was = {part: _home(after.get(name, cell)) for name, cell in before.items() for part in cell.parts}
    strays = [part for area in design.areas for part in area.parts if part in was and was[part] != _home(area)]
    if strays:
        yield f"{counted(len(strays), 'part')} changed family: {_named(strays)}."


def _home(area: Cell) -> set[str]:
    return set(area.machines) if area.number else set()


def _name_changes(old: Sequence[Cell], new: Sequence[Cell]) -> Iterator[str]:
    was, now = ({part for cell in cells for part in cell.parts} for cells in (old, new))
    for word, parts in (("new", now - was), ("dropped", was - now)):
        if parts:
            yield f"{counted(len(parts), f'{word} part')}: {_named(parts)}."


def _scenario_changes(rows: Iterable[dict[str, Any]], outcome: Outcome) -> Iterator[str]:
    was = {row["scenario"]: (row["status"], row["exceptional_elements"], row["voids"]) for row in rows}
    now = {
        a.label: (a.result.status, *((d.exceptional_elements, d.voids) if (d := a.result.design) else (None, None)))
        for a in outcome.alternatives
    }
    if was.keys() != now.keys():
        yield f"Scenarios: {len(now.keys() - was.keys()):,} new, {len(was.keys() - now.keys()):,} dropped."
    common = was.keys() & now.keys()
    if differing := sum(was[label] != now[label] for label in common):
        yield f"Figures or status differ in {differing:,} of {counted(len(common), 'scenario')}."


def _named(names: Iterable[str]) -> str:
    return some_of(sorted(names, key=natural_order), MOST_NAMED)
