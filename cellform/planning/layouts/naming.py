"""What to call each cell: today's name, else last night's, else one for what sets it apart."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import count

from cellform.design import Cell, Design
from cellform.floor.model import Machine
from cellform.floor.workload import Workload
from cellform.names import natural_order
from cellform.plant import REMAINDER

EarlierLayouts = Sequence[Mapping[str, Cell]]
"""The layouts of the last run, each as cell name to cell."""

_WORD = re.compile(r"[^\W\d_]{3,}")
_SUFFIX = " cell"


class Namer:
    """Names the cells of one plant's designs."""

    def __init__(self, workload: Workload, earlier: EarlierLayouts) -> None:
        self._workload, self._plant, self._earlier = workload, workload.plant, earlier

    def names(self, design: Design, machines: Sequence[Machine], site_of: Mapping[int, str]) -> dict[int, str]:
        """By cell number, with 0 for the remainder. No two are alike.

        Today's name needs most of that cell's machines, and they must make up at least half of the new one.
        """
        standing, going = Counter(one.origin for one in machines), Counter((one.origin, one.area) for one in machines)
        size, kept = Counter(one.area for one in machines), {k: going[site, k] for k, site in site_of.items()}
        names = {k: site for k, site in site_of.items() if 2 * kept[k] > standing[site] and 2 * kept[k] >= size[k]}
        taken = {_plain(name) for name in (*self._plant.current_layout, REMAINDER)}
        holders = Counter(machine for cell in design.cells for machine in cell.machines)
        by_rarity = sorted(
            design.cells,
            key=lambda cell: (min(map(holders.__getitem__, cell.machines), default=0), cell.machines, cell.parts),
        )
        offers = [(cell, iter([name])) for cell, name in self._inherited(design)]
        offers += [(cell, self._fresh(cell, holders, len(design.cells))) for cell in by_rarity]
        for cell, offered in offers:
            if cell.number not in names and (name := next((n for n in offered if _plain(n) not in taken), None)):
                names[cell.number] = name
                taken.add(_plain(name))
        return {cell.number: names[cell.number] for cell in design.cells} | {0: REMAINDER}

    def _inherited(self, design: Design) -> Iterator[tuple[Cell, str]]:
        """From the most similar earlier layout, most similar cells first. A name leaves with its machine."""

        def likeness(layout: Mapping[str, Cell], field: str) -> float:
            olds = [getattr(old, field) for old in layout.values() if old.number]
            total = sum(max((_alike(getattr(c, field), old) for old in olds), default=0) for c in design.cells)
            return total / max(len(olds), len(design.cells))

        scores = [likeness(layout, "machines") for layout in self._earlier]
        nearest = [layout for layout, score in zip(self._earlier, scores, strict=True) if score == max(scores)]
        layout = max(nearest, key=lambda layout: likeness(layout, "parts"), default={})
        pairs = [
            (share + _alike(cell.parts, old.parts), cell, name)
            for cell in design.cells
            for name, old in layout.items()
            if name.endswith(_SUFFIX) and (share := _alike(cell.machines, old.machines)) >= 0.5
            if not _outlived(name, old, cell)
        ]
        for _, cell, name in sorted(pairs, key=lambda pair: -pair[0]):
            yield cell, name

    def _fresh(self, cell: Cell, holders: Mapping[str, int], cells: int) -> Iterator[str]:
        """Best first: a word that marks its parts or its machines, a machine that others lack, and its largest part."""
        workload, rows = self._workload, self._workload.rows(cell.parts)
        own = Counter(word for part in cell.parts for word in self._words.get(part, ()))
        others = max(len(self._plant.parts) - len(rows), 1)
        for word, parts in sorted(own.items(), key=_commonest):
            if 2 * parts > len(rows) and parts / len(rows) >= 4 * (self._described[word] - parts) / others:
                yield _after(word.capitalize(), "Part")
        yield from self._kinds_of_machine(cell, holders)
        busy = self._busy(cell)
        uses = workload.incidence.uses[:, workload.columns(cell.machines)]
        typical = dict(zip(cell.machines, uses[rows].sum(axis=0) ** 2 / uses.sum(axis=0).clip(1), strict=True))
        for machine in sorted(cell.machines, key=lambda m: (holders[m], -typical[m], natural_order(m))):
            rare = holders[machine] <= max(2 * cells // 3, 1)
            if rare and machine in busy and (typical[machine] or not any(typical.values())):
                yield _after(machine, "Machine")
        for row in sorted(rows, key=lambda row: (-workload.work[row], row)):
            yield _after(self._plant.parts[row], "Part")
        yield from (f"Cell {number}" for number in count(1))

    def _busy(self, cell: Cell) -> Collection[str]:
        """Its machines with at least a quarter of an even share of the family's hours there. All, without times."""
        workload = self._workload
        if workload.hours is None:
            return cell.machines
        hours = workload.hours[workload.rows(cell.parts)][:, workload.columns(cell.machines)].sum(axis=0)
        return [machine for machine, own in zip(cell.machines, hours, strict=True) if 4 * own >= hours.mean()]

    def _kinds_of_machine(self, cell: Cell, holders: Mapping[str, int]) -> Iterator[str]:
        """What several of its machines are called and no other is: `Gear`, or `Round grinding`."""
        everywhere = self._plant.cell_machines
        usage = Counter(word for machine in everywhere for word in _words_of(machine))
        own = Counter(word for machine in cell.machines if holders[machine] == 1 for word in _words_of(machine))
        for word, machines in sorted(own.items(), key=_commonest):
            if machines == usage[word] > 1 and any(word in _words_of(machine) for machine in self._busy(cell)):
                named = [machine for machine in cell.machines if word in _words_of(machine)]
                common = (w for w in _WORD.findall(named[0].lower()) if all(w in _words_of(m) for m in named))
                yield _after(
                    " ".join(w for w in common if w == word or 2 * usage[w] <= len(everywhere)).capitalize(), "Machine"
                )

    @cached_property
    def _words(self) -> dict[str, frozenset[str]]:
        return {part: _words_of(text) for part, text in self._plant.descriptions.items()}

    @cached_property
    def _described(self) -> Counter[str]:
        return Counter(word for words in self._words.values() for word in words)


@lru_cache(maxsize=4096)
def _words_of(text: str) -> frozenset[str]:
    return frozenset(_WORD.findall(text.lower()))


def _commonest(counted: tuple[str, int]) -> tuple[int, str]:
    return -counted[1], counted[0]


def _outlived(name: str, old: Cell, new: Cell) -> bool:
    """Whether the name came from machines that have left the cell."""
    words = _words_of(name.removesuffix(_SUFFIX)) if not any(map(str.isdigit, name)) else None
    before, now = (
        any(name == _after(m, "Machine") or (words and words <= _words_of(m)) for m in c.machines) for c in (old, new)
    )
    return before and not now


def _after(name: str, kind: str) -> str:
    """`Gear hobber cell`, but `Machine 7 cell`."""
    return f"{kind} {name}{_SUFFIX}" if len(name) == 1 or name.isdigit() else name.removesuffix(_SUFFIX) + _SUFFIX


def _plain(name: str) -> str:
    """`Turning cell` would be taken for today's `Turning`."""
    return " ".join(name.casefold().removesuffix(_SUFFIX).split())


def _alike(some: Collection[str], others: Collection[str]) -> float:
    common = len(set(some).intersection(others))
    return common / max(len(some) + len(others) - common, 1)
