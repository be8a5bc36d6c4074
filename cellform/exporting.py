"""Writing a scenario's model as an LP or MPS file, for other solvers."""

import json
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from cellform.engine import highs
from cellform.errors import InputError
from cellform.goals import Ideals, Scenario, largest_acceptable
from cellform.paper_model import ORDER, aim_at, printed_model
from cellform.plant import Plant

MOST_VARIABLES = 2_000_000
_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def check_export(path: Path, plant: Plant, scenario: Scenario) -> None:
    """Raise InputError for what would stop `export_model`, so that it is known before the ideals are solved."""
    problems = []
    if scenario.method == "saving":
        problems.append('The printed model knows no trips, so it cannot be written for "saving". Use another method.')
    if path.suffix.lower() not in _COMMENT_MARKS:
        problems.append(f"{path}: the name must end in .lp or .mps, which chooses the format.")
    if not path.parent.is_dir():
        problems.append(f"There is no folder {path.parent}. Create it, or choose another file.")
    variables = len(plant.cell_machines) * len(plant.parts) * scenario.limits.cells
    if variables > MOST_VARIABLES:
        problems.append(
            f"The model would have {variables:,} variables (machines × parts × cells), and at most "
            f"{MOST_VARIABLES:,} are written. Export fewer parts or fewer cells."
        )
    if problems:
        raise InputError(*problems)


def export_model(path: Path, plant: Plant, scenario: Scenario, ideals: Ideals | None = None) -> None:
    """Write the printed model, minimising the method's first objective. Levels above 0 need the `ideals`."""
    check_export(path, plant, scenario)
    max_exceptional, max_voids = _caps(plant, scenario, ideals)
    with highs.PYOMO_LOCK, tempfile.TemporaryDirectory(dir=path.parent) as folder:
        model = printed_model(plant, scenario.limits, max_exceptional=max_exceptional, max_voids=max_voids)
        aim_at(model, ORDER[scenario.method][0])
        suffix, draft = path.suffix.lower(), Path(folder) / "model"
        model.write(str(draft), format=suffix[1:], io_options={"symbolic_solver_labels": True})
        legend = "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in _legend(plant))
        draft.write_bytes(legend.encode("ascii") + draft.read_bytes())
        draft.replace(path)


def _caps(plant: Plant, scenario: Scenario, ideals: Ideals | None) -> tuple[int | None, int | None]:
    exceptional = voids = None
    if ideals is not None:
        exceptional = largest_acceptable(scenario.lambda1, ideals.ee_pis, ideals.ee_nis)
        voids = largest_acceptable(scenario.lambda2, ideals.ve_pis, ideals.ve_nis)
    elif scenario.lambda1 or scenario.lambda2:
        raise InputError("A level above 0 is measured against the ideals. Give them, or set both levels to 0.")
    if scenario.max_exceptional is not None:
        absolute = int(Decimal(str(scenario.max_exceptional)) * plant.incidence.weight_scale)
        exceptional = absolute if exceptional is None else min(exceptional, absolute)
    return exceptional, voids


def _legend(plant: Plant) -> Iterator[str]:
    """Which name each number stands for. JSON quoting keeps any name on one ASCII line."""
    yield f"plant {json.dumps(plant.name)}"
    for kind, names in (("machine", plant.cell_machines), ("part", plant.parts)):
        yield from (f"{kind} {number} = {json.dumps(name)}" for number, name in enumerate(names, 1))
