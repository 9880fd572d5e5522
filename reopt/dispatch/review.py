"""A dispatched day so far, against its plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...core import TOLERANCE, Customer, Depot
from ...core.history import ordered_amounts
from ...core.review import DayTotals, Outcome, Review, ReviewedStop, VehicleReview
from ...kernels.day.step import RELOADED, SERVED
from ..routes import DayRoute
from .day import Day
from .orders import DayOrder
from .pairs import amount_of
from .vehicle import Logged, VehicleDay


class _Planned(NamedTuple):
    vehicle: int | None = None
    arrival: float | None = None


class _Ordered:
    """What each customer has ordered. A demand that `fit` has scaled must not be learnt from as the order."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self._amounts = ordered_amounts(day.instance)

    def by(self, customer: Customer) -> float:
        if customer.pair is not None:
            return amount_of(customer)
        node = self._day.instance.customer_node(customer.id)
        is_as_planned = node is not None and self._day.instance.customers[node - 1].demand == customer.demand
        return self._amounts[node - 1] if node and is_as_planned else customer.demand.likely


def review_of(day: Day, routes: Sequence[DayRoute]) -> Review:
    """Returns the day against the plan that has these routes."""
    planned = {
        str(route.places[state.node].id): _Planned(route.number, float(state.arrival))
        for route in routes
        for state in route.planned
        if state.activity == SERVED
    }
    by_number = {route.number: route for route in routes if route.order}
    ordered = _Ordered(day)
    stops: list[ReviewedStop] = []
    vehicles = []
    for number, vehicle in day.vehicles.items():
        has_finished = vehicle.has_left and not (vehicle.order or vehicle.is_broken_down)
        vehicle = vehicle.after_end() if has_finished else vehicle
        own = list(_stops_of(day, vehicle, by_number.get(number), planned, ordered))
        stops += own
        if own or number in by_number:
            vehicles.append(
                VehicleReview(
                    number,
                    vehicle.route.vehicle.name,
                    vehicle.route.vehicle.is_listed,
                    _planned_totals(by_number.get(number)),
                    _totals(vehicle, own),
                )
            )
    stops += (_unserved(order, planned, ordered) for order in day.orders.values() if order.status != "served")
    known = day.instance.customers
    without_order = [customer for customer in known if str(customer.id) not in day.orders]
    penalties = _penalties([customer for customer in known if str(customer.id) not in planned])
    actual_penalties = _penalties([*without_order, *(order.customer for order in day.unassigned)])
    return Review(
        stops=tuple(stops),
        vehicles=tuple(vehicles),
        planned=_sum_of([vehicle.planned for vehicle in vehicles], penalties),
        actual=_sum_of([vehicle.actual for vehicle in vehicles], actual_penalties),
        orders={order.customer.id: _state_of(order) for order in day.orders.values()},
        date=day.instance.date,
    )


def _stops_of(
    day: Day, vehicle: VehicleDay, route: DayRoute | None, planned: dict[str, _Planned], ordered: _Ordered
) -> Iterator[ReviewedStop]:
    before = None
    for logged in vehicle.log:
        state = logged.state
        as_planned = planned.get(str(logged.place.id), _Planned())
        if logged.outcome not in ("served", "short", "closed"):
            as_planned = _planned_at_depot(route, logged, logged is vehicle.log[-1])
        is_moving = before is not None and logged.outcome != "breakdown"
        stop = ReviewedStop(
            outcome=logged.outcome,
            place=logged.place.id,
            name=logged.place.name,
            vehicle=vehicle.number,
            planned_vehicle=as_planned.vehicle,
            planned_arrival=as_planned.arrival,
            arrival=float(state.arrival),
            start=float(state.start) if logged.outcome != "breakdown" else None,
            departure=float(state.clock) if logged.outcome != "breakdown" else None,
            reported_arrival=logged.arrival,
            reported_departure=logged.departure,
            is_new=not _is_in_instance(day, logged.place),
            distance=float(state.distance - before.distance) if is_moving and before else 0.0,
            driving=float(state.driving - before.driving) if is_moving and before else 0.0,
            rested=logged.rested,
            paused=float(logged.paused),
            delivered=logged.delivered,
            collected=logged.collected,
        )
        before = state
        if logged.outcome in ("served", "closed") and isinstance(logged.place, Customer):
            stop = replace(stop, pair=logged.place.pair, role=logged.place.role)
        yield _as_served(stop, logged, ordered) if logged.outcome == "served" else stop


def _planned_at_depot(route: DayRoute | None, logged: Logged, is_last: bool) -> _Planned:
    if route and logged.outcome == "start":
        return _Planned(route.number, float(route.start.clock))
    if route and logged.outcome == "end" and is_last:
        return _Planned(route.number, float(route.planned[-1].arrival))
    return _Planned()


def _as_served(stop: ReviewedStop, logged: Logged, ordered: _Ordered) -> ReviewedStop:
    customer = logged.place
    assert isinstance(customer, Customer)
    late = float(logged.state.start) - customer.windows[-1][1]
    return replace(
        stop,
        minutes_late=late if late > TOLERANCE else 0.0,
        ordered=ordered.by(customer),
        wanted=logged.wanted,
        windows=tuple(customer.windows),
        not_before=logged.not_before,
    )


def _unserved(order: DayOrder, planned: dict[str, _Planned], ordered: _Ordered) -> ReviewedStop:
    customer = order.customer
    as_planned = planned.get(str(customer.id), _Planned())
    return ReviewedStop(
        outcome=_state_of(order),
        place=customer.id,
        name=customer.name,
        vehicle=order.vehicle,
        planned_vehicle=as_planned.vehicle,
        planned_arrival=as_planned.arrival,
        ordered=ordered.by(customer),
        wanted=order.wanted,
        windows=tuple(customer.windows),
        not_before=order.not_before,
        pair=customer.pair,
        role=customer.role,
    )


def _state_of(order: DayOrder) -> Outcome:
    return "unassigned" if order.is_open and order.vehicle is None else order.status


def _is_in_instance(day: Day, place: Depot | Customer) -> bool:
    node = day.instance.node(place.id)
    return node is not None and day.instance.places[node] is place


def _planned_totals(route: DayRoute | None) -> DayTotals:
    if route is None:
        return DayTotals()
    served = [state for state in route.planned if state.activity == SERVED]
    places = [route.places[state.node] for state in served]
    delays = [
        state.start - place.windows[-1][1]
        for state, place in zip(served, places, strict=True)
        if state.is_late and isinstance(place, Customer)
    ]
    in_pairs = [amount_of(place) for place in places if isinstance(place, Customer) and place.role == "delivery"]
    return DayTotals(
        start=float(route.start.clock),
        end=float(route.planned[-1].clock),
        served=len(served),
        delivered=math.fsum([*(demand.likely for demand in route.fuzzy_demands), *in_pairs]),
        distance=float(route.planned[-1].distance),
        reloads=sum(state.activity == RELOADED for state in route.planned),
        late_customers=len(delays),
        minutes_late=math.fsum(delays),
        cost=route.planned_cost,
    )


def _totals(vehicle: VehicleDay, stops: Sequence[ReviewedStop]) -> DayTotals:
    if not stops:
        return DayTotals()
    return DayTotals(
        start=stops[0].departure,
        end=stops[-1].departure or stops[-1].arrival,
        served=sum(stop.outcome == "served" for stop in stops),
        delivered=math.fsum(stop.delivered for stop in stops),
        distance=math.fsum(stop.distance for stop in stops),
        reloads=sum(stop.outcome == "reload" for stop in stops),
        late_customers=sum(stop.minutes_late > 0 for stop in stops),
        minutes_late=math.fsum(stop.minutes_late for stop in stops),
        cost=vehicle.route.vehicle.vehicle_cost + float(vehicle.log[-1].state.cost),
    )


def _sum_of(totals: Sequence[DayTotals], penalties: float) -> DayTotals:
    return DayTotals(
        start=min((one.start for one in totals if one.start is not None), default=None),
        end=max((one.end for one in totals if one.end is not None), default=None),
        served=sum(one.served for one in totals),
        delivered=math.fsum(one.delivered for one in totals),
        distance=math.fsum(one.distance for one in totals),
        reloads=sum(one.reloads for one in totals),
        late_customers=sum(one.late_customers for one in totals),
        minutes_late=math.fsum(one.minutes_late for one in totals),
        cost=math.fsum(one.cost for one in totals) + penalties,
    )


def _penalties(customers: Sequence[Customer]) -> float:
    return math.fsum(customer.penalty or 0.0 for customer in customers)
