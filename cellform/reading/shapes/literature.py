"""The literature's text format: a line `machines parts`, then for each machine its number and its parts' numbers."""

import re

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import Grid, Remarks, texts

OPENING = re.compile(r"(?:[ \t]*(?:#.*)?(?:\r\n|\r|\n))*[ \t]*\d+[ \t]+\d+[ \t]*(?:#.*)?[\r\n]")
OR_A_TABLE = "That is, if its first line counts them. For a table without a header, use --no-header."


def looks_like_literature(text: str) -> bool:
    """Whether the first line that is no comment holds just two numbers."""
    return bool(OPENING.match(text[:100_000].replace("\r\n", "\n").replace("\r", "\n")))


def as_lines(text: str, source: str) -> Grid:
    """One cell for each line."""
    return Grid(source, np.array(re.split(r"\r\n?|\n", text), dtype=object).reshape(-1, 1), whole_lines=True)


def read_literature(grid: Grid, remarks: Remarks) -> Routings:
    """Machines and parts are named by their numbers. A part that no machine lists still needs a cell."""
    lines = [(row, words) for row, line in enumerate(grid.cells[:, 0], 1) if (words := line.split("#")[0].split())]
    if not lines or len(lines[0][1]) != 2 or not all(word.isdecimal() and len(word) < 19 for word in lines[0][1]):
        raise InputError(f'{grid.source} must start with the numbers of machines and parts, such as "16 30".')
    counts = dict(zip(("machine", "part"), map(int, lines[0][1]), strict=True))
    sizes.require_at_most(grid.source, counts["machine"], sizes.MAX_MACHINES, "machines", OR_A_TABLE)
    sizes.require_at_most(grid.source, counts["part"], sizes.MAX_PARTS, "parts", OR_A_TABLE)
    problems, operations = [], []
    seen: dict[int, int] = {}
    for row, words in lines[1:]:
        kinds = ["machine"] + ["part"] * len(words)
        wrong = [
            f'{grid.source}, row {row}: "{word}" is not a {kind} number from 1 to {counts[kind]}. Correct it.'
            for kind, word in zip(kinds, words, strict=False)
            if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= counts[kind])
        ]
        if not wrong and seen.setdefault(int(words[0]), row) != row:
            wrong = [f"{grid.source}, row {row}: machine {words[0]} is also on row {seen[int(words[0])]}. Keep one."]
        problems += wrong
        operations += [] if wrong else [(row, int(word), int(words[0])) for word in words[1:]]
    if len(lines) - 1 < counts["machine"]:
        fault = f"announces {counts['machine']} machines, but lists {len(lines) - 1}"
        problems.append(
            f"{grid.source} {fault}. It may be cut short. If it is a table, add a header row: part, machine."
        )
    if problems and len({len(words) for _, words in lines[1:]}) == 1 and len(lines[1][1]) == 2 * counts["part"]:
        problems.append(f"{grid.source} may be a job-shop instance that is cut short, or has a faulty machine number.")
    if problems:
        raise InputError(*problems[: min(10, len(problems) - 1)], problems[-1])
    remarks.notes.append(f"{grid.source}: the literature's format, with one line per machine.")
    numbers = pd.DataFrame(operations, columns=["row", "part", "machine"])
    frame = numbers.assign(source=texts(np.full(len(numbers), grid.source, dtype=object)))
    frame = frame.assign(**{kind: texts(numbers[kind]) for kind in counts})
    idle = {kind: sorted(map(str, set(range(1, count + 1)) - set(numbers[kind]))) for kind, count in counts.items()}
    return Routings(frame, idle["part"], idle["machine"])
