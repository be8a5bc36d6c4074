"""Only versions that can work are declared, and the internals of Prefect are used in one place."""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import start

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = {requirement.name: requirement for requirement in map(Requirement, PROJECT["dependencies"])}


def test_every_library_runs_on_every_declared_python_and_start_py_agrees():
    declared = [minor for minor in range(40) if f"3.{minor}" in SpecifierSet(PROJECT["requires-python"])]
    assert [(3, declared[0]), (3, declared[-1])] == [start.OLDEST_PYTHON, start.NEWEST_PYTHON]
    for name, requirement in NEEDED.items():
        pythons = SpecifierSet(metadata.metadata(name).get("Requires-Python", ""))
        assert metadata.version(name) in requirement.specifier
        assert [minor for minor in declared if f"3.{minor}" not in pythons] == [], name


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 15, 0)])
def test_start_py_names_the_pythons_that_work(version, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 to 3\.14"):
        patch.setattr(sys, "version_info", version)
        start.main(["--help"])


@pytest.mark.parametrize(
    ("library", "internal", "home"),
    [
        ("prefect", r"prefect\.(_|server|context|events\.(worker|clients)|logging)", "tasks/prefect_internals.py"),
        ("numba", r"numba\.(core|np|misc|_)|_nrt\b", "cellform/engine/compiled.py"),
    ],
)
def test_internals_are_used_in_one_file_under_an_upper_bound(library, internal, home):
    files = [file for package in ("cellform", "flows", "tasks") for file in (ROOT / package).rglob("*.py")]
    assert [file for file in files if re.search(internal, file.read_text("utf-8"))] == [ROOT / home]
    major, minor = map(int, metadata.version(library).split(".")[:2])
    assert f"{major}.{minor + 1}" not in NEEDED[library].specifier
