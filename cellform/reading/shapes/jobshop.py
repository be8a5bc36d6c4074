"""OR-Library's job-shop format, and the flexible job-shop format, in which an operation lists its machines.

Both start with a line `jobs machines`. A job's line has pairs `machine time`, or in the flexible format its number of
operations, and for each of them the number of its machines and a pair for each.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import Grid, Remarks, texts
from cellform.reading.tables.time_headers import HOURS_IN
from cellform.reading.values.times import Times

COUNTS = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})(?:\s+\d[\d.]*)?\s*")
WHOLE_NUMBERS = re.compile(r"\s*(?:\d{1,9}(?:\s+|$))+")
Option = tuple[int, int, int, int]  # step, place among the step's machines, machine, time
Job = tuple[int, list[Option]]  # row, options


def parse_jobs(lines: Sequence[str]) -> tuple[list[Job], bool] | None:
    """The jobs and whether the format is the flexible one, if the lines are one whole instance."""
    rows = [(row, text) for row, line in enumerate(lines, 1) if (text := line.split("#")[0].strip(" \t+"))]
    start = next((index for index, (_, text) in enumerate(rows[:12]) if COUNTS.fullmatch(text)), None)
    if start is None:
        return None
    count, machines = map(int, rows[start][1].split()[:2])
    body, rest = rows[start + 1 : start + 1 + count], rows[start + 1 + count :]
    if not 0 < count == len(body) or not all(WHOLE_NUMBERS.fullmatch(text) for _, text in body):
        return None
    if any(WHOLE_NUMBERS.fullmatch(text) for _, text in rest):
        return None
    for flexible, parse in ((False, _plain), (True, _flexible)):
        try:
            jobs = [(row, list(parse(list(map(int, text.split())), machines))) for row, text in body]
        except (ValueError, StopIteration, RuntimeError):
            continue
        used = {machine for _, options in jobs for _, _, machine, _ in options}
        if used and (max(used) < machines or 0 < min(used) <= max(used) == machines):
            return jobs, flexible
    return None


def is_collection(text: str) -> bool:
    """Whether the text holds several instances, as OR-Library's own file does."""
    return "++++" in text[:20_000] and len(re.findall(r"(?m)^ *instance \w+\s*$", text)) > 1


def _plain(numbers: list[int], machines: int) -> Iterator[Option]:
    """Every job visits every machine once."""
    if len(numbers) != 2 * machines or len(set(numbers[::2])) < machines:
        raise ValueError(numbers)
    return ((step, 0, *pair) for step, pair in enumerate(zip(numbers[::2], numbers[1::2], strict=True), 1))


def _flexible(numbers: list[int], _machines: int) -> Iterator[Option]:
    rest = iter(numbers)
    for step in range(1, next(rest) + 1):
        if not (options := next(rest)):
            raise ValueError(numbers)
        yield from ((step, option, next(rest), next(rest)) for option in range(options))
    if next(rest, None) is not None or not numbers[0]:
        raise ValueError(numbers)


def read_jobshop(grid: Grid, time_unit: str | None, remarks: Remarks) -> Routings:
    """Jobs are numbered from 1, and machines as in the file."""
    parsed = parse_jobs(grid.cells[:, 0].tolist())
    if parsed is None:
        raise InputError(
            f"{grid.source} is not one whole job-shop instance. That has a line with the numbers of jobs and machines, "
            "and then a line for each job, with a machine and a time for each operation."
        )
    jobs, flexible = parsed
    sizes.require_at_most(grid.source, len(jobs), sizes.MAX_PARTS, "parts")
    rows = [(row, part, *option) for part, (row, options) in enumerate(jobs, 1) for option in options]
    numbers = pd.DataFrame(rows, columns=["row", "part", "sequence", "option", "machine", "time"])
    frame = numbers[["row", "option"]].assign(
        source=texts(np.full(len(numbers), grid.source, dtype=object)),
        part=texts(numbers["part"]),
        machine=texts(numbers["machine"]),
        sequence=numbers["sequence"].astype(float),
        instance=True,
    )
    name = "the flexible job-shop format" if flexible else "OR-Library's job-shop format"
    remarks.notes.append(f"{grid.source}: {name}, with one line per part.")
    if time_unit is None:
        remarks.about_load.append(f"{grid.source}: its times have no unit. To get loads, give one with --time-unit.")
        return Routings(frame)
    codes, distinct = pd.factorize(numbers["time"])
    times = Times(codes, [Fraction(int(time)) * HOURS_IN[time_unit] for time in distinct])
    return Routings(
        frame.assign(duration=times.floats(), duration_text=texts(numbers["time"]), duration_exact=times.exact())
    )
