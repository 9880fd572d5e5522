"""One vehicle's day so far, and the legs by which the day engine takes it further."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...core import TOLERANCE, Customer, Depot, Id
from ...core.review import Outcome
from ...kernels.day.problem import END, leg_to, stay_at, waiting_cost
from ...kernels.day.step import (
    NO_BREAK,
    STARTED,
    Call,
    State,
    break_delay,
    is_short,
    step,
    with_load,
    with_pair_carried,
)
from ...kernels.tours import RELOAD
from ...uncertainty.learning import Evidence
from ..cargo import loading
from ..days import break_on_the_way
from ..route_arrays import DEPOT, Order
from ..routes import DayRoute
from .entries import PlaceRoads

CLOCK_ROUNDING = 1.0
"""Minutes by which a reported time may be off, since people give times to the minute."""


class Logged(NamedTuple):
    """One thing that a vehicle has done, and its `state` afterwards.

    Attributes:
        rested: The minutes by which a break put off its arrival.
        paused: The minutes for which it stood there without work, and unpaid.
        arrival, departure: As the driver has reported them. The state's times are otherwise reckoned.
        not_before: The order was not to be served earlier.
        wanted: All that the customer wants, and `delivered` what it got on this visit.
        collected: The returns or the amount of a pair that were taken on.
    """

    outcome: Outcome
    place: Depot | Customer
    state: State
    rested: float = 0.0
    paused: float = 0.0
    arrival: float | None = None
    departure: float | None = None
    not_before: float = 0.0
    wanted: float | None = None
    delivered: float = 0.0
    collected: float = 0.0


class Choice(NamedTuple):
    """Whether the vehicle `reloads` first, and the `order` in which it then goes on."""

    reloads: bool
    order: Order


@dataclass(frozen=True)
class VehicleDay:
    """A vehicle at its last stop.

    Attributes:
        route: It is made anew whenever the vehicle gains an order. Its first customer is then where the vehicle was.
        stored: For each visit of the route, the number under which the journal knows it.
        order: The visits that are left.
        known: By visit, the demands that it has seen, or what is still owed of them.
        log: What it has done. It is empty until the vehicle has left its depot.
        news: What its latest entry has brought, in words.
        is_under_way: Whether it has left for the first visit of its order, and so keeps that.
        was_short: Whether it had to fetch more for the customer that it has just served.
        on_board: The orders, by id as text, that it loaded when it last left its depot, and has still.
        carried: The deliveries of the pairs that it has on board, by id as text, with the amounts picked up.
        loads_only_orders: Whether it loads no more than its orders can need. Packed goods leave the rest to pairs.
        gained: The number of orders that it has been given during the day.
        roads: From the map, for those of its places that the instance lacks.
        traffic, busy: What its reported times and demands say of the day.
        clock_error: The standard error of its clock, or None once that is only reckoned.
    """

    route: DayRoute
    stored: Sequence[int]
    state: State
    order: Order
    known: dict[int, float] = field(default_factory=dict)
    log: tuple[Logged, ...] = ()
    news: tuple[str, ...] = ()
    is_under_way: bool = False
    is_broken_down: bool = False
    has_reloaded: bool = False
    was_short: bool = False
    on_board: frozenset[str] = frozenset()
    carried: dict[str, float] = field(default_factory=dict)
    loads_only_orders: bool = False
    gained: int = 0
    roads: tuple[PlaceRoads, ...] = ()
    traffic: Evidence = field(default_factory=Evidence)
    busy: Evidence = field(default_factory=Evidence)
    clock_error: float | None = 0.0

    @property
    def number(self) -> int:
        return self.route.number

    @property
    def place(self) -> Depot | Customer:
        return self.route.places[self.state.node]

    @property
    def has_left(self) -> bool:
        """Whether it has begun its day, so that its vehicle cost is spent."""
        return bool(self.log)

    @property
    def is_at_depot(self) -> bool:
        """Whether the last thing that it has done is to load."""
        return self.state.node == DEPOT

    @property
    def has_failed(self) -> bool:
        """Whether it could not serve the customer where it is, and so goes to the depot next."""
        return is_short(self.state)

    @property
    def is_idle(self) -> bool:
        """Whether it has not left the depot, and has no reason to."""
        return not self.has_left and not self.order

    @property
    def last_report(self) -> float:
        """The latest time that its driver has given."""
        return max((time or 0.0 for one in self.log for time in (one.arrival, one.departure)), default=0.0)

    @property
    def last_arrival(self) -> float:
        """When it came to its last customer, as reported or reckoned."""
        return max([0.0, *(float(one.state.arrival) for one in self.log if isinstance(one.place, Customer))])

    def label(self, visit: int) -> Id:
        return self.route.places[visit].id

    def trip_of(self, visit: int) -> int:
        return int(self.route.arrays.visits[visit]["trip"])

    def open_stop(self, customer: Id) -> int | None:
        """Returns the visit to this customer, if it is still to be made."""
        return next((visit for visit in self.order if str(self.label(visit)) == str(customer)), None)

    def is_pair_stop(self, visit: int) -> bool:
        return bool(self.route.arrays.visits[visit]["opened"])

    def partner_of(self, visit: int) -> int:
        """Returns the visit to the other stop of its pair, or `NO_PARTNER` if the route has none."""
        return int(self.route.arrays.visits[visit]["partner"])

    def awaits_pickup(self, visit: int) -> bool:
        """Returns whether this is the delivery of a pair that the vehicle does not have on board."""
        return bool(self.route.arrays.visits[visit]["opened"] < 0) and str(self.label(visit)) not in self.carried

    def most_wanted(self, owed: float = 0.0) -> float:
        """Returns the most goods that the orders of its next trip can need, if the first is `owed` at least so much."""
        trip = [visit for visit in self.order if self.trip_of(visit) == self.trip_of(self.order[0])]
        first, *later = [self.known.get(visit, self.route.demands[visit].most) for visit in trip] or [0.0]
        return max(first, owed) + math.fsum(later)

    def as_stored(self, order: Order) -> Order:
        return tuple(self.stored[visit] for visit in order)

    def has_set_off(self, now: float) -> bool:
        """Returns whether it is on the road again at this time. A vehicle leaves as soon as it can."""
        has_reported_leaving = bool(self.log) and self.log[-1].departure is not None and self.state.clock <= now
        return self.is_under_way or has_reported_leaving or self.state.clock < now - TOLERANCE

    def with_latest(self, **changes: Any) -> "VehicleDay":
        """Returns the vehicle with some fields changed in the last item of its log."""
        return replace(self, log=(*self.log[:-1], self.log[-1]._replace(**changes)))

    def loaded(self, owed: float = 0.0) -> "VehicleDay":
        """Returns the vehicle with the load for its order, if it is at the depot. See `loading` for `owed`."""
        if self.state.node != DEPOT:
            return self
        load = loading(self.route.arrays, np.array(self.order, np.int64), self.state.cargo.carried, owed)
        if self.loads_only_orders:
            load = min(load, self.most_wanted(owed))
        return replace(self, state=with_load(self.state, load))

    def with_ordered_goods_only(self) -> "VehicleDay":
        """Returns the vehicle as one that `loads_only_orders`, and has done so at its last loading too."""
        cargo = self.state.cargo
        cargo = cargo._replace(load=min(cargo.load, self.most_wanted()))
        return replace(self, loads_only_orders=True, state=self.state._replace(cargo=cargo)).loaded()

    def after_step(self, visit: int, state: State) -> "VehicleDay":
        """Returns the vehicle in the state that a `leg` to a customer has led to, with the pairs that it then has."""
        carried = dict(self.carried)
        opened = self.route.arrays.visits[visit]["opened"]
        if opened > 0:
            carried[str(self.label(self.partner_of(visit)))] = float(state.cargo.returns - self.state.cargo.returns)
        elif opened < 0:
            del carried[str(self.label(visit))]
        return replace(self, state=state, carried=carried)

    def with_pair_as_returns(self, delivery: str) -> "VehicleDay":
        """Returns the vehicle once a pair on board is not to be delivered, and so goes back to the depot."""
        carried = {label: amount for label, amount in self.carried.items() if label != delivery}
        cargo = self.state.cargo._replace(carried=math.fsum(carried.values()))
        return replace(self, carried=carried, state=self.state._replace(cargo=cargo)).loaded()

    def leaving_for(self, visit: int) -> "VehicleDay":
        """Returns the vehicle as it sets off for a customer. At the depot it has loaded the orders of that trip."""
        if self.state.node != DEPOT or self.is_under_way:
            return self
        trip = [one for one in self.order if self.trip_of(one) == self.trip_of(visit)]
        on_board = frozenset(str(self.label(one)) for one in trip if not self.is_pair_stop(one))
        return replace(self, log=self._begun_log(), on_board=on_board)

    def after_reload(self) -> "VehicleDay":
        """Returns the vehicle once it has driven to its depot and reloaded."""
        state, rested = self.leg(RELOAD)
        log = *self._begun_log(), Logged("reload", self.route.places[DEPOT], state, rested)
        at_depot = replace(self, state=state, log=log, is_under_way=False, has_reloaded=True)
        return replace(at_depot, clock_error=None).loaded()

    def after_end(self) -> "VehicleDay":
        """Returns the vehicle once it has driven to the end of its route."""
        state, rested = self.leg(END)
        return replace(self, state=state, log=(*self.log, Logged("end", self.route.places[state.node], state, rested)))

    def free_to_choose(self) -> "VehicleDay":
        """Returns the vehicle where it can next choose where to go: after a failure, that is at the depot."""
        return self.after_reload() if self.has_failed else self

    def heading_for(self, visit: int, now: float) -> "VehicleDay":
        """Returns the vehicle on its way to this customer, which it does not reach before `now`."""
        order = (visit, *(other for other in self.order if other != visit))
        return replace(self.leaving_for(visit), order=order, is_under_way=True).held_up(now)

    def held_up(self, now: float) -> "VehicleDay":
        """Returns the vehicle with its next drive drawn out, so that it does not arrive before `now`."""
        delay = now - float(self.leg(self.order[0])[0].arrival) if now > self.state.clock else 0.0
        if delay <= 0:
            return self
        cost = self.state.cost + self.route.problem.minute_cost * delay
        return replace(self, state=self.state._replace(clock=self.state.clock + delay, cost=cost), clock_error=None)

    def called_back(self, now: float) -> "VehicleDay":
        """Returns a vehicle that had finished, when it gets work again. Meanwhile it has gone to its route's end."""
        if not self.has_set_off(now):
            return self
        vehicle = self
        ready = now
        if self.route.vehicle.end == self.route.vehicle.start:
            vehicle = self if self.state.node == DEPOT else self.after_reload()
            ready += self.route.problem.reload_minutes
        elif self.route.vehicle.end is not None:
            vehicle = self.after_end()
            overtime = stay_at(self.route.problem, END, vehicle.state.arrival).cost  # That is paid at its true end.
            vehicle = replace(
                vehicle, state=vehicle.state._replace(activity=STARTED, cost=vehicle.state.cost - overtime)
            )
        return vehicle.paused_until(ready)

    def paused_until(self, time: float) -> "VehicleDay":
        """Returns the vehicle after it has stood unpaid until this time. A long enough pause is its break."""
        state = self.state
        if time <= state.clock:
            return self
        rule = self.route.problem.break_rule
        has_rested = time >= max(state.clock, rule.opens) + rule.minutes
        vehicle = self.with_latest(paused=self.log[-1].paused + time - state.clock) if self.has_left else self
        state = state._replace(clock=time, owes_break=state.owes_break and not has_rested)
        return replace(vehicle, state=state, clock_error=None)

    def leg(
        self, stop: int, demand: float = 0.0, reported: float | None = None, pickup: float | None = None
    ) -> tuple[State, float]:
        """Returns the state after one step, and the minutes by which a break has put off the arrival.

        Times are as planned unless the arrival is `reported`, and so are the returns unless the `pickup` is given.
        """
        if pickup is None:
            pickup = float(self.route.arrays.visits[stop]["pickup"])
        if self.route.arrays.visits[stop]["opened"] < 0:
            pickup = -self.carried[str(self.label(stop))]
        after, rested = self._timed_leg(stop, demand, reported, pickup)
        return with_pair_carried(self.state, after) if self.is_pair_stop(stop) else after, rested

    def _timed_leg(self, stop: int, demand: float, reported: float | None, pickup: float) -> tuple[State, float]:
        problem = self.route.problem
        state = self.state
        drive = float(leg_to(problem, state.node, stop).minutes)
        break_start = self._advised_break(state.clock, stop, drive)
        is_known = stop in self.known or state.cargo.handed_over > 0
        call = Call(stop, demand, pickup, is_known, drive, 1.0, break_start)
        delay = float(break_delay(problem, state.clock + drive, break_start)) if drive < math.inf else 0.0
        if reported is None:
            return step(problem, state, call), delay
        # The drive is over at the reported time, so the step begins there.
        driving = drive if drive < math.inf else 0.0
        elapsed = reported - state.clock if state.clock < math.inf else 0.0
        paid = problem.minute_cost * elapsed + problem.driving_cost * driving
        arrived = state._replace(clock=reported, driving=state.driving + drive, cost=state.cost + paid)
        if break_start != NO_BREAK and reported >= state.clock + drive + delay - CLOCK_ROUNDING:  # It left room for it.
            waited = waiting_cost(problem, delay) - problem.minute_cost * delay
            rested = arrived._replace(owes_break=False, cost=arrived.cost + waited)
            after = step(problem, rested, call._replace(drive=0.0, break_start=NO_BREAK))
            return after._replace(break_start=break_start), delay
        if break_start != NO_BREAK or self._advised_break(reported - drive, stop, drive) != NO_BREAK:
            break_start = max(reported, problem.break_rule.opens)
        after = step(problem, arrived, call._replace(drive=0.0, break_start=break_start))
        return after, float(break_delay(problem, reported, break_start))

    def _begun_log(self) -> tuple[Logged, ...]:
        return self.log or (Logged("start", self.place, self.state),)

    def _advised_break(self, clock: float, stop: int, drive: float) -> float:
        if not self.state.owes_break:
            return NO_BREAK
        order = np.array(self.order, np.int64)
        return break_on_the_way(self.route.arrays, self.state.node, float(clock), stop, order, drive, False)


def at_time(vehicle: VehicleDay, choice: Choice, now: float) -> VehicleDay:
    """Returns a vehicle with open orders as it is at this time, if it has followed the `choice` since its last report.

    An arrival that has not been reported has not happened. Reloads are not reported, and go as planned.
    """
    if not vehicle.has_set_off(now):
        return vehicle
    vehicle = replace(vehicle, order=choice.order)
    if choice.reloads:
        vehicle = vehicle.after_reload()
    return vehicle.heading_for(choice.order[0], now) if vehicle.has_set_off(now) else vehicle
