"""What each column of the result tables holds. The Parquet files carry this, and the manual lists it."""

from cellform.figures import FIGURES

_OF_THE_QUESTION = {
    "run_id plant scenario": "The row's key. A scenario's label names the settings that the sweep varies.",
    "cells max_machines cell_sizes budget duplication_budget min_copies max_copies max_moves remainder min_machines "
    "min_parts max_investment only_viable method nis weight horizon period currency": "The row's settings.",
    "lambda1_min lambda2_min": "The levels that were asked for.",
    "part_count machine_count": "The plant's parts and machine types, shared machines included.",
    "families": "The plant's natural families: clear, weak or none.",
}
_OF_THE_PROOF = {
    "status": "optimal, feasible, infeasible, unknown or failed.",
    "reason": "Why a row has no design, and what would work.",
    "bound": "A proven lower bound on voids, or on exceptional elements for the strict method.",
    "net_saving_bound": "For the saving method, a proven upper bound on the net saving. Null with a floor plan.",
    "gap": "(value − bound) / value. For the saving method, the value is the cost of the trips and the project.",
    "ee_pis ee_nis ve_pis ve_nis": "The ideals: the best and worst exceptional elements and voids.",
    "ideals_proven": "Whether all four are proven.",
    "weight_scale": "With demand weights, divide ee_pis, ee_nis and a strict bound by this power of ten.",
    "lambda1 lambda2": "The levels that the design reaches.",
    "seconds": "Solving time.",
}
_OF_THE_LAYOUT = {
    "recommended": "True on one row of each plant that has a design.",
    "verdict": "On that row: build, keep today or no good cells.",
    "recommendation": "On that row, lines of text: headline, reasons and next steps.",
    "layout_name": "The layout's letter in the report.",
    "layout": "Each cell, without shared machines. The remainder comes last, as cell 0.",
    "cell_names cell_areas": "For each entry of layout, its name and the area that it takes.",
    "shared_areas": "Where the shared machines stand today.",
    "stations": "Each machine type in each cell, in flow order.",
    "stages": "The cells in the order of building, with the totals so far.",
    "positions": "The floor plan: each machine's centre, and its size as it stands.",
    "outlook": "On the recommended row, each case of demand. Its work is a share of today's.",
    "today_overloads": "Today's overloaded stations. One without an area is the whole type.",
}

MEANINGS = {
    name: meaning
    for names, meaning in (_OF_THE_QUESTION | _OF_THE_PROOF | _OF_THE_LAYOUT).items()
    for name in names.split()
}
MEANINGS |= {name: figure.meaning for name, figure in FIGURES.items()}
MEANINGS |= {
    f"today_{name}": "The figure of that name, for today's layout." for name, it in FIGURES.items() if it.better
}
MEANINGS |= {f"gain_{name}": "Today's figure less this row's." for name, it in FIGURES.items() if it.gain}
