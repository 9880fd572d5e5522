"""Run a peer solver in a process of its own: OR-Tools and HiGHS cannot be loaded together."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from fuzzyvrp import Instance, Plan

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
    return Plan([[instance.places[node].id for node in route] for route in routes if route])
