"""Matrices without names, and job-shop instances, written at random."""

import random

import pytest


@pytest.mark.parametrize("seed", range(12))
def test_a_matrix_is_numbered_where_it_has_no_names(folder, seed):
    rng = random.Random(seed)
    height, width, (yes, no) = rng.randint(4, 9), rng.randint(4, 9), rng.choice(["10", ("x", ""), ("1", "")])
    marks = {(n % height, n % width) for n in range(max(height, width))}
    marks |= {(rng.randrange(height), rng.randrange(width)) for _ in range(6)}
    down, across = ("P" * (seed % 3 == 1), "M" * (seed % 3 == 2))
    rows = [[f"P{r + 1}"] * bool(down) + [yes if (r, c) in marks else no for c in range(width)] for r in range(height)]
    rows[:0] = [[f"M{c + 1}" for c in range(width)]] * bool(across)
    separator = rng.choice(",;\t" + " " * (no == "0" and seed % 3 == 0))
    text = "\n".join(separator.join(row) for row in rows)
    plant = folder.read(text, toml='routings.matrix_rows = "parts"')
    assert set(plant.pairs) == {(f"{down}{r + 1}", f"{across}{c + 1}") for r, c in marks}


@pytest.mark.parametrize("seed", range(6))
def test_job_shop_instances(folder, seed):
    rng = random.Random(seed)
    jobs, machines, first = rng.randint(2, 8), rng.randint(2, 6), seed % 2
    routes = [rng.sample(range(first, machines + first), machines) for _ in range(jobs)]
    times = {(str(job), str(stop)): rng.randint(1, 99) for job, route in enumerate(routes, 1) for stop in route}
    flexible = seed % 3 == 0
    lines = [
        f"{machines} " * flexible + " ".join("1 " * flexible + f"{stop} {times[str(job), str(stop)]}" for stop in route)
        for job, route in enumerate(routes, 1)
    ]
    title = [" instance t1", " +++++++", " A 6x6 instance, invented"] * (seed > 3)
    text = "\n".join([*title, f" {jobs} {machines}" + " 1.0" * flexible, *lines, " +++++++"])
    plant = folder.read(text, toml='time_unit = "hours"')
    assert plant.loads == times
    assert plant.routes == {str(job): tuple(map(str, route)) for job, route in enumerate(routes, 1)}
