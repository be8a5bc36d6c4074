import random
from itertools import product

import numpy as np
import pytest

from cellform import Plant, read_plant
from cellform.families import _best_groups, _measured, families, shuffled
from cellform.planning import Families
from tests.planning.shop import random_plant


def planted(parts, strays, count=4, width=5, everywhere=()):
    """Families of `width` machines. A part visits three of its own, and `strays` of any."""
    rng, machines = random.Random(0), [f"m{i}" for i in range(count * width)]
    visits = {j: [*rng.sample(machines[j % count :: count], 3), *rng.sample(machines, strays)] for j in range(parts)}
    return Plant("planted", tuple((f"p{j}", machine) for j in visits for machine in (*visits[j], *everywhere)))


def test_planted_families_are_clear_noisy_ones_weak_and_random_routings_have_none():
    assert [families(planted(60, strays)).strength for strays in (0, 2)] == ["clear", "weak"]
    assert {families(random_plant(seed, 20, 60)).strength for seed in range(4)} == {"none"}


@pytest.mark.parametrize(("parts", "count", "width"), [(900, 3, 30), (12, 3, 3), (400, 9, 6), (200, 2, 12)])
def test_separate_families_are_clear_and_counted_however_sparse_and_beside_a_store(parts, count, width):
    found = families(planted(parts, 0, count, width, everywhere=["Store"]))
    assert (found.strength, found.count) == ("clear", count)
    assert found.modularities[0] == pytest.approx(1 - 1 / count, abs=0.001)


@pytest.mark.parametrize("seed", range(5))
def test_a_shuffled_copy_has_none(seed):
    for plant in (read_plant("data/paper"), read_plant("data/machine-shop"), planted(900, 0, 3, 30), planted(30, 0)):
        pairs = np.argwhere(shuffled(plant.incidence.uses, np.random.default_rng(seed + 1)))
        assert families(Plant("shuffled", tuple((f"p{j}", f"m{i}") for j, i in pairs))).strength == "none"


def test_a_large_plant_is_judged_alike_on_every_run():
    first = families(planted(1500, 1))
    _measured.cache_clear()
    assert (families(planted(1500, 1)), first.strength) == (first, "clear")


def test_a_shuffle_keeps_each_parts_and_machines_number_of_pairs():
    uses = planted(60, 1).incidence.uses
    other = shuffled(uses, np.random.default_rng(0))
    assert all((other.sum(axis=axis) == uses.sum(axis=axis)).all() for axis in (0, 1))
    assert (other & uses).sum() < uses.sum() / 2


@pytest.mark.parametrize("seed", range(5))
def test_the_grouping_of_a_few_linked_machines_is_the_best_of_all(seed):
    links = np.random.default_rng(seed).random((6, 6)) + np.kron(np.eye(3), np.ones((2, 2)))
    links = (links + links.T) * (1 - np.eye(6))
    surplus = links - np.outer(links.sum(axis=0), links.sum(axis=0)) / links.sum()
    best = max(surplus[np.equal.outer(groups, groups)].sum() for groups in product(range(4), repeat=6))
    groups = _best_groups(surplus)
    assert np.trace(groups.T @ surplus @ groups) == pytest.approx(best)


def test_a_plant_in_which_no_part_links_two_machines_has_none():
    assert families(Plant("tiny", (("a", "A"), ("b", "B")))).strength == "none"


def test_efficacies_alone_still_give_a_strength():
    assert [Families(efficacy, (0.4, 0.41)).strength for efficacy in (0.7, 0.5, 0.4)] == ["clear", "weak", "none"]
