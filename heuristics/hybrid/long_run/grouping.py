"""Dividing the routes of a plan into groups that lie close together. It needs distances, but no coordinates."""

from collections.abc import Sequence

import numpy as np

_LEAST_SIDE = 0.3  # Of the groups, on either side of a cut. Varying it moves the borders from one time to the next.
_NEIGHBOURS = 20  # Of each customer, that tie its route to theirs.
_LEAST_TIE = 0.1  # Between routes that have no neighbours in each other.
_NOISE = 0.4  # Ties vary at random by this share, so that a route meets other groups each time.
_FEWEST_ROUTES = 3


def neighbouring_groups(
    distance: np.ndarray, routes: Sequence[Sequence[int]], count: int, rng: np.random.Generator
) -> list[list[int]]:
    """The indices of the routes, in at most `count` random groups with about equally many customers."""
    groups = []
    pending = [(list(range(len(routes))), count)]
    while pending:
        members, count = pending.pop()
        if count == 1 or len(members) < 2:
            groups.append(members)
            continue
        first = int(np.clip(round(count * rng.uniform(_LEAST_SIDE, 1 - _LEAST_SIDE)), 1, count - 1))
        own = [routes[member] for member in members]
        order = np.argsort(_positions(distance, own, rng), kind="stable")
        filled = np.cumsum([len(own[index]) for index in order])
        cut = 1 + int(np.abs(filled[:-1] - filled[-1] * first / count).argmin())
        members = np.array(members)[order].tolist()
        pending += [(members[:cut], first), (members[cut:], count - first)]
    return groups


def interwoven_groups(
    near: np.ndarray, routes: Sequence[Sequence[int]], served: int, count: int, size: float, rng: np.random.Generator
) -> list[list[int]]:
    """The indices of the routes in up to `count` groups of at least `size` customers, which need not take all routes.

    A group is a random route, and those that serve most of its customers' neighbours. `near` lists these by node.
    The routes from index `served` on are orders that are left out. A group takes those among its customers' neighbours
    on top of its size, or it could only ever lose orders.
    """
    lengths = np.array([len(route) for route in routes])
    route_of = np.full(len(near), len(routes))  # One more stands for the customers that are not served.
    route_of[np.concatenate(routes)] = np.repeat(np.arange(len(routes)), lengths)
    free = np.arange(len(routes))
    groups = list[list[int]]()
    while len(groups) < count and len(free):
        first = int(rng.choice(free, p=lengths[free] / lengths[free].sum()))
        ties = np.bincount(route_of[near[list(routes[first]), :_NEIGHBOURS]].ravel(), minlength=len(routes))
        ties = (ties + _LEAST_TIE) * rng.uniform(1 - _NOISE, 1 + _NOISE, len(ties))
        ties[first] = np.inf
        free = free[np.argsort(-ties[free], kind="stable")]
        members = max(_FEWEST_ROUTES, 1 + int(np.searchsorted(np.cumsum(lengths[free]), size)))
        group = free[:members].tolist()
        free = free[members:]
        customers = np.concatenate([routes[index] for index in group])
        is_near = np.isin(free, route_of[near[customers, :_NEIGHBOURS]])
        joins = is_near & (free >= served)
        groups.append(group + free[joins].tolist())
        free = free[~joins]
    return groups


def _positions(distance: np.ndarray, routes: Sequence[Sequence[int]], rng: np.random.Generator) -> np.ndarray:
    """Of the routes' centres, on the line through two random customers.

    In the plane, the difference of the squared distances to those two is just such a position.
    """
    customers = np.concatenate(routes)
    sizes = np.array([len(route) for route in routes])
    ends = rng.choice(customers, (2, 1), replace=False)
    away = np.minimum(distance[ends, customers], distance[customers, ends])
    away = np.where(np.isfinite(away), away, away.max(where=np.isfinite(away), initial=0))
    return np.add.reduceat(away[0] ** 2 - away[1] ** 2, np.cumsum(sizes) - sizes) / sizes
