"""The vehicles that a re-plan can use, each with the state in which it is free to take other orders."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from ...core import TOLERANCE, Customer, Depot, Id
from ...core.fleet import Vehicle
from ...core.loading import has_only_returns
from ...core.route_start import RouteStart
from ..dispatch.advisers import Advisers
from ..dispatch.day import Day
from ..dispatch.forecast import Learnt
from ..dispatch.vehicle import VehicleDay, at_time
from ..route_arrays import DEPOT, Order

JOINING = 0
"""In the place of a number, for a vehicle that is not in the day yet."""


class Resource(NamedTuple):
    """One vehicle of the day, or some alike ones that could join it.

    Attributes:
        rows: Its row of the fleet, or one for each of those that could join.
        reported: The vehicle at its last report, or None if it is not in the day.
        present: The same at the present time.
        place, start: Where and how it is free for other orders. The start's own `place` is still to be filled in.
        order: Its visits from there on, as it is advised to make them.
        packed: The packed orders that it has on board, by id as text.
        recall_cost: If it has finished and set off, what it costs to have it ready again, beyond its way to its end.
        carried: The deliveries of the pairs that it has on board by then, by id as text, with the amounts.
    """

    rows: tuple[Vehicle, ...]
    reported: VehicleDay | None
    present: VehicleDay | None
    place: Depot | Customer
    start: RouteStart
    order: Order = ()
    packed: frozenset[str] = frozenset()
    recall_cost: float | None = None
    carried: Mapping[str, float] = MappingProxyType({})

    @property
    def number(self) -> int:
        return self.reported.number if self.reported else JOINING

    @property
    def title(self) -> str:
        return self.reported.route.title if self.reported else self.rows[0].title

    @property
    def progress(self) -> tuple[bool, Id | None]:
        """Whether it has left for its depot since its last report, and the customer that it has left for."""
        if self.reported is None or self.present is None:
            return False, None
        since = self.present.log[len(self.reported.log) :]
        heading_for = self.present.label(self.present.order[0]) if self.present.is_under_way else None
        return any(logged.outcome == "reload" for logged in since), heading_for


def resource_of(day: Day, reported: VehicleDay, advisers: Advisers, learnt: Learnt, now: float) -> Resource:
    """Returns a vehicle of the day, which has followed its advice from its last report until `now`."""
    row = reported.route.vehicle
    choice = advisers.choice(reported, learnt)
    order = choice.order
    present = at_time(reported, choice, now).free_to_choose() if order else reported
    if not present.has_left:
        departure = max(now, float(present.state.clock)) if order else now
        return Resource((row,), reported, present, present.place, _at_depot(row, departure, reported.number), order)
    packed = present.on_board if day.maker.is_packed else frozenset()
    free = present
    recall_cost = None
    if present.is_under_way:
        free = _after_next_stop(present)
        order = order[1:]
    elif not order and present.has_set_off(now):
        free = present.called_back(now)
        recall_cost = float(free.state.cost - present.after_end().state.cost)
        if free.state.node == DEPOT and free.state.arrival <= now:  # It has brought back what it could not deliver.
            packed = frozenset()
    start = _on_the_road(day, free)
    return Resource((row,), reported, present, free.place, start, order, packed, recall_cost, free.carried)


def joining(day: Day, now: float, most: int) -> Iterator[Resource]:
    """Yields the vehicles that are not in the day and could still leave: of each pool up to the `most`."""
    taken = Counter(vehicle.route.vehicle.name for vehicle in day.vehicles.values())
    most = int(min(most, room_in_fleet(day)))
    for pool in day.instance.pools:
        rows = [row for row in pool for _ in range(int(min(most, max(0, row.count - taken[row.name]))))][:most]
        if rows and can_leave(rows[0], now):
            yield Resource(
                tuple(rows), None, None, day.instance.places[rows[0].start], _at_depot(rows[0], now, JOINING)
            )


def is_available(day: Day, vehicle: VehicleDay, now: float) -> bool:
    """Returns whether a vehicle of the day can take orders. An empty route may stand for one that drives another."""
    if not vehicle.is_idle:
        return not vehicle.is_broken_down
    row = vehicle.route.vehicle
    alike = [other for other in day.vehicles.values() if other.route.vehicle.name == row.name]
    ahead = sum(not other.is_idle or other.is_broken_down or other.number < vehicle.number for other in alike)
    return not vehicle.is_broken_down and ahead < row.count and room_in_fleet(day) > 0 and can_leave(row, now)


def room_in_fleet(day: Day) -> float:
    """Returns how many more vehicles may be used under the instance's limit."""
    return (day.instance.vehicles or math.inf) - sum(not vehicle.is_idle for vehicle in day.vehicles.values())


def can_leave(row: Vehicle, now: float) -> bool:
    """Returns whether a vehicle may still begin its day."""
    return now <= min(row.hours[1], row.shift[1]) + TOLERANCE


def _at_depot(row: Vehicle, now: float, number: int) -> RouteStart:
    start = RouteStart.at_depot(_without_closing(row), now)
    return replace(start, number=number, overtime_from=min(row.deadline, start.clock + row.max_duration))


def _after_next_stop(vehicle: VehicleDay) -> VehicleDay:
    """Returns the vehicle after the stop that it is heading for, which takes its crisp equivalent or all the rest."""
    visit = vehicle.order[0]
    weight = vehicle.known.get(visit, float(vehicle.route.problem.places.sites[visit]["weight"]))
    state, _ = vehicle.leg(visit, min(weight, vehicle.state.cargo.load))
    served = vehicle.log[-1]._replace(outcome="served", place=vehicle.route.places[visit], state=state)
    return replace(vehicle.after_step(visit, state), log=(*vehicle.log, served))


def _on_the_road(day: Day, vehicle: VehicleDay) -> RouteStart:
    row = vehicle.route.vehicle
    state = vehicle.state
    served = _served_since_loading(vehicle)
    loads = {name: limit - sum(one.load_of(name) for one in served if one.pair is None) for name, limit in row.limits}
    carried: Counter[str] = Counter()
    for delivery in vehicle.carried:
        carried.update(dict(day.orders[delivery].pair_loads))
    for customer in filter(has_only_returns, served) if day.has_pairs else ():
        carried.update(dict(customer.loads))
    departure = float(vehicle.route.start.clock)
    is_at_depot = state.node == DEPOT
    return RouteStart(
        _without_closing(row),
        place=row.start,
        clock=float(state.clock),
        goods=row.capacity - float(state.cargo.carried) if is_at_depot else float(state.cargo.load),
        returns=float(state.cargo.returns),
        loads=tuple(loads.items()),
        carried=tuple(sorted(carried.items())),
        departure=departure,
        distance=float(state.distance),
        driving=float(state.driving),
        stops=sum(logged.outcome == "served" for logged in vehicle.log),
        owes_break=bool(state.owes_break),
        number=vehicle.number,
        overtime_from=min(row.deadline, departure + row.max_duration),
        has_packed_goods=day.maker.is_packed and not is_at_depot,
        can_load=day.has_pairs and is_at_depot,
    )


def _served_since_loading(vehicle: VehicleDay) -> list[Customer]:
    served: list[Customer] = []
    for logged in vehicle.log:
        if logged.outcome == "reload":
            served = []
        elif logged.outcome == "served" and isinstance(logged.place, Customer):
            served.append(logged.place)
    return served


def _without_closing(row: Vehicle) -> Vehicle:
    """On the day a depot's closing is soft, as the windows are. A shift is not."""
    return replace(row, hours=(row.hours[0], math.inf), closing=math.inf)
