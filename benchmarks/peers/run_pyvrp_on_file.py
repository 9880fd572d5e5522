"""PyVRP on a VRPLIB file: FILE ROUNDING SECONDS SEED SOLUTION. The solution is written only if it is feasible."""

import sys
from pathlib import Path

import pyvrp

FORBIDDEN = 10**8
"""The duration of a leg that a vehicle may not use. With its own 2**44, PyVRP 0.14.1 never ends on some files."""


def main(path: str, rounding: str, seconds: str, seed: str, solution: str) -> None:
    data = pyvrp.read(path, round_func=rounding)
    data = data.replace(duration_matrices=[matrix.clip(max=FORBIDDEN) for matrix in data.duration_matrices()])
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(float(seconds)), seed=int(seed), collect_stats=False).best
    free = [list(map(int, kind.name.split(","))) for kind in data.vehicle_types()]  # The numbers of its vehicles.
    routes: list[list[int]] = [[] for _ in range(data.num_vehicles)]
    for route in best.routes():
        routes[free[route.vehicle_type()].pop(0)] = [
            data.client(stop.idx).location for stop in route if stop.is_client()
        ]
    if best.is_feasible():
        lines = (f"Route #{number}: {' '.join(map(str, route))}\n" for number, route in enumerate(routes, 1))
        Path(solution).write_text("".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
