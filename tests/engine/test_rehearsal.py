import subprocess
import sys

SCRIPT = """
import gc, numba.core.dispatcher, cellform, cellform.solving
from cellform.engine import warm_up
from tests.engine.test_branching import unstructured

def compiled():
    return {(k.__name__, len(k.signatures)) for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher}

warm_up()
before = compiled()
cellform.engine.prove.suits_tree = lambda shop: False
for seed in (0, 3):
    plant, limits = unstructured(seed)
    scenarios = [cellform.Scenario(limits, 0.9, 0.5, method) for method in ("aspiration", "strict")]
    cellform.solve_all(plant, scenarios, time_limit=1.5)
print(sorted(compiled() - before))
"""


def test_no_kernel_is_left_to_compile_inside_a_time_limit():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"
