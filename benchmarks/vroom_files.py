"""Generated VROOM problems with skills, two loads and breaks: pyvroom, and then our search for as long as that took.

Both plans pass our audit, whose cost must equal the one that VROOM states for its own.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from common import HERE, gap, print_header, print_row

import fuzzyvrp

SIZES = (100, 100, 150, 150, 200, 200, 250, 300, 350, 400)
HOUR = 3600
JOBS_A_VEHICLE = 11
SIDE = 2400  # Seconds of driving.


def problem_of(jobs: int, seed: int) -> dict:
    """Two depots, and three kinds of vehicle. Every other problem has its jobs in clusters."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, SIDE, (jobs + 2, 2))
    if seed % 2:
        points[2:] = rng.uniform(0, SIDE, (8, 2))[rng.integers(8, size=jobs)] + rng.normal(0, SIDE / 14, (jobs, 2))
    durations = np.hypot(*(points[:, None] - points).T).round().astype(int)
    return {
        "vehicles": [_vehicle(number) for number in range(jobs // JOBS_A_VEHICLE + 2)],
        "jobs": [_job(number, rng) for number in range(2, jobs + 2)],
        "matrices": {"car": {"durations": durations.tolist()}},
    }


def _vehicle(number: int) -> dict:
    capacity, skills, fixed = (([150, 60], [], 1000), ([200, 70], [1], 1500), ([260, 80], [1, 2], 2000))[number % 3]
    return {
        "id": number + 1,
        "start_index": number % 2,
        "end_index": number % 2,
        "capacity": capacity,
        "skills": skills,
        "costs": {"fixed": fixed},
        "time_window": [8 * HOUR, 17 * HOUR],
        "breaks": [{"id": 1, "service": 1800, "time_windows": [[int(11.5 * HOUR), 13 * HOUR]]}],
    }


def _job(number: int, rng: np.random.Generator) -> dict:
    opens = int(rng.integers(8, 15)) * HOUR
    return {
        "id": number,
        "location_index": number,
        "service": int(rng.choice([300, 600, 900])),
        "delivery": [int(rng.integers(5, 25)), int(rng.integers(1, 9))],
        "skills": [[], [1], [2]][rng.choice(3, p=[0.7, 0.2, 0.1])],
        "time_windows": [[opens, opens + 2 * HOUR] if rng.random() < 0.6 else [8 * HOUR, 17 * HOUR]],
    }


def compare(arguments: argparse.Namespace, seed: int, jobs: int) -> tuple:
    with tempfile.TemporaryDirectory() as folder:
        problem, answer = Path(folder, "problem.json"), Path(folder, "answer.json")
        problem.write_text(json.dumps(problem_of(jobs, seed)))
        adapter = HERE / "peers" / "run_vroom_on_file.py"
        subprocess.run([arguments.peer_python, adapter, problem, str(arguments.seconds), answer], check=True)
        stated = json.loads(answer.read_text())
        instance = fuzzyvrp.read_instance(problem)
        theirs = fuzzyvrp.audit(instance, fuzzyvrp.read_plan(answer))
    assert theirs.ok, theirs.violations
    assert abs(theirs.cost - stated["summary"]["cost"]) <= len(theirs.routes)  # VROOM rounds each route's.
    ours = fuzzyvrp.solve(instance, time_limit=stated["seconds"], workers=1)
    return jobs, stated["seconds"], len(theirs.unserved), theirs.cost, len(ours.unserved), ours.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="the most that pyvroom may take")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--peer-python", default=sys.executable)
    arguments = parser.parse_args()
    print_header("Jobs", "Seconds", "VROOM leaves out", "Its cost", "We leave out", "Our cost", "Difference")
    gaps = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        seeds = range(arguments.first_seed, arguments.first_seed + len(SIZES))
        for jobs, seconds, their_missing, their_cost, missing, cost in pool.map(
            partial(compare, arguments), seeds, SIZES
        ):
            gaps.append(gap(cost, their_cost))
            print_row(
                jobs, f"{seconds:.1f}", their_missing, f"{their_cost:.0f}", missing, f"{cost:.0f}", f"{gaps[-1]:+.2f}%"
            )
    print(f"Mean difference: {statistics.fmean(gaps):+.2f}%")


if __name__ == "__main__":
    main()
