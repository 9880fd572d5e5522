"""A re-plan: the fleet search from the vehicles' present states, judged by expected cost."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import Id
from ...core.budget import Budget
from ...core.errors import listed
from ...heuristics.from_starts import search_from
from ...uncertainty.learning import slowness_of
from ..dispatch.entries import Change, NewRoute
from ..dispatch.news import delays_in
from ..results import Move, Proposal
from .insertion import objection_of
from .margins import Margins, with_margins
from .outlook import Judge, Outlook
from .problem import Replanning
from .sharing import Comparison, Sharing, routes_of, sharing_of, slots_of, standard_error
from .starts import Resource, is_available, joining, room_in_fleet

_ITERATIONS_AN_ORDER = 400
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 12_000, 100_000  # Of all searches together.
_SHORT_ROUTE = 4  # Stops. With pairs, an iteration on longer routes takes so much longer that there are fewer.
_SEARCH_SHARE = 0.6  # Of a time limit. The rest is for driving the routes that are found.
_CAREFUL_ALPHA = 0.95
_MARGIN = 0.4  # Of a drive's or a service's standard deviation, by which a careful search lengthens each.
_MARGINS_FOR_A_PROMISE = (0.7, 1.5)


def propose(judge: Judge, move_cost: float, time_limit: float | None, has_begun: bool) -> tuple[Proposal, Change]:
    """Returns the best way found to share out all open orders, and the entry that puts it into effect.

    Without a `time_limit` the work is counted, so that one day gives one proposal. Until the day `has_begun`, reloads
    are planned only if the instance allows them.
    """
    budget = Budget(time_limit)
    day = judge.day
    resources = [judge.resource(one.number) for one in day.vehicles.values() if is_available(day, one, judge.now)]
    open_orders = len(day.unassigned) + sum(len(resource.order) for resource in resources)
    resources += joining(day, judge.now, open_orders)
    if not (open_orders and resources):
        outlooks = {resource.number: judge.going_on(resource) for resource in resources}
        costs = sum((outlook.costs for outlook in outlooks.values()), np.zeros(judge.days))
        reasons = {order.customer.id: "no vehicle is left" for order in day.unassigned}
        return _proposal(judge, outlooks, costs, costs, reasons), Change(judge.now, ())
    may_reload = day.instance.reloads or has_begun or any(resource.start.is_out for resource in resources)
    replanning = Replanning(
        day,
        judge.now,
        resources,
        day.unassigned,
        move_cost=move_cost,
        may_reload=may_reload,
        policy=judge.advisers.policy,
    )
    comparison = Comparison(replanning, judge, move_cost)
    searches = list(_margins(judge))
    best = comparison.going_on
    for margins in searches if day.unassigned else ():
        if margins is searches[0] or margins.has_hard_windows:
            best = comparison.best_of(best, _inserted(replanning, margins, comparison.going_on))
    before = comparison.costs_of(best)
    iterations = _iterations_for(replanning) // len(searches)
    for index, margins in enumerate(searches):
        share = Budget(None, iterations) if time_limit is None else budget.part(_SEARCH_SHARE / (len(searches) - index))
        if index == 0 or budget.left:
            best = comparison.best_of(best, _searched(replanning, margins, best, share))
    outlooks, routes = _numbered(judge, resources, comparison, best)
    proposal = _proposal(judge, outlooks, comparison.costs_of(best), before, _reasons(replanning, best))
    return proposal, Change(judge.now, tuple(routes))


def _iterations_for(replanning: Replanning) -> int:
    """Returns those of all searches together. A pair is priced by measuring its route for each two positions."""
    orders = len(replanning.orders)
    iterations = int(np.clip(_ITERATIONS_AN_ORDER * orders, _FEWEST_ITERATIONS, _MOST_ITERATIONS))
    if not replanning.instance.pairs:
        return iterations
    stops_a_route = orders / max(1, sum(map(bool, replanning.present)))
    return int(iterations / max(1.0, stops_a_route / _SHORT_ROUTE))


def _margins(judge: Judge) -> Iterator[Margins]:
    """Yields how each search sees the day: as it is expected, with margins for what is uncertain, and for a promise."""
    noise = judge.day.instance.noise
    pace = float(slowness_of(noise, judge.learnt.slow.belief()))

    def padded(deviations: float, has_hard_windows: bool) -> Margins:
        drives = pace * (1 + deviations * noise.travel)
        return Margins(drives, 1 + deviations * noise.service, _CAREFUL_ALPHA, has_hard_windows)

    yield Margins(pace)
    if judge.days > 1:
        yield padded(_MARGIN, False)
    if judge.max_late is not None:
        yield from dict.fromkeys(padded(deviations, True) for deviations in _MARGINS_FOR_A_PROMISE)


def _searched(replanning: Replanning, margins: Margins, start: Sharing, budget: Budget) -> Sharing:
    """Returns what a search finds. Orders that do not keep hard windows are then inserted late."""
    working = sum(bool(resource.order) or resource.start.is_out for resource in replanning.resources)
    fleet = int(min(working + max(0, room_in_fleet(replanning.day)), len(replanning.orders)))
    problem = with_margins(replanning.strict, replanning.instance.demands, replanning.present, margins)
    best = search_from(problem, routes_of(start), max(1, fleet), budget)
    found = sharing_of(best.routes) if best.found else start
    is_complete = len(slots_of(found)) == len(replanning.orders)
    return _inserted(replanning, Margins(), found) if margins.has_hard_windows and not is_complete else found


def _inserted(replanning: Replanning, margins: Margins, start: Sharing) -> Sharing:
    """Returns the sharing with the orders that it lacks inserted one by one, as a search's first iteration does."""
    return _searched(replanning, margins, start, Budget(None, 1))


def _numbered(
    judge: Judge, resources: Sequence[Resource], comparison: Comparison, sharing: Sharing
) -> tuple[dict[int, Outlook], list[NewRoute]]:
    """Returns each vehicle's outlook by its number, and the routes that are new. Those that join get the next ones."""
    outlooks = {}
    routes = []
    last_number = len(judge.day.vehicles)
    in_the_day = [(index, 0) for index, resource in enumerate(resources) if resource.reported]
    for slot in sorted({*in_the_day, *sharing}):
        last_number += slot not in in_the_day
        stops = sharing.get(slot, ())
        outlooks[resources[slot[0]].number or last_number] = comparison.outlook_of(slot, stops)
        if route := comparison.route_of(slot, stops, last_number):
            routes.append(route)
    return outlooks, routes


def _reasons(replanning: Replanning, sharing: Sharing) -> dict[Id, str]:
    """Returns why each order is left without a vehicle."""
    served = slots_of(sharing)
    reasons = {}
    for number, order in enumerate(replanning.orders, 1):
        if number in served:
            continue
        if replanning.is_optional(number):
            reasons[order.customer.id] = f"it is left out at its penalty of {order.customer.penalty:g}"
            continue
        resources = range(min(len(replanning.resources), 11))  # A list names ten, and says that there are more.
        objections = [objection_of(replanning, index, number, sharing.get((index, 0), ())) for index in resources]
        reasons[order.customer.id] = listed(objections, separator="; ")
    return reasons


def _proposal(
    judge: Judge, outlooks: dict[int, Outlook], costs: np.ndarray, before: np.ndarray, unassigned: dict[Id, str]
) -> Proposal:
    day = judge.day
    orders: dict[int, tuple[Id, ...]] = dict.fromkeys(day.vehicles, ())
    names = {number: vehicle.route.listed_name for number, vehicle in day.vehicles.items()}
    reloads: dict[int, int] = {}
    late: dict[Id, float] = {}
    for number, (vehicle, choice, *_) in outlooks.items():
        if vehicle and choice.order:
            orders[number] = tuple(map(vehicle.label, choice.order))
            names[number] = vehicle.route.listed_name
            likely, _ = judge.advisers.likely_day(vehicle, judge.learnt, choice)
            reloads[number] = sum(activity.type == "reload" for activity in likely)
            late |= delays_in(likely)
    given = {str(customer): number for number, own in orders.items() for customer in own}
    moves = [
        Move(order.customer.id, order.vehicle, given.get(label))
        for label, order in day.orders.items()
        if order.is_open and order.vehicle != given.get(label)
    ]
    savings = before - costs if before is not costs else np.zeros(1)
    return Proposal(
        time=judge.now,
        orders=orders,
        moved=tuple(move.customer for move in moves if move.origin and move.vehicle),
        expected_cost=float(costs.mean()),
        saving=float(savings.mean()),
        standard_error=standard_error(savings),
        days=judge.days,
        moves=tuple(moves),
        names=names,
        joining=tuple(number for number in orders if number not in day.vehicles),
        reloads=reloads,
        late=late,
        late_chances={one: chance for outlook in outlooks.values() for one, chance in outlook.late.items() if chance},
        broken_promises=tuple(one for outlook in outlooks.values() for one in judge.broken_promises(outlook)),
        unassigned=unassigned,
    )
