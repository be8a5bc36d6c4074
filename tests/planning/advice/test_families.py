import random
from itertools import product

import numpy as np
import pytest

from cellform import Plant, read_plant
from cellform.planning.advice.families import _measured, best_efficacy, families, shuffled
from tests.planning.shop import random_plant


def planted(parts, strays):
    """Four families of five machines. A part visits three of its own, and `strays` of any."""
    rng = random.Random(0)
    visits = {
        j: [*rng.sample(range(j % 4 * 5, j % 4 * 5 + 5), 3), *rng.sample(range(20), strays)] for j in range(parts)
    }
    return Plant("planted", tuple((f"p{j}", f"m{i}") for j in visits for i in visits[j]))


def test_planted_families_are_clear_noisy_ones_weak_and_random_routings_have_none():
    assert [families(planted(60, strays), 4).strength for strays in (0, 4)] == ["clear", "weak"]
    assert {families(random_plant(seed, 20, 60), 4).strength for seed in range(4)} == {"none"}


def test_the_papers_plant_reaches_its_known_best_efficacy():
    found = families(read_plant("data/paper"), 3)
    assert (round(found.efficacy, 3), found.strength) == (0.69, "weak")


def test_a_large_plant_is_judged_alike_on_every_run():
    first = families(planted(1500, 1), 4)
    _measured.cache_clear()
    assert (families(planted(1500, 1), 4), first.strength) == (first, "clear")


def test_a_shuffle_keeps_each_parts_and_machines_number_of_pairs():
    uses = planted(60, 1).incidence.uses
    other = shuffled(uses, np.random.default_rng(0))
    assert all((other.sum(axis=axis) == uses.sum(axis=axis)).all() for axis in (0, 1))
    assert (other & uses).sum() < uses.sum() / 2


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_search_finds_the_best_efficacy_of_a_small_plant(seed):
    uses = np.random.default_rng(seed).random((6, 5)) < 0.35
    uses[range(6), [0, 1, 2, 3, 4, 0]] = True
    layouts = (
        np.equal.outer(p, m) for p in product((0, 1), repeat=6) for m in product((0, 1), repeat=5) if set(p) == set(m)
    )
    best = max((uses & block).sum() / (uses | block).sum() for block in layouts)
    assert best_efficacy(uses, 2, np.random.default_rng(0)) == pytest.approx(best)


def test_a_plant_of_one_pair_has_none():
    assert families(Plant("tiny", (("a", "A"),)), 1).strength == "none"
