import subprocess
import sys

SCRIPT = """
import gc, cellform, cellform.solving
from numba.core.registry import CPUDispatcher
from cellform.engine import warm_up
from tests.engine.test_branching import unstructured
from tests.random_cases import random_shop

def compiled():
    return {(k.__name__, len(k.signatures)) for k in gc.get_objects() if isinstance(k, CPUDispatcher)}

warm_up()
before = compiled()
cellform.engine.solver.suits_tree = lambda shop: False
for plant, limits in (unstructured(0), unstructured(3), random_shop(0, "load", "remainder", "min_parts")):
    scenarios = [cellform.Scenario(limits, 0.9, 0.5, method) for method in ("aspiration", "strict")]
    cellform.solve_all(plant, scenarios, time_limit=1.5)
print(sorted(compiled() - before))
"""


def test_warming_up_leaves_no_kernel_to_compile():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"
