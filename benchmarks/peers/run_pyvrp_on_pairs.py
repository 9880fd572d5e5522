"""PyVRP on a file of Li and Lim: FILE SECONDS SEED SOLUTION. The solution is written only if it is feasible.

The seconds are of processor time, and begin once the model is built.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pyvrp

SCALE = 10_000


def main(path: str, seconds: str, seed: str, solution: str) -> None:
    vehicles, capacity = map(int, Path(path).read_text().split()[:2])
    rows = np.loadtxt(path, skiprows=1, dtype=int)
    points = rows[:, 1:3]
    lengths = SCALE * np.linalg.norm(points[:, None] - points, axis=2)
    times = (SCALE * rows[:, 4:7]).tolist()  # A window and a service.
    pairs = [(int(row[0]), int(row[8])) for row in rows if row[8]]
    shipments = [pyvrp.Shipment(one, two, *times[one], *times[two], [int(rows[one, 3])]) for one, two in pairs]
    fleet = [pyvrp.VehicleType(vehicles, [capacity], tw_early=times[0][0], tw_late=times[0][1])]
    locations = [pyvrp.Location(x, y) for x, y in points.tolist()]
    # Drives are rounded up, so that a plan which it holds to be in time truly is.
    matrices = [np.rint(lengths).astype(int)], [np.ceil(lengths).astype(int)]
    data = pyvrp.ProblemData(locations, [], [pyvrp.Depot(0)], fleet, *matrices, shipments=shipments)
    deadline = time.process_time() + float(seconds)
    best = pyvrp.solve(data, lambda _: time.process_time() > deadline, seed=int(seed), collect_stats=False).best
    ends = {pyvrp.ActivityType.PICKUP: 0, pyvrp.ActivityType.DELIVERY: 1}
    routes = [[pairs[stop.idx][ends[stop.type]] for stop in route if stop.type in ends] for route in best.routes()]
    if best.is_feasible():
        lines = (f"Route #{number}: {' '.join(map(str, route))}\n" for number, route in enumerate(routes, 1))
        Path(solution).write_text("".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
