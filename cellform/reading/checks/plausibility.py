"""Whether what was read looks like a plant. Strong evidence against it refuses, and weak evidence warns."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.sources.grid import Remarks, place, quoted
from cellform.reading.tables.headers import is_header_word, match, role_of, step_columns
from cellform.reading.values import appearance
from cellform.reading.values.appearance import share

INSIST = "Only if this reading is right after all, the setting insist accepts it."
CALENDAR_DAY = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?( .*)?|\d\d?/\d\d?/\d+( .*)?|\d\d?-[A-Za-z]{3}(-\d+)?")
NAME_THE_MACHINES = "Give a table that names each operation's machine, with a row of part, machine for each."


class ImplausibleError(InputError):
    """The input can be read, but not as a plant."""


@dataclass(frozen=True)
class Evidence:
    """A whole message against a reading."""

    text: str
    strong: bool


def weigh(evidence: Iterable[Evidence], insist: bool, remarks: Remarks) -> None:
    """Raises ImplausibleError with the first strong evidence, unless the user insists. All else is a warning."""
    found = list(evidence)
    if not insist and (strong := [each for each in found if each.strong]):
        raise ImplausibleError(f"{strong[0].text} {INSIST}")
    remarks.warnings += [each.text for each in found]


def names_machines(header: str) -> bool:
    """Whether the header plainly means machines, as `Work center` does and `Location` or `Op1` may not."""
    claim = match(re.sub(r"[\W_]*\d+$", "", header), "machine")
    return bool(claim and claim.tier == 0) or header.casefold() == "machines"


def name_evidence(source: str, header: str, machines: pd.Categorical | pd.Series) -> Iterator[Evidence]:
    """Machines that are dates, measurements, decimals or people. `header` is what stood above them."""
    counts = pd.Series(machines).value_counts()
    names = [str(name) for name in counts.index[counts > 0][:2000]]
    lists = appearance.machine_lists(names)
    names, plain = [name for name in names if name not in lists], names_machines(header) and not step_columns([header])
    under = f' under "{header}"' if header else ""

    def evidence(pattern: re.Pattern[str], kind: str, strong: bool) -> Evidence:
        examples = quoted([name for name in names if pattern.fullmatch(name)][:3])
        return Evidence(f"{source}: the machines{under} look like {kind}: {examples}. {NAME_THE_MACHINES}", strong)

    decimals = [name for name in names if appearance.DECIMAL.fullmatch(name) and not re.search(r"[.,]0$", name)]
    whole = [int(name) for name in names if re.fullmatch(r"[1-9]\d{0,8}|0", name)]
    reused = counts.sum() >= 2 * len(names)
    if share(names, appearance.DATE) >= 0.5:
        yield evidence(appearance.DATE, "dates", not plain or share(names, CALENDAR_DAY) >= 0.5)
    elif not plain and _have_times(names + list(lists)):
        fault = f'the stops{under}, such as "{[*names, *lists][0]}", each hold a machine and a time'
        yield Evidence(f"{source}: {fault}. {NAME_THE_MACHINES}", True)
    elif share(names, appearance.MEASURE) >= 0.4 and len(names) > 1:
        yield evidence(appearance.MEASURE, "times, prices or other figures", True)
    elif len(decimals) >= max(2, 0.2 * len(names)):
        # Codes such as 10.1 and 10.2 have one form, never start with 0, and serve many operations.
        forms = {len(re.sub(r".*[.,]|^\d+$", "", name)) for name in names if appearance.NUMBER.fullmatch(name)}
        small = any(re.match(r"[-−]|0?[.,]", name) for name in decimals)
        codes = (
            not small and (reused or len(forms) == 1) and not any("," in name for name in decimals) if plain else False
        )
        codes |= not small and len(forms) == 1 and counts.sum() >= 4 * len(names)
        yield evidence(appearance.DECIMAL, "times, prices or other figures", not codes)
    elif len(whole) == len(names) >= 6 and not reused and not plain and _scattered(whole, counts.sum()):
        yield evidence(appearance.NUMBER, "times or quantities", counts.sum() < 1.5 * len(names))
    elif share(names, appearance.PERSON) >= 0.6 and len(names) > 1:
        yield evidence(appearance.PERSON, "people", len(names) > 2 and "machine" not in header.casefold())
    elif share(names, appearance.STAFF) >= 0.6:
        yield evidence(appearance.STAFF, "people", False)
    role = role_of(header) or ("time" if match(header, "time") or match(header, "run_time") else None)
    if (
        role in ("demand", "quantity", "setup_cost", "time", "start", "end")
        and share(names, re.compile(r"\W*\d.*")) > 0.5
        and not match(header, "machine")
    ):
        yield Evidence(f'{source}: "{header}" holds figures or dates, not machines. {NAME_THE_MACHINES}', True)
    elif (claim := match(header, "part")) and claim.word in ("component", "material", "item"):
        yield Evidence(f'{source}: "{header}" holds parts, as in a bill of materials. {NAME_THE_MACHINES}', True)


def _have_times(names: list[str]) -> bool:
    """As in `Saw (12)` or `(3, 54)`, where the last number does not just count machines."""
    found = [re.fullmatch(r"(.+?) ?[(:] ?(\d+)(?:\.\d+)? ?\w*\)?|\((\w+), ?(\d+)(?:\.\d+)?\)", name) for name in names]
    pairs = [(each[1] or each[3], int((each[2] or each[4])[:9])) for each in found if each]
    stems = {stem for stem, _ in pairs}
    return len(stems) < len(pairs) == len(names) and max(number for _, number in pairs) > len(pairs)


def _scattered(numbers: list[int], operations: int) -> bool:
    """Machines' numbers run on, go in tens, or have one length and recur. Measurements do none of that."""
    if max(numbers) <= 3 * len(numbers) or all(number % 10 == 0 for number in numbers):
        return False
    return len({len(str(number)) for number in numbers}) > 1 or 10 <= operations < 1.2 * len(numbers)


def row_evidence(frame: pd.DataFrame) -> Iterator[Evidence]:
    """A row that is another table's header, and machines that are the parts themselves."""
    parts, machines = (frame[kind].cat.categories for kind in ("part", "machine"))
    if headers := [name for name in machines[:5000] if is_header_word(name)]:
        rows = frame[frame["machine"].isin(headers)].drop_duplicates(["part", "machine"]).dropna(subset="part")
        rows = rows[rows["machine"].map(rows["machine"].value_counts()).astype(int) == 1]
        rows = rows[np.array([is_header_word(part) for part in rows["part"]], dtype=bool)]
        if len(rows):
            fault = f'"{rows["part"].iloc[0]}" and "{rows["machine"].iloc[0]}" look like the headers of another table'
            yield Evidence(f"{place(rows)}: {fault}. Put an empty row above it, or delete that table.", True)
    both = [name for name in machines.intersection(parts) if not appearance.NUMBER.fullmatch(name)]
    if len(both) > max(1, len(machines) / 2) and len(both) > len(parts) / 2:
        yield Evidence(
            f"{frame['source'].iloc[0]}: {quoted(both, 3)} are both parts and machines, as in a from-to chart or a "
            f"bill of materials, which do not say what each part visits. {NAME_THE_MACHINES}",
            any(len(name) > 1 for name in both),
        )


def plant_evidence(source: str, header: str, frame: pd.DataFrame, remedy: str = "") -> Iterator[Evidence]:
    """A single machine, no part that visits two, or no machine that serves two."""
    part, machine = (frame[kind].cat.codes.to_numpy(np.int64) for kind in ("part", "machine"))
    given = (part >= 0) & (machine >= 0)
    parts, machines = (int(np.count_nonzero(np.bincount(codes[given]))) for codes in (part, machine))
    if parts < 2:
        return
    pairs = len(pd.unique(part[given] * (machine.max() + 1) + machine[given]))
    plain, under = not header or names_machines(header), f' under "{header}"' if header else ""
    vague = not plain and bool(match(header, "machine") or match(header, "route") or step_columns([header]))
    example = frame["machine"][given].iloc[0]
    remedy = f"Check that these are the machines. {remedy or NAME_THE_MACHINES}"
    if machines == 1 and (parts > 2 or not plain):
        yield Evidence(
            f'{source}: every part has the same machine{under}, "{example}". {remedy}', parts > 9 or not plain
        )
    elif pairs == parts and (parts > 2 or vague):
        fault = f'no part visits two machines. Each has one{under}, such as "{example}"'
        yield Evidence(f"{source}: {fault}. {remedy}", vague or (not plain and machines == parts))
    elif pairs == machines and parts > 2 + 2 * plain:
        fault = f'no machine serves two parts, so the names{under} may be operations or ids, such as "{example}"'
        yield Evidence(f"{source}: {fault}. {remedy}", not plain and parts > 4 and not _has_machine_words(frame))


def _has_machine_words(frame: pd.DataFrame) -> bool:
    names: Collection[str] = frame["machine"].cat.categories
    return share(names, appearance.MACHINE_WORD, anywhere=True) > 0.5 and share(names, re.compile(r"\S+")) > 0.5
