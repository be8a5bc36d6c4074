"""A random plant, written in any shape and form, reads back as itself."""

import os
import random

import pytest

from cellform.reading import read_plant
from tests.reading import writing

SEEDS = int(os.environ.get("CELLFORM_ROUND_TRIPS", "3"))


@pytest.mark.parametrize("write", writing.WRITERS)
@pytest.mark.parametrize("shape", writing.SHAPES)
def test_every_shape_in_every_kind_of_file(tmp_path, shape, write):
    for seed in range(SEEDS * (4 if write is writing.write_text else 1)):
        rng = random.Random(f"{shape.__name__} {write.__name__} {seed}")
        folder = tmp_path / str(seed)
        folder.mkdir()
        shop = writing.random_shop(rng)
        table, expected = shape(shop, rng)
        routings = write(folder / "routings", table, shop, rng)
        machines = write(folder / "machines", writing.cost_table(shop, rng), shop, rng)
        (folder / "plant.toml").write_text(f'name = "shop"\nroutings = {routings}\nmachines = {machines}\n')
        warnings = []

        plant = read_plant(folder, warn=warnings.append)

        assert plant == expected, folder
        assert plant.fingerprint == expected.fingerprint
        assert all("its encoding is a guess" in warning for warning in warnings)


@pytest.mark.parametrize("seed", range(5))
def test_the_literatures_format(tmp_path, seed):
    rng = random.Random(seed)
    machines, parts = rng.randint(2, 9), rng.randint(3, 15)
    rows = {machine: rng.sample(range(1, parts + 1), rng.randint(1, 3)) for machine in range(1, machines + 1)}
    gap = rng.choice([" ", "\t", "  "])
    lines = [gap.join(map(str, [machine, *used])) + rng.choice(["", " # checked"]) for machine, used in rows.items()]
    text = rng.choice(["\n", "\r\n", "\r"]).join(["# A problem, 1991", "", f"{machines}{gap}{parts}", *lines])
    (tmp_path / "problem.txt").write_bytes(text.encode(rng.choice(["utf-8-sig", "utf-16"])))

    plant = read_plant(tmp_path / "problem.txt", warn=lambda _: None)

    assert set(plant.pairs) == {(str(part), str(machine)) for machine, used in rows.items() for part in used}
    assert set(plant.parts) == {str(part) for part in range(1, parts + 1)}


@pytest.mark.parametrize("seed", range(4))
def test_several_files_in_different_forms(tmp_path, seed):
    rng = random.Random(seed)
    shop = writing.random_shop(rng)
    (header, *rows), expected = writing.operations(shop, rng)
    for number, write in enumerate([writing.write_workbook, writing.write_parquet, writing.write_workbook]):
        write(tmp_path / f"week {number}", [header, *rows[number::3]], shop, rng)
    machines = writing.write_parquet(tmp_path / "week costs", writing.cost_table(shop, rng), shop, rng)
    (tmp_path / "plant.toml").write_text(f'name = "shop"\nroutings = "week *"\nmachines = {machines}\n')

    assert read_plant(tmp_path) == expected
