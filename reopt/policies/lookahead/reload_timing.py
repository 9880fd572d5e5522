"""When to reload along a fixed order: an optimal stopping problem.

Until the first reload the clock does not depend on the demands, so the only state is the load. The recursion runs
over a grid of how much more than their low demands the customers so far have taken.
"""

import numpy as np

from ....kernels.costing import leg_cost
from ....kernels.jit import inline_kernel, kernel
from ....kernels.problem import Problem
from ....kernels.soft_windows import return_cost, service_at
from ....kernels.timing import arrival_at

STAGE = np.dtype(
    [
        ("node", "i8"),
        ("drive", "f8"),  # The cost of getting here.
        ("serve", "f8"),  # The cost of waiting or lateness here.
        ("least_used", "f8"),  # The sums of low and of high demand up to and with this stop.
        ("most_used", "f8"),
        ("reload", "f8"),  # The cost of all the rest if the vehicle reloads before coming here...
        ("reload_time", "f8"),  # ...which has it at the depot at this time.
        ("fail", "f8"),  # Likewise if it fails here.
        ("fail_time", "f8"),
    ],
    align=True,
)
CELLS_A_STOP = 12
MOST_CELLS = 240


def blank_grid(longest: int) -> np.ndarray:
    """Working space for `stopping_value`."""
    return np.zeros((3, MOST_CELLS + longest + 2))


@kernel
def lay_out(
    problem: Problem, demands: np.ndarray, node: int, clock: float, load: float, stops: np.ndarray, stages: np.ndarray
) -> tuple[int, float]:
    """Fill `stages` up to the first certain failure. Returns their number and the cost of the final return.

    `reload` and `fail` get the drive to the depot only; the caller adds what follows from there.
    """
    least = 0.0
    most = 0.0
    for position, stop in enumerate(stops):
        stage = stages[position]
        arrival = arrival_at(problem, stop, node, clock)
        least += demands[stop, 0]
        most += demands[stop, 2]
        stage.node = stop
        stage.drive = leg_cost(problem, node, stop)
        stage.least_used = least
        stage.most_used = most
        stage.reload = leg_cost(problem, node, 0)
        stage.reload_time = arrival_at(problem, 0, node, clock)
        stage.fail = leg_cost(problem, stop, 0)
        stage.fail_time = arrival_at(problem, 0, stop, arrival)
        clock, stage.serve, _ = service_at(problem, stop, arrival)
        node = stop
        if least > load:
            return position + 1, 0.0
    return len(stops), return_cost(problem, node, clock)


@kernel
def stopping_value(demands: np.ndarray, load: float, stages: np.ndarray, ending: float, grid: np.ndarray) -> float:
    """The expected cost of going on to the first stage, and from then on reloading at the best moment."""
    last = stages[len(stages) - 1]
    cell = (last.most_used - last.least_used) / min(CELLS_A_STOP * len(stages), MOST_CELLS) or 1.0
    top = 0
    for stage in stages:
        top += _cells(demands[stage.node], cell)
    value = grid[0]
    arrived = grid[1]
    chance = grid[2]
    for used in range(top + 1):
        value[used] = ending
    for position in range(len(stages) - 1, -1, -1):
        stage = stages[position]
        demand = demands[stages[position].node]
        if stage.drive == np.inf:
            return np.inf
        limit = np.inf if stage.most_used <= load else (load - stage.least_used) / cell + 0.5
        for used in range(top + 1):
            fits = 0.0 if stage.least_used > load else min(1.0, max(0.0, limit - used))
            arrived[used] = stage.serve + value[used] if fits else stage.fail
            if 0 < fits < 1:
                arrived[used] = fits * arrived[used] + (1 - fits) * stage.fail
        width = _cells(demand, cell)
        below = 0.0
        for extra in range(width + 1):
            upto = _distribution(demand, demand[0] + (extra + 0.5) * cell) if extra < width else 1.0
            chance[extra] = upto - below
            below = upto
        top -= width
        for used in range(top + 1):
            value[used] = stage.drive
        for extra in range(width + 1):
            for used in range(top + 1 if chance[extra] else 0):
                value[used] += chance[extra] * arrived[used + extra]
        for used in range(top + 1 if position else 0):
            value[used] = min(value[used], stage.reload)
    return value[0]


@inline_kernel
def _cells(demand: np.ndarray, cell: float) -> int:
    return int((demand[2] - demand[0]) / cell + 0.5)


@inline_kernel
def _distribution(demand: np.ndarray, amount: float) -> float:
    """The triangular distribution function, for an amount above the low demand."""
    low = demand[0]
    likely = demand[1]
    high = demand[2]
    if amount >= high:
        return 1.0
    if amount <= likely and likely > low:
        return (amount - low) ** 2 / ((high - low) * (likely - low))
    return 1 - (high - amount) ** 2 / ((high - low) * (high - likely))
