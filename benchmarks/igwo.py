"""IGWO on one core a run: against the means of the paper's Table 2, and against our best plans on the 48."""

import argparse
import statistics
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import BEST, gap, print_header, print_row

import fuzzyvrp
from fuzzyvrp.planning.sweep import ALPHAS
from fuzzyvrp.studies.paper_tables import PUBLISHED

GENERATIONS = 1500


def cost(seconds: float, name: str, seed: int = 0, **parameters: float) -> float:
    instance = fuzzyvrp.read_instance(name, **parameters)
    return fuzzyvrp.solve(instance, algorithm="igwo", time_limit=seconds, seed=seed).cost


def generations_a_second() -> float:
    instance = fuzzyvrp.read_instance("cm108", spread=0.25)
    run = partial(fuzzyvrp.solve, instance, algorithm="igwo", iterations=GENERATIONS)
    return GENERATIONS / min(timeit.repeat(run, number=1, repeat=4))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for a run on cm108")
    parser.add_argument("--set-time-limit", type=float, default=10, help="seconds for each of the 48")
    parser.add_argument("--runs", type=int, default=3, help="seeds for each level of alpha")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, at most one for each free core")
    options = parser.parse_args()
    print(f"{generations_a_second():.0f} generations a second on cm108\n")
    run = partial(cost, options.time_limit)
    with ProcessPoolExecutor(options.jobs) as pool:
        by_level = {
            (alpha, table_2[2]): [
                pool.submit(run, "cm108", seed, alpha=alpha, spread=0.25) for seed in range(options.runs)
            ]
            for alpha, (table_2, _) in zip(ALPHAS, PUBLISHED, strict=True)
            if alpha >= 0.5
        }
        by_name = {name: pool.submit(cost, options.set_time_limit, name) for name in BEST}
        print_header("α", "Paper's mean", "Our mean", "Gap")
        for (alpha, published), runs in by_level.items():
            mean = statistics.fmean(one.result() for one in runs)
            print_row(alpha, f"{published:.1f}", f"{mean:.1f}", f"{gap(mean, published):+.1f}%")
        gaps = {name: gap(one.result(), BEST[name].cost) for name, one in by_name.items()}
    print()
    print_header("Set", "Mean gap to our best", "Worst")
    for group in [*dict.fromkeys(name[:-2] for name in gaps), ""]:
        own = [value for name, value in gaps.items() if name.startswith(group)]
        print_row(group or "All 48", f"{statistics.fmean(own):.1f}%", f"{max(own):.1f}%")


if __name__ == "__main__":
    main()
