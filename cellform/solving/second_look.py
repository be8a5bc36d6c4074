"""Before a run says `no good cells`: more rows, and a look through every design that it has found."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from cellform.engine.clock import Clock
from cellform.engine.problem import Candidate
from cellform.floor.viability import is_sound
from cellform.goals import Scenario, labels
from cellform.outcome import Alternative, Outcome
from cellform.planning.advice.recommendation import advise
from cellform.planning.advice.selection import fit
from cellform.solving.cases import Case
from cellform.solving.remedies import level_for
from cellform.solving.table import Table

_SUFFIX = " · second look"


class SecondLook:
    """Adds rows to the table, and later says which of them were worth it. Without `scenarios` it does nothing."""

    def __init__(self, table: Table, scenarios: Sequence[Scenario]) -> None:
        self._table, self._scenarios, self._rows = table, scenarios, set[int]()
        self._is_sound = cache(lambda design: bool(design) and is_sound(table.premises.workload, design))

    def look(self, *, may_solve: bool) -> None:
        """Add the scenarios while there is time for them, and a row for the best sound design that none has."""
        if not self._scenarios or not self._is_needed(alternatives := self._table.alternatives(Clock(0))):
            return
        if not self._rows and may_solve:
            self._add(self._scenarios)
        if not any(self._is_sound(row.result.design) for row in alternatives):
            seen = [pair for limits in self._table.rows for pair in self._sound_designs(self._table.cases[limits])]
            if seen:
                case, best = max(seen, key=lambda pair: fit(pair[0].plant, pair[0].design(pair[1])))
                ideals = case.ideals("worst")
                assert ideals is not None
                self._add([Scenario(case.limits, float(level_for(best.exceptional, ideals.ee_pis, ideals.ee_nis)))])

    def sift(self, alternatives: Sequence[Alternative]) -> tuple[list[Alternative], bool]:
        """The rows to keep, and whether the second look counts. It keeps its sound rows, or else one to show."""
        asked = [row for position, row in enumerate(alternatives) if position not in self._rows]
        if not self._rows or not self._is_needed(asked):
            return asked, False
        own = [replace(alternatives[position], is_second_look=True) for position in sorted(self._rows)]
        kept = {row.result.design: row for row in reversed(own) if self._is_sound(row.result.design)}
        if not kept and not any(row.result.design for row in asked):
            return asked + [row for row in own if row.result.design][-1:], True
        return [*asked, *reversed(kept.values())], True

    def _is_needed(self, alternatives: Sequence[Alternative]) -> bool:
        if any(self._is_sound(row.result.design) for row in alternatives):
            return False
        advice = advise(Outcome(self._table.plant, tuple(alternatives), (), 0))
        if advice is None:  # limits that cannot hold have their remedies
            return any(row.scenario.limits.only_viable for row in alternatives)
        return advice.verdict == "no good cells" and not advice.proposal.workload.overwork

    def _sound_designs(self, case: Case) -> list[tuple[Case, Candidate]]:
        """The one with the fewest exceptional elements. Further along a front, parts leave for the remainder."""
        for candidate in case.evidence.front:
            if self._is_sound(case.design(candidate)):
                return [(case, candidate)]
        return []

    def _add(self, scenarios: Sequence[Scenario]) -> None:
        table = self._table
        new = [scenario for scenario in scenarios if scenario not in table.scenarios]
        names = labels([each.describe() for each in (*table.scenarios, *new)], always=["cells", "lambda1"])
        self._rows.update(range(len(table.scenarios), len(names)))
        table.add(new, names[len(table.scenarios) :], _SUFFIX)
