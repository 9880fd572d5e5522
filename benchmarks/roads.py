"""Real roads: what straight lines cost, and the time and memory for a map's matrices.

The places of the large tables are those of the given one, each moved by up to about 100 m.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from speed import command

import fuzzyvrp

_JITTER = 0.001  # Degrees.


def against_straight_lines(table: Path, extract: Path, capacity: float) -> None:
    on_roads = fuzzyvrp.read_instance(table, capacity=capacity, roads=extract)
    for name, instance in (("straight lines", fuzzyvrp.read_instance(table, capacity=capacity)), ("roads", on_roads)):
        plan = fuzzyvrp.Plan(fuzzyvrp.solve(instance, time_limit=10, workers=1).routes)
        checked = fuzzyvrp.audit(on_roads, plan)
        late = sum(violation.kind == "window" for violation in checked.violations)
        print(f"planned on {name}: {sum(route.distance for route in checked.routes):.0f} km on the roads, {late} late")


def write_large_table(path: Path, table: Path, places: int) -> None:
    given = np.array([(place.y, place.x) for place in fuzzyvrp.read_instance(table, capacity=1).places])
    rng = np.random.default_rng(0)
    points = given[rng.integers(len(given), size=places)] + rng.uniform(-_JITTER, _JITTER, (places, 2))
    rows = [f"c{row},{lat:.6f},{lon:.6f},{rng.integers(1, 20)},3," for row, (lat, lon) in enumerate(points[1:])]
    depot = f"depot,{given[0, 0]},{given[0, 1]},,,07:00-18:00"
    path.write_text("\n".join(["id,lat,lon,demand,service,windows", depot, *rows]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("extract", type=Path)
    parser.add_argument("--capacity", type=float, default=250)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    against_straight_lines(arguments.table, arguments.extract, arguments.capacity)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        write_large_table(path, arguments.table, 1000)
        started = time.perf_counter()
        fuzzyvrp.read_instance(path, capacity=arguments.capacity, roads=arguments.extract)
        print(f"1,000 places to an instance: {time.perf_counter() - started:.1f} s")
        write_large_table(path, arguments.table, 5000)
        options = f"--capacity {arguments.capacity} --roads {arguments.extract} --time-limit 10"
        print("5,000 places to a plan:", command(f"solve {path} {options}"))


if __name__ == "__main__":
    main()
