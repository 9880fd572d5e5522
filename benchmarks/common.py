"""What the benchmark scripts share."""

import warnings
from pathlib import Path

import fuzzyvrp

HERE = Path(__file__).parent

BEST = {path.stem: fuzzyvrp.read_plan(path) for path in sorted((HERE / "best").glob("*.json"))}
"""Our best plan for each of the 48 public instances, with crisp demand and the default costs."""

warnings.simplefilter("ignore", fuzzyvrp.InputWarning)


def gap(cost: float, base: float) -> float:
    return 100 * (cost / base - 1)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
