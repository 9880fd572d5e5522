"""How the plans of a node are split in two, so that neither part allows its fractional solution."""

import math
from collections.abc import Callable

import numpy as np

from .columns import Columns
from .master import Master
from .model import Restriction, StartRange

Split = tuple[Restriction, Restriction]
_WHOLE = 1e-6
_LEAST_APART = 0.02  # Of the day, between two starts of service. Closer ones could be split without end.


def split_by_fleet(part: Restriction, flows: np.ndarray) -> Split | None:
    """If the number of all routes is fractional, or else that of a type."""
    routes = flows[:, 0].sum(axis=1)
    if _most_fractional(routes.sum(keepdims=True)):
        return split_by_count(part, -1, routes.sum())
    return split_by_count(part, found[0], routes[found]) if (found := _most_fractional(routes)) else None


def candidate_splits(part: Restriction, flows: np.ndarray, most: int, with_fleet: bool) -> list[Split]:
    """By the coarsest thing that is fractional: a service, a customer's type, some edges, an arc. Else none."""
    visits, arcs = flows.sum(axis=1), flows.sum(axis=0)
    visits[:, 0] = 0
    splits = [by_fleet] if with_fleet and (by_fleet := split_by_fleet(part, flows)) else []
    if found := _most_fractional(visits.sum(axis=0)):
        return [*splits, _by_service(part, *found)]
    if found := _most_fractional(visits):
        splits.append(_by_type(part, *found))
    edges = np.triu(arcs + arcs.T)[1:, 1:]
    off = np.minimum(edges, 1 - edges)
    for index in np.argsort(-off, axis=None, kind="stable")[:most].tolist():
        if off.flat[index] > _WHOLE:
            one, two = divmod(index, len(off))
            splits.append(_by_edge(part, one + 1, two + 1))
    if not splits and (found := _most_fractional(arcs)):
        splits.append(_by_arc(part, *found))
    return splits


def splits_by_start(part: Restriction, used: Columns, values: np.ndarray, starts: np.ndarray, most: int) -> list[Split]:
    """By whether a customer is served before or after some time. `starts` are for the stops of the `used` routes.

    On long routes a solution mostly mixes early and late visits to a district, which no single edge tells apart. The
    idea is that of Gélinas et al. (1995), "A new branching strategy for time constrained routing problems with
    application to backhauling".
    """
    shares = np.broadcast_to(values[:, None], starts.shape)
    least_apart = _LEAST_APART * starts.max(initial=0)
    found = []
    for customer in range(1, len(part.penalty)):
        is_visit = used.stops == customer
        order = np.argsort(starts[is_visit])
        times = starts[is_visit][order]
        earlier = shares[is_visit][order].cumsum()[:-1]
        apart = np.diff(times)
        scores = np.minimum(earlier, 1 - earlier) * np.sqrt(apart) * (apart > least_apart)
        if scores.max(initial=0) > _WHOLE:
            widest = scores.argmax()
            found.append((scores[widest], customer, times[widest] + apart[widest] / 2))
    return [_by_start(part, customer, time) for _, customer, time in sorted(found, reverse=True)[:most]]


def strongest(
    splits: list[Split], master: Master, cutoff: float, costs_in: Callable[[Restriction], np.ndarray]
) -> Split:
    """Strong branching: the split whose two sides raise the master most, by the product of their gains.

    `costs_in` gives what the master's routes cost in a part.
    """
    if len(splits) == 1:
        return splits[0]
    base = master.objective
    best = -1.0
    chosen = splits[0]
    most_gain = max(_WHOLE, cutoff - base)
    for split in splits:
        score = most_gain**2
        for part in split:
            if score > best:
                score *= min(1.0, max(_WHOLE, master.estimate(part, costs_in(part)) - base) / most_gain)
        if score > best:
            best = score
            chosen = split
    return chosen


def _most_fractional(values: np.ndarray) -> tuple[int, ...]:
    """Its index, or none."""
    off = np.abs(values - values.round())
    return tuple(map(int, np.unravel_index(off.argmax(), off.shape))) if off.max() > _WHOLE else ()


def split_by_count(part: Restriction, row: int, count: float) -> Split:
    """`row` is a type, or −1 for all together. `count` must not be whole."""
    most = part.most.copy()
    fewest = part.fewest.copy()
    most[row] = math.floor(count)
    fewest[row] = math.ceil(count)
    return part._replace(most=most), part._replace(fewest=fewest)


def _by_service(part: Restriction, customer: int) -> Split:
    arcs = part.arcs.copy()
    arcs[:, :, customer] = False
    return part._replace(arcs=arcs), _serving(part, customer)


def _by_type(part: Restriction, type_index: int, customer: int) -> Split:
    without, only = part.arcs.copy(), part.arcs.copy()
    without[type_index, :, customer] = False
    only[np.arange(len(only)) != type_index, :, customer] = False
    return part._replace(arcs=without), part._replace(arcs=only)


def _by_edge(part: Restriction, one: int, two: int) -> Split:
    without = part.arcs.copy()
    without[:, one, two] = without[:, two, one] = False
    return part._replace(arcs=without), _serving(part, one, two)._replace(edges=(*part.edges, (one, two)))


def _by_arc(part: Restriction, origin: int, end: int) -> Split:
    without, only = part.arcs.copy(), part.arcs.copy()
    without[:, origin, end] = False
    if origin:
        only[:, origin, :] = False
    if end:
        only[:, :, end] = False
    only[:, origin, end] = part.arcs[:, origin, end]
    return part._replace(arcs=without), part._replace(arcs=only)


def _by_start(part: Restriction, customer: int, time: float) -> Split:
    early = StartRange(customer, -math.inf, time)
    late = StartRange(customer, time, math.inf)
    return part._replace(starts=(*part.starts, early)), part._replace(starts=(*part.starts, late))


def _serving(part: Restriction, *customers: int) -> Restriction:
    penalty = part.penalty.copy()
    penalty[list(customers)] = np.inf
    return part._replace(penalty=penalty)
