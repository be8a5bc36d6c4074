"""What is proven about an alternative, in plain words."""

from cellform.outcome import Alternative
from cellform.phrases import counted
from cellform.plant import Plant

STATUS_WORDS = {
    "optimal": "proven for its limits",
    "feasible": "not proven",
    "infeasible": "impossible",
    "unknown": "none found in time",
    "failed": "failed",
}


def standing(alternative: Alternative) -> str:
    """The status in a few words, with the gap where there is one."""
    result = alternative.result
    if result.status == "feasible" and result.gap:
        return f"gap {max(result.gap, 0.001):.1%}"
    return STATUS_WORDS[result.status]


def bound_figure(plant: Plant, alternative: Alternative) -> float | None:
    """The bound in the units that are shown: voids, or for `strict` exceptional elements, weighted if they are."""
    bound = alternative.result.bound
    scale = plant.incidence.weight_scale if alternative.scenario.method == "strict" else 1
    return None if bound is None else bound / scale


def proof_text(plant: Plant, alternative: Alternative) -> str:
    """Exactly what the bound of an alternative that has a design rules out, and what it leaves open."""
    result, design = alternative.result, alternative.result.design
    assert design is not None
    noun = "demand-weighted " * (plant.weight == "demand") + "exceptional element"
    objectives = [(design.voids, "void"), (design.exceptional_score / plant.incidence.weight_scale, noun)]
    (value, first), other = objectives[::-1] if alternative.scenario.method == "strict" else objectives
    limits = ", ".join(alternative.scenario.limits.describe().values())
    rivals = f"no layout within these limits ({limits}) and with at most {counted(*other)}"
    bound = bound_figure(plant, alternative)
    if result.status == "optimal":
        text = f"Proven: {rivals} has fewer {first}s."
    elif bound:
        text = (
            f"Not proven best: it has {counted(value, first)}, and {rivals} has fewer than {counted(bound, first)} "
            f"({standing(alternative)}). A longer time limit may narrow the gap."
        )
    else:
        text = "Not proven best: the time ended before any useful bound was found. A longer time limit may find one."
    if result.ideals is not None and not result.ideals.proven:
        text += " The ideals behind its λ levels are the best found, not proven, so those levels may shift."
    return text
