"""The random choices of a ruin and a recreate, after Christiaens and Vanden Berghe (2020), "Slack induction by string
removals for vehicle routing problems"."""

from typing import NamedTuple

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.random import below, uniform
from .chain import Chain
from .parameters import LARGE_ABOVE, RECREATE, RUIN


class String(NamedTuple):
    """From the position `begins` on, so many stops are `removed`. After the first `gap`, so many are `spared`."""

    begins: int
    removed: int
    gap: int
    spared: int


@lean_inline_kernel
def draw_threshold(cost: float, temperature: float, rng: np.ndarray) -> float:
    """The highest cost that annealing accepts. It is drawn before the move, so that a hopeless recreate stops early."""
    return cost - temperature * np.log(1 - uniform(rng))


@lean_inline_kernel
def draw_centre(chain: Chain) -> int:
    """Returns the customer around which to ruin."""
    count = chain.candidate.totals[0].unassigned
    chance = RUIN.around_tolerated if chain.record[0].tolerated else RUIN.around_unassigned
    if count and uniform(chain.rng) < chance:
        return as_index(chain.candidate.unassigned[below(chain.rng, count)])
    return draw_customer(chain)


@lean_inline_kernel
def draw_customer(chain: Chain) -> int:
    """Returns a random one from a range of numbers that moves slowly through the instance.

    A region is numbered along its routes, so the rows of the matrices that it reads then stay in the processor's cache.
    """
    customers = len(chain.penalty) - 1
    first = chain.record[0].sweep // RUIN.sweep_dwell
    return 1 + (first + below(chain.rng, min(customers, RUIN.sweep_width))) % customers


@lean_inline_kernel
def draw_strings(stops: int, vehicles: int, rng: np.ndarray) -> tuple[int, float]:
    """How many strings to remove from a plan of so many stops, and how long each may be."""
    longest = min(RUIN.longest_string, max(1.0, stops / max(1, vehicles)))
    removed = RUIN.mean_removed_when_large if stops > LARGE_ABOVE else RUIN.mean_removed
    return int(1 + uniform(rng) * (4 * removed / (1 + longest) - 1)), longest


@lean_inline_kernel
def draw_string(first: int, through: int, end: int, longest: float, rng: np.ndarray) -> String:
    """One `through` a position of a route that runs from `first` to before `end`. It may reach beyond that."""
    removed = int(1 + uniform(rng) * min(longest, end - first))
    spared = 0
    if removed > 1 and uniform(rng) < RUIN.split_chance:
        spared = 1 + below(rng, max(1, min(end - first - removed, RUIN.most_spared)))
    span = removed + spared
    begins = max(first, min(through + 1 + below(rng, span), end) - span)
    return String(begins, removed, 1 + below(rng, removed - 1) if spared else 0, spared)


@lean_inline_kernel
def position_in(string: String, index: int) -> int:
    """Of its removed stop with this index."""
    return string.begins + index + (string.spared if index >= string.gap else 0)


@lean_inline_kernel
def draw_ejections(threshold: float, rng: np.ndarray) -> tuple[int, bool]:
    """How many a recreate may make, and whether it begins with one. A run's first has no `threshold`, and gets none."""
    if threshold == np.inf or uniform(rng) >= RECREATE.ejection_chance:
        return 0, False
    return RECREATE.most_ejections, uniform(rng) < RECREATE.eager_chance
