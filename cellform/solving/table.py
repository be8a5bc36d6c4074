"""A plant's rows, each with its case, and their answers from the evidence so far."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property

from cellform.design import Cell, Design
from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.translation import Namer
from cellform.floor.premises import Premises
from cellform.goals import Ideals, NisKind, Scenario, labels
from cellform.limits import Limits
from cellform.outcome import Alternative, Front, Result
from cellform.plant import Plant
from cellform.solving.cases import Case, with_levels
from cellform.solving.savings import SavingCase, net_saving


class Table:
    """Rows are known by their position. More may be added while the study runs.

    Attributes:
        rows: for each set of limits that has any.
        cases: for those limits, and for the looser ones that give some of them their NIS.
    """

    def __init__(
        self, plant: Plant, known: Mapping[Limits, Evidence], previous: Mapping[str, Sequence[Cell]], *, ideals: bool
    ) -> None:
        self.plant, self.previous, self.with_ideals, self._known, self._namer = (
            plant,
            previous,
            ideals,
            known,
            Namer(plant),
        )
        self.scenarios, self.labels, self.rows = list[Scenario](), list[str](), dict[Limits, list[int]]()
        self.cases, self.savings = dict[Limits, Case](), dict[Limits, SavingCase]()
        self.seconds, self.failures = defaultdict[int, float](float), dict[int, str]()

    @cached_property
    def premises(self) -> Premises:
        return Premises(self.plant)

    def add(self, scenarios: Sequence[Scenario], names: Iterable[str], suffix: str = "") -> None:
        """The suffix ends the labels of the rows, and of their limits where those are new."""
        new = list(dict.fromkeys(each.limits for each in scenarios if each.limits not in self.rows))
        described = labels([limits.describe() for limits in (*self.rows, *new)])[len(self.rows) :]
        for limits, label in zip(new, described, strict=True):
            case = self._case(limits)
            case.label = label + suffix
            if limits.only_viable and self.with_ideals:
                case.scale = self._case(replace(limits, only_viable=False))
        for scenario, name in zip(scenarios, names, strict=True):
            self.rows.setdefault(scenario.limits, []).append(len(self.scenarios))
            self.scenarios.append(scenario)
            self.labels.append(name + suffix)
            if scenario.method == "saving" and scenario.limits not in self.savings:
                self.savings[scenario.limits] = SavingCase(self.cases[scenario.limits], self.premises)

    def earlier(self, row: int) -> Sequence[Cell]:
        """The row's layout in the previous run, if it had one."""
        return self.previous.get(self.labels[row], ())

    def ideals(self, case: Case, nis: NisKind) -> Ideals | None:
        return case.ideals(nis) if self.with_ideals else None

    def alternatives(self, remedies: Clock) -> list[Alternative]:
        """Those of the `saving` method are worked out last, so that no other row with the same limits can beat them."""
        ideals, results, rivals = cache(self.ideals), {}, defaultdict[Limits, list[Design]](list)
        for row, scenario in sorted(enumerate(self.scenarios), key=lambda pair: pair[1].method == "saving"):
            case, previous = self.cases[scenario.limits], self.earlier(row)
            known = ideals(case, scenario.nis) if case.possible else None
            if row in self.failures:
                results[row] = Result(status="failed", reason=self.failures[row])
            elif scenario.method == "saving" and case.possible and case.evidence.front:
                found = self.savings[case.limits].result(case.caps(scenario, known), previous, rivals[case.limits])
                results[row] = with_levels(found, known)
            else:
                results[row] = case.result(scenario, known, previous, remedies)
                rivals[case.limits] += filter(None, [results[row].design] * (case.limits in self.savings))
        return [
            Alternative(self.labels[row], scenario, replace(results[row], seconds=self.seconds[row]))
            for row, scenario in enumerate(self.scenarios)
        ]

    def fronts(self, alternatives: Iterable[Alternative]) -> tuple[Front, ...]:
        cases = (self.cases[limits] for limits in dict.fromkeys(row.scenario.limits for row in alternatives))
        return tuple(case.front() for case in cases if case.evidence.front)

    def any_pays(self, alternatives: Iterable[Alternative]) -> bool:
        designs = {row.result.design for row in alternatives if row.result.design}
        return any((net_saving(self.premises, design) or 0) > 0 for design in designs)

    def _case(self, limits: Limits) -> Case:
        if limits not in self.cases:
            evidence = self._known.get(limits, Evidence()).copy()
            self.cases[limits] = Case(self._namer, limits, evidence, lambda: self.premises)
        return self.cases[limits]
