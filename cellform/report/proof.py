"""What is proven about an alternative, in plain words."""

from cellform.outcome import Alternative
from cellform.phrases import counted, money
from cellform.plant import Plant
from cellform.saving_inputs import saving_limits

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


def bound_subject(alternative: Alternative) -> str:
    """What its bound is on."""
    return {"strict": "exceptional elements", "saving": "net saving"}.get(alternative.scenario.method, "voids")


def bound_figure(plant: Plant, alternative: Alternative) -> float | None:
    """The bound in the units that are shown. Exceptional elements are weighted if the plant's are."""
    if alternative.scenario.method == "saving":
        return alternative.result.net_saving_bound
    bound = alternative.result.bound
    scale = plant.incidence.weight_scale if alternative.scenario.method == "strict" else 1
    return None if bound is None else bound / scale


def proof_text(plant: Plant, alternative: Alternative) -> str:
    """Exactly what the bound of an alternative that has a design rules out, and what it leaves open."""
    result = alternative.result
    text = _of_saving(plant, alternative) if alternative.scenario.method == "saving" else _of_fit(plant, alternative)
    if plant.hall and alternative.scenario.method == "saving":
        text += " That is by trips and moves between areas, before any floor plan."
    if result.ideals is not None and not result.ideals.proven:
        text += " The ideals behind its λ levels are the best found, not proven, so those levels may shift."
    return text


def _of_saving(plant: Plant, alternative: Alternative) -> str:
    result, scenario = alternative.result, alternative.scenario
    limits = ", ".join(saving_limits(plant, scenario.limits).describe().values())
    has_levels = scenario.lambda1 or scenario.lambda2 or scenario.max_exceptional is not None
    rivals = f"no viable layout within these limits ({limits}){' and levels' * bool(has_levels)}"
    if result.status == "optimal":
        return f"Proven: {rivals} saves more."
    own, most = (money(amount or 0, plant.costs) for amount in (result.net_saving, result.net_saving_bound))
    return (
        f"Not proven best: its net saving is {own}, and {rivals} has more than {most} ({standing(alternative)} of what "
        "its trips and the project cost). A longer time limit may narrow the gap."
    )


def _of_fit(plant: Plant, alternative: Alternative) -> str:
    result, design = alternative.result, alternative.result.design
    assert design is not None
    noun = "demand-weighted " * (plant.weight == "demand") + "exceptional element"
    objectives = [(design.voids, "void"), (design.exceptional_score / plant.incidence.weight_scale, noun)]
    (value, first), other = objectives[::-1] if alternative.scenario.method == "strict" else objectives
    limits = ", ".join(alternative.scenario.limits.describe().values())
    rivals = f"no layout within these limits ({limits}) and with at most {counted(*other)}"
    if result.status == "optimal":
        return f"Proven: {rivals} has fewer {first}s."
    if not (bound := bound_figure(plant, alternative)):
        return "Not proven best: the time ended before any useful bound was found. A longer time limit may find one."
    return (
        f"Not proven best: it has {counted(value, first)}, and {rivals} has fewer than {counted(bound, first)} "
        f"({standing(alternative)}). A longer time limit may narrow the gap."
    )
