"""Process-mining logs, as tables and as XES: only the time from a start to its completion is work."""

import gzip
from collections import Counter
from random import Random

import pytest

from cellform.reading.sources import xes

HEADER = "case:concept:name,case:product,concept:name,org:resource,lifecycle:transition,time:timestamp\n"
STEPS = [("C1", "Hinge", "cut", "aa_1"), ("C1", "Hinge", "bore", "bb_1"), ("C2", "Latch", "cut", "aa_1")]


def at(hour):
    return f"2025-03-17T{hour:02}:00:00.000+01:00"


def events(*kinds):
    """Each step has these events, at these hours after its own first."""
    return [(*step, kind, at(7 * n + hour)) for n, step in enumerate(STEPS) for kind, hour in kinds]


def table(rows, header=HEADER):
    return header + "".join(",".join(row) + "\n" for row in rows)


def hours(plant):
    return dict(sum((Counter({machine: load}) for (_, machine), load in plant.loads.items()), Counter()))


def as_xes(rows):
    traces = {}
    for case, part, *values in rows:
        keys = ("concept:name", "org:resource", "lifecycle:transition", "time:timestamp")
        fields = "".join(f'<string key="{key}" value="{value}"/>' for key, value in zip(keys, values, strict=True))
        nested = '<list key="extra"><values><string key="org:resource" value="nested"/></values></list>'
        traces.setdefault((case, part), []).append(f"<event>{fields}{nested}</event>")
    body = "".join(
        f'<trace><string key="concept:name" value="{case}"/>{"".join(own)}<id key="product" value="{part}"/></trace>'
        for (case, part), own in traces.items()
    )
    defaults = '<global scope="event"><string key="org:resource" value="UNKNOWN"/></global>'
    return f'<?xml version="1.0"?><log xmlns="http://www.xes-standard.org/">{defaults}{body}</log>'.encode()


@pytest.mark.parametrize("form", [table, as_xes, lambda rows: gzip.compress(as_xes(rows))], ids=["csv", "xes", "gz"])
@pytest.mark.parametrize(
    ("kinds", "each"),
    [
        ([("schedule", 0), ("start", 4), ("complete", 5)], 1),
        ([("START", 0), ("suspend", 1), ("resume", 3), ("COMPLETE", 5)], 3),
        ([("start", 0), ("start", 1), ("complete", 2), ("complete", 4)], 5),
        ([("start", 0), ("complete", 1), ("start", 1), ("complete", 3)], 3),
    ],
)
def test_work_runs_from_each_start_to_its_completion_on_the_resource(folder, form, kinds, each):
    rows = events(*kinds)
    Random(0).shuffle(rows)
    plant = folder.read(form(rows))
    assert hours(plant) == {"aa_1": 2 * each, "bb_1": each}
    assert (plant.routes, folder.warnings) == ({"Hinge": ("aa_1", "bb_1"), "Latch": ("aa_1",)}, [])


def test_rows_with_both_ends_count_the_same_work_once(folder):
    spans = {"schedule": (0, 4), "start": (4, 5), "complete": (5, 5)}
    header = "case_id,product,activity,org:resource,lifecycle:transition,start,end\n"
    rows = [
        (*step, kind, *(at(7 * n + h) for h in span)) for n, step in enumerate(STEPS) for kind, span in spans.items()
    ]
    assert hours(folder.read(table(rows, header))) == {"aa_1": 2, "bb_1": 1}
    whole = [(*step, "complete", at(7 * n), at(7 * n + 3)) for n, step in enumerate(STEPS)]
    assert hours(folder.read(table(whole, header))) == {"aa_1": 6, "bb_1": 3}


def test_a_start_that_never_completes_lends_no_time_to_the_next(folder):
    plant = folder.read(table([(*STEPS[1], "start", at(0)), *events(("start", 1), ("complete", 2))]))
    assert hours(plant) == {"aa_1": 2, "bb_1": 1}
    assert 'row 2: part "Hinge" has no time on "bb_1"' in folder.warnings[0]


def test_where_the_resources_are_people_the_activities_are_the_machines(folder):
    people = {"cut": "Peter", "bore": "Susan"}
    rows = [(case, part, work, people[work], *rest) for case, part, work, _, *rest in events(("complete", 0))]
    rows.append(("C2", "Latch", "press", "Mike", "complete", at(20)))
    assert folder.read(table(rows)).machines == ("bore", "cut", "press")
    assert '"org:resource", such as "Peter", do not look like machines' in folder.warnings[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            b'<!DOCTYPE log [<!ENTITY a "a">]><log><trace><event><string key="k" value="&a;"/></event></trace></log>',
            "DOCTYPE",
        ),
        (as_xes(events(("complete", 0)))[:-20], "damaged XES"),
        (gzip.compress(as_xes(events(("complete", 0))))[:-9], "damaged XES"),
        (b"<log></log>", "without events"),
        (gzip.compress(b"<log>" + b" " * 3_000_000), "bytes or more once unpacked"),
    ],
    ids=["entity", "cut short", "gzip cut short", "empty", "padding"],
)
def test_a_file_that_is_no_sound_log_is_refused(folder, monkeypatch, content, said):
    monkeypatch.setattr(xes, "ALWAYS_SMALL_ENOUGH", 1_000_000)
    assert said in folder.refusal(content)
