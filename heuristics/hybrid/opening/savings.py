"""The savings method of Clarke and Wright (1964), "Scheduling of vehicles from a central depot to a number of delivery
points".

It fills the vehicles that drive furthest first, which annealing is slow to do in a very large instance. It knows the
capacity, but no windows.
"""

from collections.abc import Iterator

import numpy as np

from ....core import Routes
from ....kernels.loading import fits
from ....kernels.problem import Problem
from ....kernels.tours import marked
from ..annealing.arcs import Arcs


def routes_by_savings(problem: Problem, arcs: Arcs) -> Routes:
    """Begin with a route for each customer, and join two at their ends wherever that saves most and the load fits."""
    route_at = {customer: [customer] for customer in range(1, len(arcs.near))}  # By either end.
    load_at = problem.sites["weight"].tolist()
    for last, first in _joins_by_saving(arcs):
        if last not in route_at or first not in route_at:
            continue
        head = route_at[last]
        tail = route_at[first]
        load = load_at[last] + load_at[first]
        keeps_directions = head[-1] == last and tail[0] == first
        if head is tail or not fits(problem, load) or not (keeps_directions or arcs.symmetric):
            continue
        joined = (head if head[-1] == last else head[::-1]) + (tail if tail[0] == first else tail[::-1])
        del route_at[last], route_at[first]
        for end in (joined[0], joined[-1]):
            route_at[end] = joined
            load_at[end] = load
    return marked(route for end, route in route_at.items() if end == route[0])


def _joins_by_saving(arcs: Arcs) -> Iterator[tuple[int, int]]:
    """Returns each customer with each of its neighbours, by what it saves to drive straight from one to the other."""
    lasts = np.repeat(np.arange(1, len(arcs.near)), arcs.near.shape[1])
    firsts = arcs.near[1:].ravel()
    savings = arcs.out[lasts, 0] + arcs.out[0, firsts] - arcs.out[lasts, firsts]
    order = np.argsort(-savings, kind="stable")
    return zip(lasts[order].tolist(), firsts[order].tolist(), strict=True)
