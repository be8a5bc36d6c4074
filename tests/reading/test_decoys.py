"""A random plant among decoy columns, tables and sheets is read as itself or refused, and is never another plant."""

import os
import random

import pytest

from cellform import InputError
from cellform.reading import read_plant
from cellform.settings import Overrides
from tests.reading.plants import offered, visits
from tests.reading.writing import save_workbook

SEEDS = int(os.environ.get("CELLFORM_ROUND_TRIPS", "2"))
KINDS = ["Saw", "Lathe", "Mill", "Drill", "Hone", "Press", "Brake", "Grinder", "Laser", "Oven"]
PEOPLE = ["John Smith", "Maria Ruiz", "K. Tanaka", "Peter Novak", "Anna Berg"]


def random_routes(rng):
    count = rng.randint(5, 10)
    machines = rng.choice([KINDS, [f"WC-{n}" for n in range(10)], [str(100 + 7 * n) for n in range(10)]])[:count]
    name = rng.choice(["P-{}", "55{:03}", "Bracket {}"])
    return {name.format(n): rng.sample(machines, rng.randint(2, 4)) for n in range(rng.randint(6, 14))}


def decoy_column(rng):
    return rng.choice(
        [
            ("Operator", lambda: rng.choice(PEOPLE)),
            ("Resource", lambda: rng.choice(PEOPLE)),
            ("Price", lambda: f"{rng.uniform(1, 99):.2f}"),
            ("Due", lambda: f"2031-03-{rng.randint(10, 28)}"),
            ("Location", lambda: "north hall"),
            ("Weight (kg)", lambda: str(rng.randint(2, 900))),
        ]
    )


def operations(routes, rng):
    header, value = decoy_column(rng)
    rows = [[part, str(10 * n), stop, value()] for part, route in routes.items() for n, stop in enumerate(route, 1)]
    return [[["Part", "Seq", rng.choice(["Machine", "Work Center"]), header], *rows]], {}


def two_header_rows(routes, rng):
    lower = rng.choice([["Op 1", "Op 2", "Op 3", "Op 4"], ["1", "2", "3", "4"], ["1st", "2nd", "3rd", "4th"]])
    upper = ["Item", rng.choice(["Process", "Operations", "Routing"]), "", "", ""]
    return [[upper, [rng.choice(["", "No."]), *lower], *([part, *route] for part, route in routes.items())]], {}


def grouped_header(routes, _rng):
    rows = [[part, f"Thing {part}", stop, "4"] for part, route in routes.items() for stop in route]
    return [[["Part", "", "Work", "Run"], ["No.", "Name", "Center", "(min)"], *rows]], {}


def by_routing_id(routes, rng):
    ids = {part: rng.choice(["RT_{}", "RT-{}"]).format(n) for n, part in enumerate(routes)}
    steps = [[ids[part], str(n), stop] for part, route in routes.items() for n, stop in enumerate(route, 1)]
    key = rng.choice(["Route", "Routing No.", "Routing ID"])
    return [[[key, "Step", "Work Center"], *steps], [["Product", key], *map(list, ids.items())]], {}


def by_operation(routes, _rng):
    steps = [(f"step {n} of {part}", part, stop) for part, route in routes.items() for n, stop in enumerate(route)]
    loads = [["Operation", "Resource"], *([name, stop] for name, _, stop in steps)]
    return [loads, [["Name", "Item"], *([name, part] for name, part, _ in steps)]], {}


def matrix(routes, rng):
    machines, (mark, blank) = (
        sorted({stop for route in routes.values() for stop in route}),
        rng.choice(["10", ("x", "")]),
    )
    rows = [[part, *(mark if machine in route else blank for machine in machines)] for part, route in routes.items()]
    return [[["Part", *machines], *rows]], {}


def headerless(routes, rng):
    rows = [
        [part, str(n), stop, f"{rng.random():.2f}"] for part, route in routes.items() for n, stop in enumerate(route)
    ]
    return [rows], {"part_column": "A", "machine_column": "C"}


def decoy_table(routes, rng):
    parts, machines = list(routes), sorted({stop for route in routes.values() for stop in route})

    def figures(count):
        return [str(rng.randint(2, 400)) for _ in range(count)]

    return rng.choice(
        [
            [["Code", "Length mm", "Mass kg"], *([part, *figures(2)] for part in parts)],
            [["Part", "Jan", "Feb", "Mar"], *([part, *figures(3)] for part in parts)],
            [["Item", "Location"], *([part, f"Bin {rng.randint(1, 4)}"] for part in parts)],
            [
                ["Part", "Op1", "Op2"],
                *([part, f"{rng.uniform(0, 9):.2f}", f"{rng.uniform(0, 9):.1f}"] for part in parts),
            ],
            [
                ["From", *machines],
                *([one, *("0" if one == to else figures(1)[0] for to in machines)] for one in machines),
            ],
            [["Worker", "Age", "Grade"], *([person, *figures(2)] for person in PEOPLE)],
            [["Machine", "Supplier"], *([machine, rng.choice(["Acme", "Bolt"])] for machine in machines)],
        ]
    )


def padded(rows, height=0):
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]


def laid_out(path, tables, rng):
    """On sheets of their own, or in one file below or beside one another."""
    rng.shuffle(tables)
    way = rng.choice(["sheets", "below", "beside"])
    if way == "sheets":
        return save_workbook(path.with_suffix(".xlsx"), {f"Sheet{n}": rows for n, rows in enumerate(tables)})
    if way == "below":
        rows = padded([row for table in tables for row in [*table, *[[]] * rng.randint(1, 2)]])
    else:
        sides = [padded(table, max(map(len, tables))) for table in tables]
        rows = [[cell for row in across for cell in [*row, ""]] for across in zip(*sides, strict=True)]
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    return path


def outcome(path, flags):
    try:
        return visits(read_plant(path, Overrides(**flags), warn=lambda _: None))
    except InputError as error:
        return str(error)


SHAPES = [operations, two_header_rows, grouped_header, by_routing_id, by_operation, matrix, headerless]


@pytest.mark.parametrize("shape", SHAPES)
def test_alone_each_shape_is_read(tmp_path, shape):
    for seed in range(SEEDS):
        rng = random.Random(f"{shape.__name__} {seed}")
        routes = random_routes(rng)
        tables, flags = shape(routes, rng)
        path = laid_out(tmp_path / f"{seed}.csv", tables, rng)
        assert outcome(path, flags) == {part: set(route) for part, route in routes.items()}, path


@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_among_decoys_it_is_the_plant_or_a_refusal_with_safe_advice(tmp_path, shape):
    read = 0
    for seed in range(2 * SEEDS):
        rng = random.Random(f"decoys {shape.__name__} {seed}")
        routes = random_routes(rng)
        tables, _ = shape(routes, rng)
        path = laid_out(tmp_path / f"{seed}.csv", tables + [decoy_table(routes, rng) for _ in range(2)], rng)
        expected, found = {part: set(route) for part, route in routes.items()}, outcome(path, {})
        followed = [outcome(path, offer) for offer in offered(found)] if isinstance(found, str) else [found]
        assert all(each == expected or isinstance(each, str) for each in followed), path
        read += found == expected
    assert read >= 1.5 * SEEDS


def test_decoys_alone_are_never_a_plant(tmp_path):
    for seed in range(4 * SEEDS):
        rng = random.Random(seed)
        path = laid_out(tmp_path / f"{seed}.csv", [decoy_table(random_routes(rng), rng)], rng)
        for flags in ({}, {"matrix_rows": "parts"}):
            assert isinstance(outcome(path, flags), str), path
