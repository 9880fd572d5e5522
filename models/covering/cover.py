"""A depth-first search for columns that serve each customer once, pruned by their reduced costs."""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.jit import lean_inline_kernel, lean_kernel
from .columns import Columns

_WORD = 64
_ROUNDING = 1e-6
_STEPS_AT_ONCE = 100_000_000  # Between two looks at the budget.
_STATE = np.dtype([("depth", "i8"), ("is_new", "i8"), ("cutoff", "f8"), ("length", "i8")], align=True)
_LEVEL = np.dtype(
    [
        ("cost", "f8"),  # Of the columns taken above this level,
        ("reduced", "f8"),  # and the sum of their reduced costs.
        ("relief", "f8"),  # The most by which further columns could lower that sum.
        ("customer", "i8"),  # Whose columns are tried here.
        ("fitting", "i8"),  # The length of its row in `_Search.fitting`,
        ("tried", "i8"),  # and how many of those have been looked at.
        ("taken", "i8"),
    ],
    align=True,
)


class _Search(NamedTuple):
    """One column is taken at each level.

    Attributes:
        bits: The customers of each column, as a set.
        fitting: For each level, the columns that share no customer with those taken and are cheap enough.
        usage: The sum of each row.
        counts, shares: For each customer, how many columns still serve it, and their least reduced cost a head.
        seats: For each customer, the least share of a vehicle that it takes up in any of those.
        state: Where the search stands between two calls.
    """

    reduced: np.ndarray
    bits: np.ndarray
    levels: np.ndarray
    fitting: np.ndarray
    usage: np.ndarray
    counts: np.ndarray
    shares: np.ndarray
    seats: np.ndarray
    state: np.ndarray


def cheapest_cover(
    columns: Columns, reduced: np.ndarray, base: float, cutoff: float, effort: int, budget: Budget
) -> tuple[np.ndarray, int]:
    """The columns of the best plan below `cutoff` that is found within about `effort` steps, and the steps left.

    They must come by rising `reduced` cost, and no plan may cost less than `base` plus its reduced costs.
    If the budget cuts it short, no steps are left.
    """
    count = len(reduced)
    rows = len(columns.lower)
    depth = columns.customers + 1
    fitting = np.zeros((depth, count), np.uint32)
    best = np.zeros(depth, np.int64)
    fitting[0] = np.arange(count)
    usage, counts = np.zeros((2, rows), np.int64)
    shares, seats = np.zeros((2, rows))
    state = np.array([(0, True, cutoff, 0)], _STATE)
    levels = np.zeros(depth, _LEVEL)
    levels["fitting"][0] = count
    search = _Search(reduced, _customer_sets(columns), levels, fitting, usage, counts, shares, seats, state)
    while state["depth"][0] >= 0 and effort > 0:
        effort = effort - _explore(columns, search, base, min(effort, _STEPS_AT_ONCE), best) if budget.left else 0
    return best[: state["length"][0]], effort


def _customer_sets(columns: Columns) -> np.ndarray:
    """For each column, words with a bit for each of its customers."""
    owners = np.repeat(np.arange(len(columns.costs)), np.diff(columns.starts))
    is_customer = (columns.rows > 0) & (columns.rows <= columns.customers)
    serves = np.zeros((len(columns.costs), _WORD * (columns.customers // _WORD + 1)), bool)
    serves[owners[is_customer], columns.rows[is_customer]] = True
    return np.packbits(serves, axis=1, bitorder="little").view("<u8")


@lean_kernel
def _explore(columns: Columns, search: _Search, base: float, effort: int, best: np.ndarray) -> int:
    """Go on for about so many steps, and write any better plan to `best`. Returns the steps taken."""
    state = search.state[0]
    steps = 0
    while state.depth >= 0 and steps < effort:
        depth = state.depth
        level = search.levels[depth]
        if state.is_new:
            steps += columns.customers + _count_columns(columns, search, depth)
            if _choose_customer(columns, search, depth, state.cutoff - base) and level.cost < state.cutoff:
                state.cutoff = level.cost
                state.length = depth
                for above in range(depth):
                    best[above] = search.levels[above].taken
        else:
            _add_to_usage(columns, search, level.taken, -1)
        state.is_new = _take_next(columns, search, depth, state.cutoff - base)
        steps += level.fitting
        state.depth += 1 if state.is_new else -1
    return steps


@lean_inline_kernel
def _count_columns(columns: Columns, search: _Search, depth: int) -> int:
    """Fill in `counts`, `shares` and `seats`. Returns the steps that took."""
    for customer in range(1, columns.customers + 1):
        search.counts[customer] = 0
        search.shares[customer] = search.seats[customer] = np.inf
    steps = 0
    for index in range(search.levels[depth].fitting):
        column = search.fitting[depth, index]
        share = search.reduced[column] / columns.sizes[column]
        is_route = columns.starts[column] + columns.sizes[column] < columns.starts[column + 1]
        seat = is_route / columns.sizes[column]
        for entry in range(columns.starts[column], columns.starts[column] + columns.sizes[column]):
            search.counts[columns.rows[entry]] += 1
            search.shares[columns.rows[entry]] = min(share, search.shares[columns.rows[entry]])
            search.seats[columns.rows[entry]] = min(seat, search.seats[columns.rows[entry]])
        steps += columns.sizes[column]
    return steps


@lean_inline_kernel
def _choose_customer(columns: Columns, search: _Search, depth: int, gap: float) -> bool:
    """The one with the fewest columns, or 0 if the level is hopeless or has nobody left. True for a whole plan."""
    level = search.levels[depth]
    bound = level.reduced
    vehicles = float(search.usage[0])
    chosen = 0
    level.relief = 0.0
    level.tried = 0
    for customer in range(1, columns.customers + 1):
        if not search.usage[customer]:
            bound += search.shares[customer]
            vehicles += search.seats[customer]
            level.relief -= min(0.0, search.shares[customer])
            if not chosen or search.counts[customer] < search.counts[chosen]:
                chosen = customer
    level.customer = chosen if bound < gap and vehicles < columns.upper[0] + _ROUNDING else 0
    return not chosen and search.usage[0] >= columns.lower[0]


@lean_inline_kernel
def _take_next(columns: Columns, search: _Search, depth: int, gap: float) -> bool:
    """Take the customer's next column and set up the level below, if there is one."""
    level = search.levels[depth]
    affordable = gap - level.reduced + level.relief
    while level.customer and level.tried < level.fitting:
        column = search.fitting[depth, level.tried]
        level.tried += 1
        if search.reduced[column] >= affordable:
            break
        if _serves(search, column, level.customer) and _keeps_limits(columns, search, column):
            level.taken = column
            _add_to_usage(columns, search, column, 1)
            below = search.levels[depth + 1]
            below.cost = level.cost + columns.costs[column]
            below.reduced = level.reduced + search.reduced[column]
            _list_fitting(search, depth, column, affordable - search.reduced[column])
            return True
    return False


@lean_inline_kernel
def _serves(search: _Search, column: int, customer: int) -> bool:
    return search.bits[column, customer // _WORD] >> np.uint64(customer % _WORD) & np.uint64(1) != 0


@lean_inline_kernel
def _keeps_limits(columns: Columns, search: _Search, column: int) -> bool:
    for entry in range(columns.starts[column] + columns.sizes[column], columns.starts[column + 1]):
        if search.usage[columns.rows[entry]] >= columns.upper[columns.rows[entry]]:
            return False
    return True


@lean_inline_kernel
def _add_to_usage(columns: Columns, search: _Search, column: int, change: int) -> None:
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        search.usage[columns.rows[entry]] += change


@lean_inline_kernel
def _list_fitting(search: _Search, depth: int, taken: int, affordable: float) -> None:
    count = 0
    for index in range(search.levels[depth].fitting):
        column = search.fitting[depth, index]
        shared = np.uint64(0)
        if search.reduced[column] >= affordable:
            break
        for word in range(search.bits.shape[1]):
            shared |= search.bits[column, word] & search.bits[taken, word]
        search.fitting[depth + 1, count] = column
        count += not shared
    search.levels[depth + 1].fitting = count
