"""Greedy insertion of the unplaced customers, skipping a position now and then."""

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem, earliest_start
from ...core.compiled.random import below, uniform
from .arcs import Arcs
from .draft import UNPLACED, Draft, depot_of, latest_at, node_of, retime, touch, window_for

_FEW_ROUTES, _NEARBY, _BLINK = 25, 40, 0.02


@kernel
def recreate(
    problem: Problem, arcs: Arcs, draft: Draft, penalty: np.ndarray, fleet: int, ceiling: float, rng: np.ndarray
) -> float:
    """Insert each unplaced customer where it is cheapest, or leave it out if it fits nowhere.

    Returns the cost plus the penalties of those left out, or infinity as soon as that passes `ceiling`.
    """
    tally = draft.tally[0]
    _order_unplaced(problem, draft, penalty, rng)
    waiting, left_out, penalties = tally.unplaced, 0, 0.0
    for index in range(waiting):
        customer = draft.unplaced[index]
        most = ceiling - tally.cost - penalties
        alone = _cost_alone(problem, arcs, customer) if tally.vehicles < fleet else np.inf
        after = _best_position(problem, arcs, draft, customer, min(alone, most), rng)
        if after:
            _insert(problem, arcs, draft, customer, after)
        elif alone < most:
            _open_route(problem, arcs, draft, customer)
        else:
            draft.unplaced[left_out] = customer
            left_out, penalties = left_out + 1, penalties + penalty[customer]
            if tally.cost + penalties > ceiling:
                return np.inf
    tally.unplaced = left_out
    return tally.cost + penalties


@inline_kernel
def _order_unplaced(problem: Problem, draft: Draft, penalty: np.ndarray, rng: np.ndarray) -> None:
    """Shuffle, then mostly sort: heavy, far, near or often left out first."""
    customers, rule = draft.unplaced[: draft.tally[0].unplaced], below(rng, 13)
    for index in range(1, len(customers)):
        other = below(rng, index + 1)
        customers[index], customers[other] = customers[other], customers[index]
    for index in range(1, len(customers) if rule >= 5 and len(customers) < 500 else 0):
        customer, at = customers[index], index
        urgency = _urgency(problem, penalty, rule, customer)
        while at and _urgency(problem, penalty, rule, customers[at - 1]) < urgency:
            customers[at] = customers[at - 1]
            at -= 1
        customers[at] = customer


@inline_kernel
def _urgency(problem: Problem, penalty: np.ndarray, rule: int, customer: int) -> float:
    if rule < 7:
        return problem.sites[customer].weight
    if rule < 10:
        return problem.distance[0, customer] * (1 if rule < 9 else -1)
    return penalty[customer]


@inline_kernel
def _cost_alone(problem: Problem, arcs: Arcs, customer: int) -> float:
    start = earliest_start(problem, customer, problem.opens + problem.duration[0, customer])
    back = start + problem.sites[customer].service + problem.duration[customer, 0]
    if back > problem.closes or problem.sites[customer].weight > problem.capacity:
        return np.inf
    price = arcs.out[0, customer] + arcs.out[customer, 0]
    return problem.vehicle_cost + price + problem.waiting_cost * (back - problem.opens)


@inline_kernel
def _best_position(problem: Problem, arcs: Arcs, draft: Draft, customer: int, most: float, rng: np.ndarray) -> int:
    """The stop after which `customer` adds least, and less than `most`; 0 if there is none.

    With many routes, only those of its neighbours are tried, unless it would then need a vehicle of its own.
    """
    tally, best = draft.tally[0], 0
    tally.scans += 1
    nearby = min(_NEARBY, arcs.near.shape[1]) if tally.slots > _FEW_ROUTES else 0
    for index in range(nearby + tally.slots):
        if nearby and index == nearby and (best or (most < problem.vehicle_cost and below(rng, 8))):
            break
        route = draft.stops[arcs.near[customer, index]].route if index < nearby else index - nearby
        if route == UNPLACED:
            continue
        totals = draft.routes[route]
        if (
            totals.seen != tally.scans
            and totals.size
            and totals.load + problem.sites[customer].weight <= problem.capacity
        ):
            totals.seen = tally.scans
            most, after = _best_in_route(problem, arcs, draft, customer, route, most, rng)
            best = after or best
    return best


@inline_kernel
def _best_in_route(
    problem: Problem, arcs: Arcs, draft: Draft, customer: int, route: int, most: float, rng: np.ndarray
) -> tuple[float, int]:
    site, totals, out, into = problem.sites[customer], draft.routes[route], arcs.out[customer], arcs.into[customer]
    least_delay = problem.waiting_cost * max(0.0, site.service - totals.waiting)
    last_chance = problem.windows[site.last].closes
    best, before, here = 0, depot_of(draft, route), 0
    for _ in range(totals.size + 1):
        stop = draft.stops[before]
        if stop.departure > last_chance:
            break
        following = node_of(draft, stop.next)
        price = into[here] + out[following] - arcs.out[here, following]
        if price + least_delay < most and stop.departure + site.service <= draft.stops[stop.next].latest:
            start = earliest_start(problem, customer, stop.departure + problem.duration[here, customer])
            arrival = start + site.service + problem.duration[customer, following]
            if arrival <= draft.stops[stop.next].latest:
                push = arrival - stop.departure - problem.duration[here, following]
                if price + problem.waiting_cost * (push - totals.waiting) < most and uniform(rng) >= _BLINK:
                    if problem.waiting_cost:
                        price += problem.waiting_cost * _delay(problem, draft, stop.next, arrival, totals.back)
                    if price < most:
                        most, best = price, before
        before, here = stop.next, following
    return most, best


@inline_kernel
def _delay(problem: Problem, draft: Draft, stop: int, arrival: float, back: float) -> float:
    """How much later than `back` the vehicle returns if it reaches `stop` at `arrival`."""
    while node_of(draft, stop):
        old = draft.stops[stop]
        start = max(arrival, problem.windows[window_for(problem, old.window, arrival)].opens)
        departure = start + problem.sites[stop].service
        if departure == old.departure:
            return 0.0
        arrival, stop = departure + problem.duration[stop, node_of(draft, old.next)], old.next
    return arrival - back


@inline_kernel
def _link(draft: Draft, customer: int, after: int) -> None:
    stop = draft.stops[customer]
    stop.previous, stop.next, stop.route = after, draft.stops[after].next, draft.stops[after].route
    draft.stops[after].next = draft.stops[stop.next].previous = customer
    touch(draft, stop.route)


@inline_kernel
def _insert(problem: Problem, arcs: Arcs, draft: Draft, customer: int, after: int) -> None:
    """Link the customer, and update the times on either side only as far as they change."""
    stops, totals = draft.stops, draft.routes[draft.stops[after].route]
    here, following = node_of(draft, after), node_of(draft, stops[after].next)
    _link(draft, customer, after)
    back, stop, arrival = totals.back, customer, stops[after].departure + problem.duration[here, customer]
    while node_of(draft, stop):
        stops[stop].window = window = min(window_for(problem, stops[stop].window, arrival), problem.sites[stop].last)
        departure = max(arrival, problem.windows[window].opens) + problem.sites[stop].service
        if departure == stops[stop].departure and stop != customer:
            break
        stops[stop].departure = departure
        arrival, stop = departure + problem.duration[stop, node_of(draft, stops[stop].next)], stops[stop].next
    if not node_of(draft, stop):
        back = arrival
    stop = customer
    while node_of(draft, stop):
        latest = latest_at(problem, draft, stop)
        if latest == stops[stop].latest and stop != customer:
            break
        stops[stop].latest, stop = latest, stops[stop].previous
    detour = (
        problem.duration[here, customer] + problem.duration[customer, following] - problem.duration[here, following]
    )
    added = np.float64(arcs.out[here, customer]) + arcs.out[customer, following] - arcs.out[here, following]
    added += problem.waiting_cost * (back - totals.back)
    totals.waiting += back - totals.back - detour - problem.sites[customer].service
    totals.cost, totals.back, totals.size = totals.cost + added, back, totals.size + 1
    totals.load += problem.sites[customer].weight
    draft.tally[0].cost += added


@inline_kernel
def _open_route(problem: Problem, arcs: Arcs, draft: Draft, customer: int) -> None:
    route = 0
    while draft.routes[route].size:
        route += 1
    draft.tally[0].slots = max(draft.tally[0].slots, route + 1)
    _link(draft, customer, depot_of(draft, route))
    retime(problem, arcs, draft, route)
