"""A program written against any release keeps working."""

import importlib
import inspect
import re

import pytest

from tests.interface import promises


def python_fault(promise):
    """What a caller who relied on the promise would now run into, or None."""
    path, name, written = re.fullmatch(r"python (.+):([\w.]+)(?:\((.*)\))?", promise).groups()
    thing = importlib.import_module(path)
    for part in name.split("."):
        if not hasattr(thing, part) and not (inspect.isclass(thing) and part in promises.members(thing)):
            return "it is gone"
        thing = getattr(thing, part, None)
    return None if written is None else call_fault(promises.signature_of(thing), written)


def call_fault(signature, written):
    if signature is None:
        return "it cannot be called"
    by_position = re.findall(r"\w+", written.partition("*")[0])
    keywords = re.findall(r"\w+", written.partition("*")[2])
    try:
        signature.bind(**dict.fromkeys(re.findall(r"\b(\w+)\b(?!=)", written)))
        signature.bind(**dict.fromkeys(by_position + keywords))
        bound = signature.bind(*by_position, **{name: name for name in keywords})
    except TypeError as error:
        return str(error)
    return None if all(bound.arguments.get(name) == name for name in by_position) else "its parameters changed places"


def test_every_released_name_can_be_used_as_before():
    recorded = [promise for promise in promises.released() if promise.startswith("python ")]
    assert any(promise.startswith("python flows.replan:replan(plants, overrides=") for promise in recorded)
    assert {promise: fault for promise in recorded if (fault := python_fault(promise))} == {}


def test_every_released_command_flag_and_key_is_still_taken():
    recorded = {promise for promise in promises.released() if not promise.startswith("python ")}
    assert {"command run --out VALUE", "setting sweep.cells", "override cells"} <= recorded
    assert recorded - {*promises.command_promises(), *promises.settings_promises()} == set()


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda plant, cells=1, more=2, *, seed=0, other=1: None, False),
        (lambda plant=None, cells=1, seed=0: None, False),
        (lambda plant, more=2, cells=1, *, seed=0: None, True),
        (lambda plant, cells, *, seed=0: None, True),
        (lambda plant, *, cells=1, seed=0: None, True),
        (lambda plant, cells=1: None, True),
        (lambda shop, cells=1, *, seed=0: None, True),
        (lambda plant, cells=1, *, seed=0, needed: None, True),
    ],
)
def test_the_check_tells_a_break_from_an_addition(changed, breaks):
    assert bool(call_fault(inspect.signature(changed), "plant, cells=, *, seed=")) == breaks


def test_the_check_notices_a_name_that_is_gone():
    assert python_fault("python cellform:Plant.never_there") == python_fault("python cellform:nor_this") == "it is gone"
