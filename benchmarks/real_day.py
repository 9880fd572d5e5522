"""Planning for the real day: against published optima under Poisson demand, and `sweep` on fresh days."""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import BY_DISTANCE, gap, print_header, print_row

import fuzzyvrp

FRESH_DAYS, FEW_DAYS, FRESH_SEED = 5000, 100, 12345


def poisson_row(path: Path, optimum: float) -> tuple:
    instance = fuzzyvrp.read_instance(path, distribution="poisson", shortage="partial", **BY_DISTANCE)
    plan = fuzzyvrp.solve(instance, objective="expected", policy="restock", time_limit=20, workers=1)
    days = fuzzyvrp.simulate(instance, plan, policies=["restock", "lookahead"], scenarios=FRESH_DAYS, seed=FRESH_SEED)
    difference = days.policies["lookahead"].mean_cost - days.policies["restock"].mean_cost
    return (
        path.stem,
        optimum,
        f"{plan.expected_cost:.3f}",
        f"{gap(plan.expected_cost, optimum):.3f}%",
        f"{difference:+.3f}",
    )


def poisson(folder: Path) -> None:
    with (folder / "optima.csv").open() as file:
        optima = {folder / f"{row['instance']}.vrp": float(row["optimum"]) for row in csv.DictReader(file)}
    print_header("Instance", "Optimum", "Ours", "Gap", "`lookahead` less `restock`")
    with ProcessPoolExecutor(2) as executor:
        for row in executor.map(poisson_row, optima, optima.values()):
            print_row(*row)


def sweep(name: str, options: list[str], program: list[str]) -> None:
    """The program's plan is driven by this version, on days that neither has seen."""
    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder, "plan.json"), time.perf_counter()
        command = [*program, "sweep", name, *options, "--output", str(path)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        usage, seconds = os.wait4(process.pid, 0)[2], time.perf_counter() - began
        plan = fuzzyvrp.read_plan(path)
    instance = fuzzyvrp.read_instance(name, **plan.parameters)
    days = FRESH_DAYS if len(instance.customers) <= 100 else FEW_DAYS
    result = fuzzyvrp.simulate(instance, plan, policies="lookahead", scenarios=days, seed=FRESH_SEED).policies[
        "lookahead"
    ]
    cost, memory = f"{result.mean_cost:.1f} ± {1.96 * result.standard_error:.1f}", f"{usage.ru_maxrss / 1024:.0f} MB"
    print_row(name, cost, len(plan.routes), f"{result.worst_late_probability:.1%}", f"{seconds:.1f} s", memory)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options are passed on to `sweep`.")
    parser.add_argument("instances", nargs="*", help="to sweep")
    parser.add_argument("--poisson", type=Path, help="the folder with optima.csv and its instances")
    parser.add_argument("--program", help="the `fuzzyvrp` of another release, to sweep with")
    arguments, options = parser.parse_known_args()
    if arguments.poisson:
        poisson(arguments.poisson)
    if arguments.instances:
        print_header("Instance", "Mean cost", "Vehicles", "Worst chance of lateness", "Time", "Memory")
    for name in arguments.instances:
        sweep(name, options, [arguments.program] if arguments.program else [sys.executable, "-m", "fuzzyvrp"])


if __name__ == "__main__":
    main()
