"""The instance as the peer adapters get it. They run in their own environment, without fuzzyvrp.

Peers work in integers. Durations and weights are rounded up and deadlines down, so what is feasible for a peer
is feasible in the audit.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SCALE = 1000


@dataclass
class Task:
    points: np.ndarray
    distance: np.ndarray
    duration: np.ndarray
    service: list[int]
    weight: list[int]
    windows: list[list[tuple[int, int]]]
    capacity: int
    fleet: int
    reloads: bool
    seconds: float
    seed: int


def _up(values: object) -> np.ndarray:
    return np.ceil(np.asarray(values) * SCALE - 1e-9).astype(np.int64)


def run(solver: Callable[[Task], list[list[int]]]) -> None:
    """Solve the task in the folder named on the command line, and leave the routes beside it."""
    folder = Path(sys.argv[1])
    data = json.loads((folder / "task.json").read_text())
    closes = data["windows"][0][0][1]
    task = Task(
        points=np.array(data["points"]),
        distance=np.rint(np.load(folder / "distance.npy") * SCALE).astype(np.int64),
        duration=_up(np.load(folder / "duration.npy")),
        service=_up(data["service"]).tolist(),
        weight=_up(data["weight"]).tolist(),
        windows=[
            [(int(_up(start)), int(min(end, closes) * SCALE)) for start, end in windows if start <= closes]
            for windows in data["windows"]
        ],
        capacity=int(data["capacity"] * SCALE),
        fleet=data["fleet"],
        reloads=data["reloads"],
        seconds=data["seconds"],
        seed=data["seed"],
    )
    (folder / "routes.json").write_text(json.dumps(solver(task)))
