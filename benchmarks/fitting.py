"""How well `fit` does on histories that are drawn here, with known ratios and levels of the days of the week.

uv run python benchmarks/fitting.py [--runs 200]
"""

import argparse
import datetime as dt
from dataclasses import astuple

import numpy as np

from fuzzyvrp.core.history import History
from fuzzyvrp.uncertainty.fitting.forecast import forecast_of, held_back_coverage
from fuzzyvrp.uncertainty.fitting.weekdays import levels_of

CUSTOMERS = 40
FIRST_MONDAY = dt.date(2031, 1, 6)
FUTURE_DAYS = 200
SHAPES = {
    "normal": lambda rng, size: rng.normal(1, 0.2, size).clip(0),
    "lognormal": lambda rng, size: rng.lognormal(0, 0.5, size),
    "a third zeros": lambda rng, size: rng.normal(1, 0.2, size).clip(0) * (rng.random(size) > 1 / 3),
    "busy days in common": lambda rng, size: rng.normal(1, 0.15, size).clip(0) * rng.lognormal(0, 0.2, (size[0], 1)),
}


def working_days(weeks: int) -> tuple[dt.date, ...]:
    return tuple(FIRST_MONDAY + dt.timedelta(7 * week + day) for week in range(weeks) for day in range(5))


def with_gaps(rng: np.random.Generator, amounts: np.ndarray) -> np.ndarray:
    return np.where(rng.random(amounts.shape) < 0.6, amounts, np.nan)


def weekday_alarms(runs: int) -> None:
    print("Histories in which a day of the week gets a level, for all customers or for any one")
    for shape, draw in SHAPES.items():
        for weeks, friday in ((4, 1), (12, 1), (4, 1.3), (12, 1.3)):
            weekdays = np.tile(np.arange(5), weeks)
            found = 0
            for seed in range(runs):
                rng = np.random.default_rng(seed)
                means = np.outer(np.where(weekdays == 4, friday, 1), rng.uniform(3, 40, CUSTOMERS))
                amounts = with_gaps(rng, np.round(means * draw(rng, means.shape)))
                levels = levels_of(amounts, weekdays, [0] * CUSTOMERS)
                found += bool((levels.own != 1).any() if friday == 1 else levels.of_all[4] > 1)
            print(f"  {shape:20} {weeks:2} weeks, Friday {friday:3}: {found / runs:6.1%}")


def ratio_coverage(runs: int) -> None:
    print("Deliveries to come that lie from low to high, above high, and the share inside that was reported")
    deliveries = {
        "normal": lambda rng, usual, size: usual * rng.normal(1, 0.1, size),
        "mostly as ordered": lambda rng, _, size: np.where(rng.random(size) < 0.85, 1, rng.uniform(0.6, 1, size)),
        "1 in 30 is nothing": lambda rng, usual, size: usual * rng.normal(1, 0.1, size) * (rng.random(size) > 1 / 30),
    }
    for shape, draw in deliveries.items():
        for weeks in (1, 4, 12):
            dates = working_days(weeks)
            shares = []
            for seed in range(runs // 10):
                rng = np.random.default_rng(seed)
                usual, today = rng.normal(1.05, 0.1, CUSTOMERS), rng.integers(5, 60, CUSTOMERS)
                ordered = rng.integers(5, 40, (len(dates), CUSTOMERS)).astype(float)
                history = History(with_gaps(rng, np.round(ordered * draw(rng, usual, ordered.shape))), ordered, dates)
                forecast = forecast_of(history, today.tolist(), 0)
                low, _, high = np.array([astuple(demand) for demand in forecast.demands]).T
                real = np.round(today * draw(rng, usual, (FUTURE_DAYS, CUSTOMERS)))
                reported = held_back_coverage(history, forecast.by_ratio, True).inside
                shares.append((((low <= real) & (real <= high)).mean(), (real > high).mean(), reported))
            print(f"  {shape:20} {weeks:2} weeks:", *(f"{share:6.1%}" for share in np.mean(shares, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    weekday_alarms(arguments.runs)
    ratio_coverage(arguments.runs)
