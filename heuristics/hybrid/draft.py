"""A plan under change: linked routes with the times that make an insertion checkable at once.

Every route of a draft is feasible. Customers that fit nowhere wait in a list of unplaced ones.
"""

from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem
from .arcs import Arcs

UNPLACED = -1

_STOP = np.dtype(
    [
        ("departure", "f8"),  # The earliest.
        ("latest", "f8"),  # The latest arrival that keeps the rest of the route feasible.
        ("next", "u4"),
        ("previous", "u4"),
        ("route", "i4"),
        ("window", "u4"),  # The one in use, where scans for a new time begin.
    ],
    align=True,
)
_ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("load", "f8"),
        ("back", "f8"),
        ("waiting", "f8"),
        ("size", "i4"),
        ("touched", "i4"),
        ("seen", "i8"),
    ],
    align=True,
)
_TALLY = np.dtype(
    [("cost", "f8"), ("vehicles", "i8"), ("slots", "i8"), ("unplaced", "i8"), ("touched", "i8"), ("scans", "i8")],
    align=True,
)


class Draft(NamedTuple):
    """`stops[c]` is customer c. After the customers comes one stop for each route: the depot, which closes its ring.

    `tally[0]` holds the totals, the lengths of the lists `unplaced` and `touched` (routes changed since the last
    copy), and the number of route `slots` ever used.
    """

    stops: np.ndarray
    routes: np.ndarray
    tally: np.ndarray
    unplaced: np.ndarray
    touched: np.ndarray


def draft_of(problem: Problem, routes: Routes) -> Draft:
    """Link the routes. Their times and totals are valid only after `retime_touched`."""
    size = len(problem.sites)
    stops, lists = np.zeros(2 * size, _STOP), np.zeros((2, size), np.int64)
    draft = Draft(stops, np.zeros(size, _ROUTE), np.zeros(1, _TALLY), lists[0], lists[1])
    stops["route"] = np.r_[np.full(size, UNPLACED), np.arange(size)]
    stops["next"] = stops["previous"] = np.arange(2 * size)
    stops["window"][:size] = problem.sites["first"]
    stops["departure"], stops["latest"] = problem.opens, problem.closes
    for route, nodes in enumerate(routes):
        stops["next"][[size + route, *nodes]] = [*nodes, size + route]
        stops["route"][list(nodes)] = route
    missing = np.flatnonzero(stops["route"][1:size] == UNPLACED) + 1
    draft.unplaced[: len(missing)] = missing
    draft.touched[: len(routes)] = np.arange(len(routes))
    draft.routes["touched"][: len(routes)] = 1
    draft.tally["unplaced"], draft.tally["touched"], draft.tally["slots"] = len(missing), len(routes), len(routes)
    return draft


@inline_kernel
def depot_of(draft: Draft, route: int) -> int:
    return len(draft.routes) + route


@inline_kernel
def node_of(draft: Draft, stop: int) -> int:
    """The stop's row in the matrices: 0 for any route's depot."""
    return stop if stop < len(draft.routes) else 0


@inline_kernel
def touch(draft: Draft, route: int) -> None:
    if not draft.routes[route].touched:
        draft.routes[route].touched = 1
        draft.touched[draft.tally[0].touched] = route
        draft.tally[0].touched += 1


@inline_kernel
def unplace(draft: Draft, customer: int) -> None:
    """Unlink a customer. Its route needs `retime` afterwards."""
    stop = draft.stops[customer]
    draft.stops[stop.previous].next = stop.next
    draft.stops[stop.next].previous = stop.previous
    stop.route = UNPLACED
    draft.unplaced[draft.tally[0].unplaced] = customer
    draft.tally[0].unplaced += 1


@inline_kernel
def window_for(problem: Problem, window: int, arrival: float) -> int:
    """The first window still open at `arrival`, found from another window of the same customer."""
    while arrival <= problem.windows[window - 1].closes:
        window -= 1
    while arrival > problem.windows[window].closes:
        window += 1
    return window


@inline_kernel
def latest_at(problem: Problem, draft: Draft, customer: int) -> float:
    """The latest arrival at a placed customer, given that of the stop after it."""
    stop = draft.stops[customer]
    onward = problem.sites[customer].service + problem.duration[customer, node_of(draft, stop.next)]
    deadline, window = draft.stops[stop.next].latest - onward, stop.window
    while problem.windows[window + 1].opens <= deadline:
        window += 1
    return min(deadline, problem.windows[window].closes)


@kernel
def retime(problem: Problem, arcs: Arcs, draft: Draft, route: int) -> None:
    """Rebuild a route from its `next` links, up to any depot. Customers that no longer fit become unplaced."""
    stops, totals, depot = draft.stops, draft.routes[route], depot_of(draft, route)
    last, clock, load, price, waiting, size = depot, problem.opens, 0.0, 0.0, 0.0, 0
    customer = stops[depot].next
    while node_of(draft, customer):
        stop, site, here = stops[customer], problem.sites[customer], node_of(draft, last)
        stop.previous, stop.route = last, route
        arrival = clock + problem.duration[here, customer]
        window = window_for(problem, stop.window, arrival)
        start = max(arrival, problem.windows[window].opens)
        home = start + site.service + (0.0 if node_of(draft, stop.next) else problem.duration[customer, 0])
        if home > problem.closes or load + site.weight > problem.capacity:
            if not node_of(draft, stop.next):
                stop.next = depot
            unplace(draft, customer)
        else:
            clock, load, size = start + site.service, load + site.weight, size + 1
            price, waiting = price + arcs.out[here, customer], waiting + start - arrival
            stop.departure, stop.window, last = clock, window, customer
        customer = stop.next
    stops[last].next, stops[depot].previous = depot, last
    back = clock + problem.duration[node_of(draft, last), 0]
    while back > problem.closes:  # The stop before a dropped last one has no way home either.
        here, site, last = last, problem.sites[last], stops[last].previous
        unplace(draft, here)
        load, size, price = load - site.weight, size - 1, price - arcs.out[node_of(draft, last), here]
        back = stops[last].departure + problem.duration[node_of(draft, last), 0]
    price += arcs.out[node_of(draft, last), 0] + problem.waiting_cost * (back - problem.opens)
    cost = problem.vehicle_cost + price if size else 0.0
    draft.tally[0].cost += cost - totals.cost
    draft.tally[0].vehicles += (size > 0) - (totals.size > 0)
    totals.cost, totals.load, totals.back, totals.waiting, totals.size = cost, load, back, waiting, size
    while last != depot:
        stops[last].latest = latest_at(problem, draft, last)
        last = stops[last].previous


@inline_kernel
def retime_touched(problem: Problem, arcs: Arcs, draft: Draft) -> None:
    for index in range(draft.tally[0].touched):
        retime(problem, arcs, draft, draft.touched[index])


@kernel
def synchronise(work: Draft, kept: Draft, keep: bool) -> None:
    """Make the drafts equal again, by keeping or by undoing the changes to `work`."""
    source, target = (work, kept) if keep else (kept, work)
    for index in range(work.tally[0].touched):
        route = work.touched[index]
        work.routes[route].touched = 0
        target.routes[route] = source.routes[route]
        stop = depot_of(source, route)
        for _ in range(source.routes[route].size + 1):
            target.stops[stop] = source.stops[stop]
            stop = source.stops[stop].next
    for index in range(source.tally[0].unplaced):
        target.unplaced[index] = source.unplaced[index]
        target.stops[source.unplaced[index]].route = UNPLACED
    work.tally[0].touched, kept.tally[0].scans = 0, work.tally[0].scans
    target.tally[0] = source.tally[0]


@kernel
def write_tour(draft: Draft, tour: np.ndarray) -> int:
    """Write all routes to `tour`, each followed by a 0. Returns the length."""
    length = 0
    for route in range(draft.tally[0].slots):
        stop, size = depot_of(draft, route), draft.routes[route].size
        for _ in range(size + 1 if size else 0):
            stop = draft.stops[stop].next
            tour[length] = node_of(draft, stop)
            length += 1
    return length
