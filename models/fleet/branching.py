"""How the plans of a node are split in two, so that neither part allows its fractional solution."""

import math

import numpy as np

from .master import Restriction

_WHOLE = 1e-6


def split(part: Restriction, flows: np.ndarray) -> list[Restriction]:
    """By the coarsest thing that is fractional: a count of routes, a service, a customer's type, an arc. Else none."""
    routes = flows[:, 0].sum(axis=1)
    counts, visits = np.r_[routes, routes.sum()], flows.sum(axis=1)
    visits[:, 0] = 0
    if _most_fractional(counts[-1:]) is not None:
        return _by_count(part, len(routes), counts[-1])
    if (found := _most_fractional(routes)) is not None:
        return _by_count(part, found[0], routes[found])
    if (found := _most_fractional(visits.sum(axis=0))) is not None:
        return _by_service(part, *found)
    if (found := _most_fractional(visits)) is not None:
        return _by_type(part, *found)
    if (found := _most_fractional(flows.sum(axis=0))) is not None:
        return _by_arc(part, *found)
    return []


def _most_fractional(values: np.ndarray) -> tuple[int, ...] | None:
    off = np.abs(values - values.round())
    return tuple(map(int, np.unravel_index(off.argmax(), off.shape))) if off.max() > _WHOLE else None


def _by_count(part: Restriction, row: int, count: float) -> list[Restriction]:
    most, fewest = part.most.copy(), part.fewest.copy()
    most[row], fewest[row] = math.floor(count), math.ceil(count)
    return [part._replace(most=most), part._replace(fewest=fewest)]


def _by_service(part: Restriction, customer: int) -> list[Restriction]:
    arcs, penalty = part.arcs.copy(), part.penalty.copy()
    arcs[:, :, customer], penalty[customer] = False, np.inf
    return [part._replace(arcs=arcs), part._replace(penalty=penalty)]


def _by_type(part: Restriction, kind: int, customer: int) -> list[Restriction]:
    without, only = part.arcs.copy(), part.arcs.copy()
    without[kind, :, customer] = False
    only[np.arange(len(only)) != kind, :, customer] = False
    return [part._replace(arcs=without), part._replace(arcs=only)]


def _by_arc(part: Restriction, origin: int, end: int) -> list[Restriction]:
    without, only = part.arcs.copy(), part.arcs.copy()
    without[:, origin, end] = False
    if origin:
        only[:, origin, :] = False
    if end:
        only[:, :, end] = False
    only[:, origin, end] = part.arcs[:, origin, end]
    return [part._replace(arcs=without), part._replace(arcs=only)]
