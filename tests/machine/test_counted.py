"""What all other tests rely on: the package cannot see how fast the machine is."""

import re
import subprocess
import sys
import time

from fuzzyvrp import generate, solve
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.first_run import loading_kernels
from support import ROOT

SEARCH = "import fuzzyvrp; print(fuzzyvrp.solve(fuzzyvrp.generate(40), time_limit=0.1).history)"


def test_a_time_limit_buys_the_same_work_on_a_slow_machine_and_in_another_process():
    slowed = solve(generate(40), time_limit=0.1, progress=lambda *_: time.sleep(0.02))
    elsewhere = subprocess.run([sys.executable, "-c", SEARCH], capture_output=True, text=True, check=True)
    assert (len(slowed.history) > 1, str(slowed.history)) == (True, elsewhere.stdout.strip())


def test_loading_kernels_takes_no_time():
    budget = Budget(1)
    with loading_kernels(budget):
        while budget.left:
            pass
    assert budget.left > 0.99


def test_the_package_measures_time_by_no_other_clock():
    """Only the server's idle workers do, which end after minutes."""
    other_clocks = re.compile(r"from time import|time\.(monotonic|process_time|thread_time|\w+_ns)")
    folders = re.findall(r'^"fuzzyvrp[.\w]*" = "(\w+)"$', (ROOT / "pyproject.toml").read_text("utf-8"), re.MULTILINE)
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    users = [file.relative_to(ROOT).as_posix() for file in files if other_clocks.search(file.read_text("utf-8"))]
    assert users == ["web/searches/workers.py"]
