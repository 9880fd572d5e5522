"""One vehicle's day in a trace, replayed from the rules of stage two."""

import math

from ..core import TOLERANCE, Event, Id, Instance
from ..core.fleet import Vehicle
from ..core.pairs import Pair
from .findings import Violation
from .timetable import owes_break, window_at

_FILLED = 0.999  # Of the capacity. Pairs that take more leave no room for goods.


def serve(instance: Instance, node: int, arrival: float, minutes: float | None = None) -> tuple[float, float, bool]:
    """Departure, cost and lateness of a service under soft windows. By default it takes the planned `minutes`."""
    customer = instance.customers[node - 1]
    opens, closes = window_at(customer.windows, arrival)
    start = max(arrival, opens)
    late = arrival > closes + TOLERANCE
    return (
        start + (customer.service if minutes is None else minutes),
        (instance.costs.late * (arrival - closes) if late else instance.costs.waiting * (start - arrival)) / 60,
        late,
    )


def overtime_cost(instance: Instance, end: float, deadline: float) -> float:
    return instance.costs.late * (end - deadline) / 60 if end > deadline + TOLERANCE else 0.0


class VehicleDay:
    """One vehicle's day, replayed. One that `foresees` the demands need not fail to learn of them."""

    def __init__(
        self,
        instance: Instance,
        number: int,
        events: tuple[Event, ...],
        vehicle: Vehicle,
        departure: float,
        foresees: bool,
    ) -> None:
        self._foresees = foresees
        self._instance = instance
        self._number = number
        self.vehicle = vehicle
        self._node = vehicle.start
        self._clock = departure
        self._load = vehicle.capacity
        self._distance = 0.0
        self._driving = 0.0
        self._owed: dict[int, float] = {}
        self._seen: dict[int, float] = {}
        self._fetching_for: Id | None = None  # After a partial delivery.
        self.cost = vehicle.vehicle_cost
        self.late = 0
        self.violations: list[Violation] = []
        self.uncollected = 0.0
        self.late_breaks = 0
        self._has_returns = "returns" in instance.route_rules or bool(instance.pairs)
        self._returns = 0.0  # On board.
        self._carried: dict[Pair, float] = {}  # What is on board of each pair that has been picked up.
        self._break: Event | None = None  # On the leg that is being driven.
        self._has_rested = False
        self._missed_a_chance = False  # To rest, after the window had closed.
        if self._has_returns and events[0].kind == "load":  # It need not leave full.
            self._load = min(events[0].load, vehicle.capacity)
            events = events[1:]
        stops = [event for event in events if event.kind != "break"]
        followers = iter([*stops[1:], None])
        for event in events:
            if event.kind == "break":
                self._begin_break(event)
                continue
            following = next(followers)
            node = instance.node(event.place)
            depots = {"reload": vehicle.start, "return": vehicle.end}
            if (
                node is None
                or event.kind == "load"
                or node != depots.get(event.kind, instance.customer_node(event.place))
            ):
                self._note("unknown", event, f"a {event.kind} cannot happen there")
                continue
            self._check_sequence(event, following)
            self._replay(event, node)
        self._rest()  # An open route whose last service has overrun the window.
        if not self._has_rested and owes_break(vehicle.rest, departure, self._clock):
            self.violations.append(Violation("break", "it owes a break, and takes none", number))
        deadline = min(vehicle.deadline, departure + vehicle.max_duration)
        self.cost += overtime_cost(instance, self._clock, deadline)
        self.cost += vehicle.hour_cost * (self._clock - departure) / 60 if vehicle.hour_cost else 0.0
        self.excess_distance = max(0.0, self._distance - vehicle.max_distance)
        self.excess_driving = max(0.0, self._driving - vehicle.max_driving)
        for pair in self._carried:
            message = f"it picks up the pair {pair.name}, and does not deliver it"
            self.violations.append(Violation("pair", message, number, instance.places[pair.pickup].id))

    @property
    def _full_load(self) -> float:
        """The most goods that fit beside the pairs on board."""
        return self.vehicle.capacity - math.fsum(self._carried.values())

    def _check_sequence(self, event: Event, following: Event | None) -> None:
        if self.vehicle.end is None and following is None:
            if event.kind != "serve":
                self._note("sequence", event, "an open route must end with a service")
        elif (following is None) != (event.kind == "return"):
            self._note("sequence", event, "a day must end with its one return to the depot")
        elif event.kind in ("fail", "unload") and following and following.kind != "reload":
            self._note("sequence", event, "the vehicle must go to the depot next")
        if self._fetching_for is not None and event.kind != "reload" and event.place != self._fetching_for:
            self._note("sequence", event, f"the rest of {self._fetching_for}'s demand must be brought first")

    def _replay(self, event: Event, node: int) -> None:
        ((distance, minutes),) = self._instance.legs([self._node, node], self.vehicle)
        planned = minutes / self.vehicle.speed_factor
        minutes = self._real(event, "drive", event.drive, planned, self._instance.travel_noise)
        rest = self.vehicle.rest
        self._missed_a_chance |= rest is not None and self._clock > rest.closes + TOLERANCE
        self._node = node
        self._clock += minutes
        self._distance += distance
        self._driving += minutes
        self.cost += self.vehicle.distance_cost * distance + self.vehicle.driving_cost * minutes / 60
        self._rest()
        self._compare("time", event, "the arrival", event.arrival, self._clock)
        if event.kind == "reload":
            self._load = min(event.load, self._full_load) if self._has_returns else self.vehicle.capacity
            self._returns = 0.0
            self._clock += self._instance.reload_time
        elif event.kind != "return":
            self._deliver(event, node)
        self._compare("time", event, "the departure", event.departure, self._clock)
        self._compare("load", event, "the load", event.load, self._load)

    def _deliver(self, event: Event, node: int) -> None:
        known = self._foresees or node in self._seen
        demand = 0.0 if self._instance.pair_at(node) else self._seen.setdefault(node, event.demand)
        self._compare("load", event, "the demand", event.demand, demand)
        owed = self._owed.setdefault(node, event.demand)
        fits = owed <= self._load + TOLERANCE
        if fits != (event.kind == "serve") or owed < 0:
            self._note("load", event, f"a {event.kind} with {self._load:g} on board for {owed:g}", owed - self._load)
        hands_over = self._instance.shortage == "partial"
        self._fetching_for = event.place if hands_over and event.kind == "unload" else None
        is_filled_by_pairs = math.fsum(self._carried.values()) > _FILLED * self.vehicle.capacity
        if event.kind == "fail" and hands_over and not is_filled_by_pairs:
            self._note("load", event, "under partial delivery the vehicle hands over what it has")
        elif event.kind == "unload":
            if not hands_over and (not known or self._load < self._full_load - TOLERANCE):
                self._note(
                    "load", event, "only full loads may go towards a demand already known to exceed the capacity"
                )
            self._owed[node] = owed - self._load
            self._load = 0.0
        elif event.kind == "serve":
            planned = self._instance.customers[node - 1].service
            minutes = self._real(event, "service", event.service, planned, self._instance.service_noise)
            self._clock, charge, late = serve(self._instance, node, self._clock, minutes)
            self._load = max(0.0, self._load - owed)
            self.cost += charge
            self.late += late
            self._pick_up(event, node)

    def _real(self, event: Event, what: str, stated: float | None, planned: float, noise: float) -> float:
        """Minutes. Noise can make a planned time any multiple of itself, and without noise it stays."""
        if stated is None:
            return planned
        if not (noise and planned):
            self._compare("time", event, f"the {what}", stated, planned)
        elif not 0 < stated < math.inf:
            self._note("time", event, f"the {what} cannot take {stated:g} minutes")
        return stated

    def _rest(self) -> None:
        """At the end of a leg, the delay by its break."""
        if self._break and self.vehicle.rest:
            delay = max(0.0, self._break.arrival - self._clock) + self.vehicle.rest.minutes
            self._clock += delay
            self.cost += self._instance.costs.waiting * delay / 60
            self._break = None

    def _pick_up(self, event: Event, node: int) -> None:
        """As much as fits."""
        pair = self._instance.pair_at(node)
        if pair and node == pair.delivery:
            self._hand_over(event, pair)
            return
        offered = self._instance.customers[node - 1].pickup
        room = max(0.0, self._full_load - self._load - self._returns)
        taken = offered if offered <= room + TOLERANCE else room
        self._compare("returns", event, "the pickup", event.pickup, taken)
        if pair:
            self._carried[pair] = taken
        else:
            self._returns += taken
        self.uncollected += offered - taken

    def _hand_over(self, event: Event, pair: Pair) -> None:
        """As much as was picked up."""
        if pair in self._carried:
            self._compare("pair", event, "the amount handed over", -event.pickup, self._carried.pop(pair))
        else:
            self._note("precedence", event, f"the vehicle has not picked up the pair {pair.name}")

    def _begin_break(self, event: Event) -> None:
        rest = self.vehicle.rest
        if rest is None or self._has_rested:
            self._note("break", event, "the vehicle has no break to take")
            return
        if event.arrival < max(self._clock, rest.opens) - TOLERANCE:
            self._note("break", event, "the break starts before its window, or while the vehicle is busy")
        is_late = event.arrival > rest.closes + TOLERANCE
        if is_late and (self._missed_a_chance or event.arrival > self._clock + TOLERANCE):
            self._note("break", event, "a break after its window must start at the first chance")
        self._compare("break", event, "the end of the break", event.departure, event.arrival + rest.minutes)
        self.late_breaks += is_late
        self._has_rested = True
        self._break = event

    def _compare(self, kind: str, event: Event, what: str, stated: float, actual: float) -> None:
        if not abs(stated - actual) <= TOLERANCE:
            self._note(kind, event, f"{what} is stated as {stated:g}, but comes to {actual:g}", stated - actual)

    def _note(self, kind: str, event: Event, message: str, amount: float = 1.0) -> None:
        self.violations.append(Violation(kind, f"at {event.place}: {message}", self._number, event.place, amount))
