"""A grid under its header: choosing columns, and leaving out rows that are not data."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.names import did_you_mean
from cellform.reading.sources.grid import WIDE, Grid, Remarks, cell_text, column_letter, quoted, texts
from cellform.reading.tables.headers import header_key, match, role_of
from cellform.settings import Columns

FLAGGED = ("part", "machine", "sequence", "demand", "plant", "machine_type", "run_time", "duration")
ESSENTIAL = ("part", "machine", "cell", "setup_cost")  # taken even when empty, so that the blanks are reported


def how_to_name(role: str) -> str:
    """The way to say which column has a role."""
    setting = f'{role} = "..." under [columns] in plant.toml'
    return f"--{role.replace('_', '-')}-column, or {setting}" if role in FLAGGED else setting


def named_positions(headers: Sequence[str], wanted: str) -> list[int]:
    """The columns with that header, exactly, or else but for case, spacing and punctuation."""
    exact = [position for position, header in enumerate(headers) if header == cell_text(wanted)]
    key = "".join(filter(str.isalnum, wanted.casefold()))
    loose = ("".join(filter(str.isalnum, header.casefold())) for header in headers)
    return exact or [position for position, header in enumerate(loose) if key and header == key]


def has_role(headers: Sequence[str], role: str, columns: Columns) -> bool:
    """Whether a row holds a header for the role, as named in the settings or as recognised."""
    wanted = getattr(columns, role, None)
    headers = headers[:WIDE]
    return bool(wanted and named_positions(headers, wanted)) or any(match(header, role) for header in headers)


class Table:
    """The rows below a header. `taken` says which column each role has."""

    def __init__(self, grid: Grid, header_row: int, columns: Columns, remarks: Remarks) -> None:
        self.grid, self.source, self.columns, self.remarks = grid, grid.source, columns, remarks
        self.header_row, self.headers = header_row, grid.head[header_row]
        self.cells = grid.cells[header_row + 1 :]
        self.rows = np.arange(len(self.cells)) + grid.first_row + header_row + 1
        self.taken: dict[str, int] = {}
        self.also_used: set[int] = set()
        self._texts: dict[int, pd.Categorical] = {}

    def text(self, position: int) -> pd.Categorical:
        """One column as text."""
        if position not in self._texts:
            self._texts[position] = texts(self.cells[:, position])
        return self._texts[position]

    def take(self, role: str, *, fits: Callable[[int, int], bool] | None = None, doubt: bool = False) -> int | None:
        """The column for a role, if there is one. `fits(position, tier)` may rule out a recognised header.

        Two candidates raise InputError. With `doubt` they are only a warning, and neither is taken.
        """
        wanted = getattr(self.columns, role, None)
        found = self._recognised(role, fits) if wanted is None else self._named(role, wanted)
        found = [position for position in found if position == found[0] or not self._same(role, found[0], position)]
        if len(found) > 1:
            headers = [self.headers[position] for position in found]
            remedy = f"Say which with {how_to_name(role)}" if len(set(headers)) > 1 else "Rename one of them"
            message = f"{self.source}: the columns {quoted(headers)} could each be the {role}. {remedy}."
            message += (
                "" if doubt else f" They hold {'; '.join(quoted(list(self.text(p).categories[:3])) for p in found)}."
            )
            if not doubt:
                raise InputError(message)
            self.remarks.warnings += [f"{message} Neither was taken."] * hasattr(self.columns, role)
        elif found:
            self.taken[role] = found[0]
        return self.taken.get(role)

    def missing(self, role: str) -> str:
        """The message for a column that was not found."""
        headers = quoted([header for header in self.headers if header], most=30)
        place = f"{self.source}, row {self.header_row + self.grid.first_row}" if self.grid.first_row else self.source
        return (
            f"{place}: no {role} column was recognised among {headers}. Name it with {how_to_name(role)}, "
            f'or add a header "{role}".'
            + " If that row is data, use --no-header."
            * (role == "part" and self.grid.first_row > 0 and not any(map(role_of, self.headers[:WIDE])))
        )

    def describe(self, shape: str) -> None:
        """Note which columns were taken."""
        in_order = sorted((item for item in self.taken.items() if self.headers[item[1]]), key=lambda item: item[1])
        taken = ", ".join(f'{role} = "{self.headers[position]}"' for role, position in in_order)
        self.remarks.notes.append(f"{self.source}: {shape}." + f" Columns: {taken}." * bool(taken))
        used = {*self.taken.values(), *self.also_used}
        first = next((position for position, header in enumerate(self.headers) if header), 0)
        bare = [p for p, header in enumerate(self.headers[:WIDE]) if not header and p > first and p not in used]
        bare = [
            p for p in bare if not (self.grid.delimited and p in self.beyond_header()) and len(self.text(p).categories)
        ]
        if bare:
            self.remarks.warnings.append(
                f"{self.source}: there are values under no header, in column {self.letters(bare)}, such as "
                f'"{self.text(bare[0]).categories[0]}". They are not used. Give them a header if they should be.'
            )
        if unused := tuple(header for position, header in enumerate(self.headers) if header and position not in used):
            self.remarks.unused_columns[self.source] = unused
        if "part" in self.taken:
            named = {role: self.headers[position] for role, position in in_order if role in Columns.model_fields}
            self.remarks.columns = named | self.remarks.columns

    def letters(self, positions: Sequence[int]) -> str:
        """`C and D`, as the sheet names those columns."""
        return quoted([column_letter(position + self.grid.first_column) for position in positions]).replace('"', "")

    def free_columns(self) -> list[int]:
        """Those that are neither taken nor named for any role."""
        named = {p for wanted in dict(self.columns).values() if wanted for p in named_positions(self.headers, wanted)}
        return sorted(set(range(len(self.headers))) - named - set(self.taken.values()))

    def keep(self, rows: np.ndarray) -> None:
        """Keep only the marked rows."""
        if not rows.all():
            self.cells, self.rows = self.cells[rows], self.rows[rows]
            self._texts = {p: column[rows].remove_unused_categories() for p, column in self._texts.items()}

    def extend(self, others: Sequence["Table"]) -> None:
        """Add the rows of tables with the same headers."""
        self.source += f" or one of {len(others):,} more files"
        self.cells = np.concatenate([table.cells for table in (self, *others)])
        self.rows = np.concatenate([table.rows for table in (self, *others)])
        self._texts = {}

    def beyond_header(self) -> list[int]:
        """The columns to the right of the last header."""
        last = max((position for position, header in enumerate(self.headers) if header), default=-1)
        return list(range(last + 1, len(self.headers)))

    def refuse_shifted_rows(self) -> None:
        """In separated text, more values than headers mean an unquoted separator, as in `Saw,1,500`."""
        extra = [self.text(position).codes >= 0 for position in self.beyond_header() if self.grid.delimited]
        shifted = np.flatnonzero(np.any(extra, axis=0)) if extra else np.arange(0)
        for index in shifted[:10]:
            values = quoted([text for text in map(cell_text, self.cells[index]) if text], most=20)
            self.remarks.problems.append(
                f"{self.source}, row {self.rows[index]}: there are more values than headers: {values}. "
                "Put quotes around a value that holds the separator, or give the extra column a header."
            )
        self.remarks.problems += [f"{self.source}: {len(shifted) - 10:,} more rows are too long."] * (len(shifted) > 10)

    def frame(self, **columns: object) -> pd.DataFrame:
        """The columns, with each row's source and number."""
        source = pd.Categorical.from_codes(
            np.zeros(len(self.rows), dtype=np.int8), pd.Index([self.source], dtype=object)
        )
        return pd.DataFrame({"source": source, "row": self.rows, **columns})

    def _named(self, role: str, wanted: str) -> list[int]:
        found = named_positions(self.headers, wanted) if wanted else []
        if wanted and not found:
            headers = [header for header in self.headers if header]
            remedy = did_you_mean(wanted, headers) or f" Name one of them with {how_to_name(role)}."
            raise InputError(f'{self.source} has no {role} column "{wanted}". It has {quoted(headers, 30)}.{remedy}')
        return found

    def _recognised(self, role: str, fits: Callable[[int, int], bool] | None) -> list[int]:
        free = self.free_columns()[:WIDE]
        keys = [header_key(header) for header in self.headers[: max(free, default=0) + 1]]
        # Business Central calls the work or machine centre just "No.", which elsewhere is a row counter.
        as_read = {p: "Machine" if keys[p] == "no" and "routingno" in keys else self.headers[p] for p in free}
        if role == "machine":  # Resource.1 is a second column headed Resource
            as_read |= {p: base for p in free if (base := re.sub(r"[._]\d$", "", as_read[p])) in self.headers}
        claims = {p: claim for p in free if (claim := match(as_read[p], role)) and (not fits or fits(p, claim.tier))}
        filled = {p: claim for p, claim in claims.items() if len(self.text(p).categories)}
        claims = filled if filled or role not in ESSENTIAL else claims
        numbered = {claim.word for claim in claims.values() if not claim.described}
        claims = {p: claim for p, claim in claims.items() if not (claim.described and claim.word in numbered)}
        best = min((claim.tier for claim in claims.values()), default=0)
        # "Part name" does not outrank "Item no.": two items may share a name.
        unsure = role == "part" and all(claim.described for claim in claims.values() if claim.tier == best)
        found = [p for p, claim in claims.items() if claim.tier <= max(best, unsure)]
        return sorted(found, key=lambda position: claims[position].described)

    def _same(self, role: str, first: int, second: int) -> bool:
        """Two columns leave no doubt if they are equal, or, for parts, are two names for the same things."""
        one, other = self.text(first), self.text(second)
        if role == "part" and self.headers[first] != self.headers[second]:
            return np.array_equal(one.codes, other.codes)
        return np.array_equal(one.codes, other.codes) and one.categories.equals(other.categories)
