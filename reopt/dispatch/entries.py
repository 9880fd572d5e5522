"""What can be entered on a dispatched day, in the form in which the state file keeps it.

An entry holds all that was decided when it was made, so that replaying it asks no policy, no search and no map.
"""

import math
from dataclasses import astuple
from typing import Annotated, Any, Literal

import msgspec

from ...core import Customer, FuzzyDemand, Id
from ...core.limits import MAX_MAGNITUDE
from ...core.places import Role

_SIDE_CONSTRAINTS = ("pickup", "loads", "needs", "vehicles", "pair", "role")
_Amount = Annotated[float, msgspec.Meta(ge=0, le=MAX_MAGNITUDE)]

Trips = tuple[tuple[Id, ...], ...]
"""A vehicle's open orders, from one loading to the next. The first trip is the one under way, and may be empty."""


class RoadLeg(msgspec.Struct, frozen=True, array_like=True):
    """Between a new order and the place at `x`, `y`: (km, minutes) `there` from it and `back` to it, or null."""

    x: float
    y: float
    there: tuple[_Amount, _Amount] | None
    back: tuple[_Amount, _Amount] | None


class PlaceRoads(msgspec.Struct, frozen=True, array_like=True):
    """The `legs` between a new order at `x`, `y` and the other places of one route."""

    x: float
    y: float
    legs: tuple[RoadLeg, ...]


class NewOrder(msgspec.Struct, frozen=True, omit_defaults=True):
    """A customer that was added or changed during the day. Null stands for an open end.

    In an `Entry`, `roads` has its legs to its vehicle's other places.
    """

    name: str
    x: float | None
    y: float | None
    demand: tuple[_Amount, _Amount, _Amount]
    service: _Amount
    windows: tuple[tuple[_Amount, _Amount | None], ...]
    pickup: _Amount = 0.0
    loads: tuple[tuple[str, _Amount], ...] = ()
    needs: tuple[str, ...] = ()
    vehicles: tuple[str, ...] = ()
    roads: tuple[RoadLeg, ...] = ()
    penalty: _Amount | None = None
    details: tuple[tuple[str, str], ...] = ()
    pair: int | str | None = None
    role: Role | None = None

    @property
    def least_format(self) -> int:
        if self.penalty is not None or self.pair is not None:
            return 4
        return 3 if self.pickup or self.loads or self.needs or self.vehicles or self.roads else 2

    @classmethod
    def of(cls, customer: Customer) -> "NewOrder":
        windows = tuple((start, None if end == math.inf else end) for start, end in customer.windows)
        rest: dict[str, Any] = {name: getattr(customer, name) for name in (*_SIDE_CONSTRAINTS, "penalty", "details")}
        return cls(customer.name, customer.x, customer.y, astuple(customer.demand), customer.service, windows, **rest)

    def customer(self, label: Id) -> Customer:
        windows = [(start, math.inf if end is None else end) for start, end in self.windows]
        names = "x", "y", "name", "penalty", "details", *_SIDE_CONSTRAINTS
        rest: dict[str, Any] = {name: getattr(self, name) for name in names}
        return Customer(label, FuzzyDemand(*self.demand), service=self.service, windows=windows, **rest)


class Entry(msgspec.Struct, frozen=True, omit_defaults=True):
    """A visit by one vehicle. With `cancelled` or `new` it is no visit, but an order that it loses or gains.

    Attributes:
        demand: All that the customer wants from the depot on this day, which is 0 at the stop of a pair.
        time, left: The arrival and the departure, where those were reported.
        reloaded: Whether it came by the depot. After a failure it does so as a rule, and this is false.
        order: Its stops, by their numbers: of a visit beginning with that, and else those that follow. The k-th order
            that a vehicle gets during the day has the number −k.
        skipped_reload: Whether it did not go to the depot after a failure.
        delivered: What it handed over, if that was less than was owed.
        collected: The returns that it took on, or the amount of a pair, if that was reported.
        kind: "closed" if it found the customer so.
        until, trips: When a closed customer opens again, and the vehicle's orders from then on.
    """

    vehicle: int
    customer: int | str
    demand: _Amount
    time: _Amount | None
    reloaded: bool
    order: tuple[int, ...]
    skipped_reload: bool = False
    cancelled: bool = False
    new: NewOrder | None = None
    left: _Amount | None = None
    delivered: _Amount | None = None
    collected: _Amount | None = None
    kind: Literal["", "closed"] = ""
    until: _Amount = 0.0
    trips: Trips = ()

    @property
    def is_visit(self) -> bool:
        return not (self.cancelled or self.new)

    @property
    def vehicles(self) -> tuple[int, ...]:
        return (self.vehicle,)

    @property
    def least_format(self) -> int:
        """That of the first release that reads it rightly."""
        if self.kind or self.delivered is not None or self.collected is not None:
            return 4
        if self.left is not None:
            return 3
        if self.new:
            return self.new.least_format
        return 2 if self.skipped_reload or self.cancelled else 1


class Breakdown(msgspec.Struct, frozen=True, tag_field="kind", tag="breakdown"):
    """A vehicle is out of the day from this time on."""

    vehicle: int
    time: _Amount

    @property
    def vehicles(self) -> tuple[int, ...]:
        return (self.vehicle,)


class NewRoute(msgspec.Struct, frozen=True, omit_defaults=True):
    """All the open orders that one vehicle has after a `Change`.

    Attributes:
        reloaded: Whether it is taken to have left for its depot since its last report.
        heading_for: The customer that it is taken to have left for. It keeps that stop, if it is the first in `trips`.
        departure: When it is to leave its depot, if it has not yet.
        joins_as: The name of its row of the fleet, if it is not in the day yet.
        roads: From the map, for those of its places that the instance lacks.
    """

    vehicle: int
    trips: Trips
    reloaded: bool = False
    heading_for: int | str | None = None
    departure: _Amount | None = None
    joins_as: str | None = None
    roads: tuple[PlaceRoads, ...] = ()


class Change(msgspec.Struct, frozen=True, omit_defaults=True, tag_field="kind", tag="orders"):
    """New `routes` for some vehicles from a `time` on. An order that they lose and none gains has no vehicle.

    It may be about the order of one `customer`, which is then moved by hand, is `new` or changed, or is `cancelled`.
    That order is first taken off the vehicle `origin`, if one is given. All of that holds for the other stop of its
    pair too. A new pair has the pickup as its `customer`, and the id and the terms of its `delivery`.
    """

    time: _Amount
    routes: tuple[NewRoute, ...]
    customer: int | str | None = None
    new: NewOrder | None = None
    cancelled: bool = False
    origin: int | None = None
    delivery: tuple[int | str, NewOrder] | None = None

    @property
    def vehicles(self) -> tuple[int, ...]:
        numbers = [route.vehicle for route in self.routes]
        return (*numbers, self.origin) if self.origin else tuple(numbers)


AnyEntry = Entry | Breakdown | Change
