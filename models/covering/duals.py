"""Nearly optimal duals of the linear relaxation, by the volume algorithm of Barahona and Anbil (2000)."""

import numpy as np

from ...kernels.jit import lean_inline_kernel, lean_kernel
from .columns import Columns

_ITERATIONS = 700
_ENTRIES_A_STEP = 2  # Summing so many duals takes as long as a step of the search for a cover.
_NEW_SHARE = 0.05  # Of the direction, that the latest subgradient makes up.
_FIRST_STEP = 0.1  # As a multiple of Polyak's.
_LONGEST_STEP = 2.0
_LONGER = 1.1  # The step grows with each gain,
_SHORTER = 0.66  # and shrinks
_PATIENCE = 12  # after so many failures.


def steps_for_duals(stops: np.ndarray) -> int:
    """Over these routes. Each has an entry for each customer, and one for its vehicle."""
    return _ITERATIONS * int(np.count_nonzero(stops)) // _ENTRIES_A_STEP


def duals_of(columns: Columns, target: float) -> np.ndarray:
    """`target` is the cost of a plan. At first each customer pays the least that any of its routes costs a head."""
    duals = np.full(len(columns.lower), np.inf)
    np.minimum.at(duals, columns.rows, np.repeat(columns.costs / columns.sizes, np.diff(columns.starts)))
    duals[0] = duals[columns.customers + 1 :] = 0
    _ascend(columns, duals, target, np.zeros((3, len(duals))))
    return duals


def reduced_costs(columns: Columns, duals: np.ndarray) -> np.ndarray:
    return columns.costs - np.add.reduceat(duals[columns.rows], columns.starts[:-1])


@lean_kernel
def _ascend(columns: Columns, duals: np.ndarray, target: float, scratch: np.ndarray) -> None:
    trial = scratch[0]
    usage = scratch[1]
    mean_usage = scratch[2]
    best = _lagrangian(columns, duals, mean_usage)
    step = _FIRST_STEP
    failures = 0
    for _ in range(_ITERATIONS):
        length = 0.0
        for row in range(len(duals)):
            trial[row] = _shortfall(columns, row, duals[row], mean_usage[row])
            length += trial[row] * trial[row]
        if not length or best >= target:
            return
        for row in range(len(duals)):
            trial[row] = duals[row] + step * (target - best) / length * trial[row]
            if columns.lower[row] < columns.upper[row] and trial[row] * duals[row] < 0:
                trial[row] = 0.0  # Here the row's other limit takes over, and the direction no longer holds.
        bound = _lagrangian(columns, trial, usage)
        for row in range(len(duals)):
            mean_usage[row] += _NEW_SHARE * (usage[row] - mean_usage[row])
            duals[row] = trial[row] if bound > best else duals[row]
        if bound > best:
            best = bound
            step = min(_LONGEST_STEP, step * _LONGER)
            failures = 0
        else:
            failures += 1
            step *= 1.0 if failures % _PATIENCE else _SHORTER


@lean_inline_kernel
def _shortfall(columns: Columns, row: int, dual: float, usage: float) -> float:
    """Against the limit that the sign of the dual selects."""
    lower = columns.lower[row]
    upper = columns.upper[row]
    return (lower if dual > 0 else upper if dual < 0 else min(max(usage, lower), upper)) - usage


@lean_inline_kernel
def _lagrangian(columns: Columns, duals: np.ndarray, usage: np.ndarray) -> float:
    """The bound from taking every column of negative reduced cost. `usage` gets the sums of the rows."""
    bound = 0.0
    for row in range(len(duals)):
        usage[row] = 0
        bound += duals[row] * (columns.lower[row] if duals[row] > 0 else columns.upper[row])
    for column in range(len(columns.costs)):
        reduced = columns.costs[column]
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            reduced -= duals[columns.rows[entry]]
        if reduced < 0:
            bound += reduced
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                usage[columns.rows[entry]] += 1
    return bound
