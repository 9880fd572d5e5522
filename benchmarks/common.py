"""What the benchmark scripts share."""

import time
import warnings
from collections.abc import Callable
from pathlib import Path

import fuzzyvrp

HERE = Path(__file__).parent

BEST = {path.stem: fuzzyvrp.read_plan(path) for path in sorted((HERE / "best").glob("*.json"))}
"""Our best plan for each of the 48 public instances, with crisp demand and the default costs."""

BY_DISTANCE = {"vehicle_cost": 0, "distance_cost": 1, "waiting_cost": 0}
"""The prices of the published sets."""

warnings.simplefilter("ignore", fuzzyvrp.InputWarning)


def gap(cost: float, base: float) -> float:
    return 100 * (cost / base - 1)


def seconds_of(work: Callable[..., object], *arguments: object, **options: object) -> float:
    began = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - began


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
