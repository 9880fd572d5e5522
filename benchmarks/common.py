"""What the benchmark scripts share."""

import csv
import warnings
from pathlib import Path

import fuzzyvrp

HERE = Path(__file__).parent

with (HERE / "reference.csv").open() as _file:
    REFERENCE = {row["instance"]: (float(row["cost"]), int(row["vehicles"])) for row in csv.DictReader(_file)}
"""Cost and fleet of the reference plan for each public instance: the fixed yardstick that gaps are measured on."""

warnings.simplefilter("ignore", fuzzyvrp.InputWarning)


def gap(cost: float, base: float) -> float:
    return 100 * (cost / base - 1)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
