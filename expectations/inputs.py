"""Gating a run on the routings and machines suites."""

from dataclasses import dataclass, replace
from pathlib import Path

from cellform.reading import Tables
from cellform.reading.builder import setting_problems
from cellform.reading.checks.row_messages import describe, no_rows
from cellform.reading.checks.rules import RULES, Rule
from expectations.runner import SUITES, Check, run_suite


@dataclass(frozen=True)
class Validation:
    """Every problem and warning, each a whole message, and how each expectation fared."""

    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]

    @property
    def ok(self) -> bool:
        """Whether the run may go on."""
        return not self.problems


def validate_inputs(tables: Tables, suites: Path = SUITES) -> Validation:
    """Run the suites in that folder. A failed expectation is a problem, unless its severity is warning or info.

    Those about costs and loads also only warn while no limit needs them.
    """
    problems, warnings, checks = list(tables.problems), list(tables.warnings), []
    for name, frame in tables.frames().items():
        for check in run_suite(suites / f"{name}.json", frame, tables.parameters()):
            if (rule := RULES.get(check.meta.get("rule", ""))) and not rule.refuses(tables):
                check = replace(check, severity="warning")
            checks.append(check)
            if not check.passed:
                (problems if check.severity == "critical" else warnings).extend(_messages(check, tables))
    return Validation((*problems, *setting_problems(tables)), tuple(warnings), tuple(checks))


def _messages(check: Check, tables: Tables) -> list[str]:
    """An expectation borrows the message of the rule in its `meta`, or else speaks through its description."""
    if check.meta.get("rule") == "has_rows":
        return [no_rows(tables)]
    remedy = check.meta.get("remedy", "Correct the input.")
    fault = f'fails the check "{check.description}". {remedy}'
    if not check.rows:
        source = tables.routings_source if check.suite == "routings" else tables.machines_source
        return [f"{source}, with {check.observed}, {fault}"]
    column = check.column or "machine"
    template = f'{column} "{{{column}}}" ' + fault.replace("{", "{{").replace("}", "}}")
    rule = RULES.get(check.meta.get("rule", ""), Rule(check.suite, lambda *_: None, template, (column,)))
    return describe(rule, check.rows, tables)
