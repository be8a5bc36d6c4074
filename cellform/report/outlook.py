"""What the page shows under "Will it hold?", which is kept to one screen."""

from dataclasses import dataclass

from cellform.planning import Assessment
from cellform.planning.advice import timing
from cellform.queueing.cases import Case, case_table
from cellform.queueing.shop import Load
from cellform.queueing.traffic import LeadTime
from cellform.report.drawing.loads import LoadChart, load_chart

MOST_CASES, FEWEST_MONTHS, MOST_STATIONS = 13, 6, 5


@dataclass(frozen=True)
class Outlook:
    """`needed` says what the input lacks. `bars` are the lead times, today's first, of which `longest` fills a line."""

    needed: str | None
    sentences: str
    bars: list[tuple[bool, LeadTime]]
    longest: float
    busiest: tuple[Load, ...]
    cases: list[Case]
    left_out: int
    table: list[list[str]]
    chart: LoadChart | None


def outlook_of(layout: Assessment) -> Outlook:
    """Of many cases, it shows the forecast's first and the log's last."""
    months = [case for case in layout.outlook if case.kind == "month"]
    cases = [case for case in layout.outlook if case.kind != "month"][: MOST_CASES - min(len(months), FEWEST_MONTHS)]
    cases += months[len(cases) - MOST_CASES :]
    both = ((True, layout.today_traffic), (False, layout.traffic))
    bars = [(is_today, traffic.lead_time) for is_today, traffic in both if traffic and traffic.lead_time]
    return Outlook(
        needed=timing.what_is_needed(layout),
        sentences=" ".join(timing.holding(layout)),
        bars=bars,
        longest=max((hours.total for _, hours in bars), default=0),
        busiest=cases[0].loads[:MOST_STATIONS] if cases else (),
        cases=cases,
        left_out=len(layout.outlook) - len(cases),
        table=case_table(cases) if len(cases) > 1 else [],
        chart=load_chart(cases, layout.plant.max_utilisation) if len(cases) > 1 else None,
    )
