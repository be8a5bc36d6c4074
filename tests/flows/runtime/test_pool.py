import pytest

from flows.runtime.pool import Cancelled, Pool


def give_up():
    raise Cancelled


def test_a_plant_alone_gets_every_worker():
    pool = Pool(None, 4)
    pool.expect(["a"])
    with pool.share("a", give_up) as workers:
        assert workers == 4


def test_plants_split_the_workers_and_one_too_many_waits():
    pool = Pool(None, 3)
    pool.expect("ab")
    with pool.share("a", give_up) as first, pool.share("b", give_up) as second:
        assert (first, second) == (2, 1)
        with pytest.raises(Cancelled), pool.share("c", give_up):
            pass
    with pool.share("c", give_up) as third:
        assert third == 3


def test_no_workers_are_held_back_for_a_cached_plant():
    pool = Pool(None, 4)
    pool.expect("ab")
    pool.withdraw("b")
    with pool.share("a", give_up) as workers:
        assert workers == 4
