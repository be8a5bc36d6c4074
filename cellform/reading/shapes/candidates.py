"""Choosing among the tables of a file: each candidate is read, and judged by the plant that it gives."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from cellform.errors import InputError
from cellform.reading.checks.plausibility import ImplausibleError, names_machines, plant_evidence, weigh
from cellform.reading.shapes.detection import fitness, read_grid
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources.grid import WIDE, Grid, Remarks
from cellform.reading.tables.header_rows import likely_header
from cellform.reading.tables.headers import match, step_columns
from cellform.reading.tables.parts import Link, find_link
from cellform.reading.tables.sheets import which_sheet
from cellform.reading.tables.table import Table, has_role, named_positions
from cellform.settings import Columns, Settings

OF_PARTS = ("demand", "quantity", "lot_size", "description", "order")


@dataclass(frozen=True)
class Candidate:
    """One table, how well its headers fit, and its join to a parts table if its rows name no parts."""

    grid: Grid
    fit: int
    link: Link | None = None
    beside: Sequence[str] = ()  # the headers of the tables of parts and orders


def for_routings(
    settings: Settings, grids: Sequence[Grid], elsewhere: Sequence[str], roles: Collection[str] = ()
) -> Settings:
    """Without the keys under [columns], of any role or of these, whose header only another table has."""
    own = [row[:WIDE] for grid in grids for row in grid.head]
    theirs = {
        role: None
        for role, header in dict(settings.columns).items()
        if header and role != "routing" and role in (roles or [role]) and named_positions(elsewhere, header)
        if not any(named_positions(row, header) for row in own)
    }
    return settings.model_copy(update={"columns": settings.columns.model_copy(update=theirs)})


def read_routings(
    grids: Sequence[Grid], settings: Settings, machines: Collection[str], masters: Sequence[Table], remarks: Remarks
) -> tuple[Routings, Candidate]:
    """The routings of one file or query, and where they were. `masters` may say which part a key belongs to.

    A hidden sheet counts only where no visible one fits, and a matrix only where no table of operations does.
    """
    beside = [header for table in masters for header in table.headers[:WIDE]]
    candidates = [replace(_candidate(grid, settings, masters), beside=beside) for grid in grids]
    fitting = [candidate for candidate in candidates if candidate.fit]
    fitting = [candidate for candidate in fitting if not candidate.grid.hidden] or fitting
    visible = [grid for grid in grids if not grid.hidden] or grids
    sheets = list({grid.source: grid for grid in visible}.values())
    if not fitting and len(sheets) > 1:
        raise InputError(which_sheet(sheets, "routings", False))
    try:
        return _best(
            fitting or [Candidate(max(visible, key=lambda grid: grid.cells.size), 0)], settings, machines, remarks
        )
    except ImplausibleError:
        others = (grid for grid in sheets if all(grid.source != each.grid.source for each in fitting))
        unread = any(has_role(grid.head[likely_header(grid)], "machine", settings.columns) for grid in others)
        if unread and fitting and all(each.fit < 3 for each in fitting):  # figures that only looked like a matrix
            raise InputError(which_sheet(sheets, "routings", False)) from None
        raise


def _best(
    fitting: Sequence[Candidate], settings: Settings, machines: Collection[str], remarks: Remarks
) -> tuple[Routings, Candidate]:
    if len(fitting) == 1:
        return _read(fitting[0], settings, machines, remarks), fitting[0]
    trials: list[tuple[Candidate, Remarks, Routings | InputError]] = []
    refusals: list[str] = []
    for candidate in fitting:
        own = Remarks()
        try:
            trials.append((candidate, own, _judged(candidate, settings, machines, own)))
        except ImplausibleError as error:
            refusals += error.problems
        except InputError as error:
            trials.append((candidate, own, error))
    if not trials and not settings.insist:
        raise ImplausibleError(*refusals[:5])
    best = [trial for trial in trials if trial[0].fit == max(each.fit for each, _, _ in trials)]
    direct = [
        trial
        for trial in best
        if not trial[0].link and isinstance(trial[2], Routings) and names_machines(trial[2].header)
    ]
    best = direct if len(direct) == 1 and all(trial[0].link or trial is direct[0] for trial in best) else best
    if len(best) != 1:
        raise InputError(
            which_sheet([each.grid for each, _, _ in best] or [each.grid for each in fitting], "routings", True)
        )
    candidate, own, result = best[0]
    if isinstance(result, InputError):
        raise result
    remarks.add(own)
    return result, candidate


def _judged(candidate: Candidate, settings: Settings, machines: Collection[str], remarks: Remarks) -> Routings:
    routings = _read(candidate, settings.model_copy(update={"insist": False}), machines, remarks)
    if not (candidate.link and candidate.link.kind == "operation"):
        weigh(plant_evidence(candidate.grid.source, routings.header, routings.frame), False, Remarks())
    return routings


def _read(candidate: Candidate, settings: Settings, machines: Collection[str], remarks: Remarks) -> Routings:
    if not (link := candidate.link):
        return read_grid(
            candidate.grid, for_routings(settings, [candidate.grid], candidate.beside, OF_PARTS), machines, remarks
        )
    headers = candidate.grid.head[_steps_header(candidate.grid, settings.columns)]
    named: dict[str, str | None] = {
        role: None for role in OF_PARTS if not named_positions(headers, getattr(settings.columns, role) or "")
    }
    named |= {"part": link.header, "routing": None} | ({"order": link.header} if link.kind == "order" else {})
    if link.kind != "order" and not settings.columns.quantity:
        named["quantity"] = ""  # beside a key it is the amount of a resource
    own = replace(remarks, columns={})  # the part column is another table's
    return read_grid(
        candidate.grid,
        settings.model_copy(update={"columns": settings.columns.model_copy(update=named)}),
        machines,
        own,
    )


def _candidate(grid: Grid, settings: Settings, masters: Sequence[Table]) -> Candidate:
    """Its fit is 3 for a table of operations or routes, 2 for a matrix, and 1 for joined steps without machines."""
    columns, fit = settings.columns, fitness(grid, settings.columns)
    if not masters or grid.whole_lines or grid.cells.shape[1] > WIDE or columns.routing == "":
        return Candidate(grid, fit)
    steps = Table(grid, _steps_header(grid, columns), Columns(), Remarks())
    claims = [claim for header in steps.headers if (claim := match(header, "part"))]
    if any(claim.tier < 2 for claim in claims) and not columns.routing:
        return Candidate(grid, fit)
    link = find_link(steps, masters, columns.routing)
    if link is None:
        return Candidate(grid, fit)
    rest = [header for header in steps.headers if header != link.header]
    has_machines = has_role(rest, "machine", columns) or len(step_columns(rest)) > 1 or "No." in rest
    return Candidate(grid, 3 if has_machines else 1, link)


def _steps_header(grid: Grid, columns: Columns) -> int:
    rows = (
        index for index, row in enumerate(grid.head) if sum(map(bool, row)) > 1 and has_role(row, "machine", columns)
    )
    return next(rows, likely_header(grid))
