import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["cellform", "expectations", "tasks", "flows", "benchmarks", "tests"]
FORBIDDEN_LIBRARIES = {"cellform": {"prefect", "great_expectations"}, "expectations": {"prefect"}}


def imported_packages(file):
    """Top-level names, of imports inside functions too."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("package", LAYERS[:-1])
def test_a_package_imports_only_those_below_it(package):
    forbidden = {*LAYERS[LAYERS.index(package) + 1 :], *FORBIDDEN_LIBRARIES.get(package, ())}
    files = list((ROOT / package).rglob("*.py"))
    assert files
    assert [(file.name, name) for file in files for name in imported_packages(file) if name in forbidden] == []


@pytest.mark.parametrize("statement", ["import cellform", "import flows.cli; flows.cli.build_parser()"])
def test_the_library_and_the_help_load_neither_prefect_nor_great_expectations(statement):
    script = f"{statement}; import sys; print(sorted({{'prefect', 'great_expectations'}} & set(sys.modules)))"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert loaded.stdout.strip() == "[]"


def test_no_modules_of_the_library_import_each_other_even_for_types_or_inside_functions():
    files = {".".join(f.relative_to(ROOT).with_suffix("").parts): f for f in (ROOT / "cellform").rglob("*.py")}
    imports = {
        name.removesuffix(".__init__"): {
            f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in files else node.module
            for node in ast.walk(ast.parse(file.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for name, file in files.items()
    }
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError
    assert order.index("cellform.measures.capacity") < order.index("cellform.plant") < order.index("cellform.design")
    below_the_plant = {module for name in imports if name.startswith("cellform.measures") for module in imports[name]}
    assert not below_the_plant & {"cellform.plant", "cellform.design"}
