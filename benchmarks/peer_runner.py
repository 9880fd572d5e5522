"""Run a peer solver in a process of its own: OR-Tools and HiGHS cannot be loaded together."""

import json
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from fuzzyvrp import Assignment, Instance, Plan, read_plan

PEERS = ("pyvrp", "pyvrp-capped", "vroom", "ortools")


def run_peer(python: str, peer: str, instance: Instance, seconds: float, fleet: int, seed: int = 1) -> Plan:
    """The peer's plan, which may be infeasible. Start-up and model building are not charged to it."""
    task = {
        "points": [(place.x, place.y) for place in instance.places],
        "service": [0, *(customer.service for customer in instance.customers)],
        "weight": [demand.weight(instance.alpha) for demand in instance.demands],
        "windows": [[(instance.depot.opens, instance.depot.closes)], *(c.windows for c in instance.customers)],
        "capacity": instance.capacity,
        "fleet": fleet,
        "reloads": instance.reloads,
        "seconds": seconds,
        "seed": seed,
    }
    adapter = Path(__file__).with_name("peers") / f"run_{peer.removesuffix('-capped')}.py"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "task.json").write_text(json.dumps(task))
        np.save(Path(folder, "distance.npy"), instance.distance)
        np.save(Path(folder, "duration.npy"), instance.duration)
        subprocess.run([python, "-W", "ignore", str(adapter), folder], check=True)
        routes = json.loads(Path(folder, "routes.json").read_text())
    ids = [[instance.places[node].id if node else None for node in route] for route in routes if route]
    reloads = [[stop for stop, following in pairwise(route) if stop and not following] for route in ids]
    return Plan(
        [list(filter(None, route)) for route in ids],
        assignments=[Assignment(reloads_after=own) for own in reloads] if instance.reloads else (),
    )


def run_pyvrp_on_file(python: str, path: Path, instance: Instance, seconds: float, seed: int = 1) -> Plan | None:
    """The plan of PyVRP when it reads the VRPLIB file of `instance` itself, if it holds that to be feasible."""
    adapter = Path(__file__).with_name("peers") / "run_pyvrp_on_file.py"
    rounding = {"none": "exact", "nearest": "round", "dimacs": "dimacs"}[instance.travel.rounding]
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "plan.sol")
        command = [python, "-W", "ignore", adapter, path, rounding, str(seconds), str(seed), solution]
        subprocess.run(command, check=True, timeout=2 * seconds + 30)
        return read_plan(solution, instance) if solution.exists() else None
