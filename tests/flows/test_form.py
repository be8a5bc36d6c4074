"""The form of the on-demand deployment."""

import pytest
from prefect.utilities.schema_tools import validate

from cellform.settings import Overrides
from cellform.settings.overrides import OVERRIDES
from flows.cli import build_parser
from flows.replan import replan
from tests.interface.promises import settings_promises

SCHEMA = replan.parameters.model_dump_for_openapi()


def test_the_everyday_fields_come_first_and_none_has_the_type_none():
    fields = SCHEMA["definitions"]["Overrides"]["properties"]
    assert sorted(fields, key=lambda name: fields[name]["position"])[:3] == ["cells", "max_machines", "max_investment"]
    assert [
        name for name, field in (fields | SCHEMA["properties"]).items() if {"type": "null"} in field.get("anyOf", ())
    ] == []


def test_a_switch_that_nobody_touched_sends_no_value():
    fields = SCHEMA["definitions"]["Overrides"]["properties"]
    assert [name for name, field in fields.items() if field.get("type") == "boolean"] == []
    assert fields["header"]["anyOf"][0]["const"] is None


def test_a_choice_opens_as_a_list_of_its_values():
    first, _ = SCHEMA["definitions"]["Overrides"]["properties"]["weight"]["anyOf"]
    assert first["enum"] == ["count", "demand"]


@pytest.mark.parametrize(
    ("parameters", "valid"),
    [
        ({"overrides": Overrides().model_dump(mode="json"), "workers": None, "dask": None, "keep_runs": None}, True),
        ({"overrides": None, "workers": 2}, True),
        ({"overrides": {"weight": "mass"}}, False),
        ({"workers": 0}, False),
    ],
)
def test_the_server_still_accepts_a_null_for_what_is_left_empty(parameters, valid):
    assert (not validate({"plants": ["shop"], **parameters}, SCHEMA)) == valid


def test_every_field_of_the_form_has_a_flag_and_replaces_a_key_of_plant_toml():
    flags, keys = vars(build_parser().parse_args(["run", "shop"])), set(settings_promises())
    for name, field in SCHEMA["definitions"]["Overrides"]["properties"].items():
        assert flags[name] is None and field["description"]
        assert f"setting {'.'.join(OVERRIDES[name].keys)}" in keys
