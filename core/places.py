"""The depot and the customers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from typing import Literal

from .demand import FuzzyDemand
from .errors import InputError, located
from .limits import MAX_WINDOWS, number
from .side_constraints import GivenAmounts, checked_amounts, checked_names, checked_skills

Id = int | str
Window = tuple[float, float]
Role = Literal["pickup", "delivery"]
Details = Sequence[tuple[str, str]]
ALWAYS: tuple[Window, ...] = ((0.0, math.inf),)


@dataclass(frozen=True, kw_only=True)
class Depot:
    """A place where vehicles start, reload and end.

    Attributes:
        id: A string or an integer, unique in its instance.
        x: The coordinate in kilometres, or the longitude if travel is geographic. It is optional with travel matrices.
        y: The coordinate in kilometres, or the latitude.
        opens: The minute from which vehicles may leave.
        closes: The minute by which they must be back.
        name: The name to show in reports.
        details: Pairs of a title and a text, such as an address, for stop lists and drivers' sheets.

    Raises:
        InputError: If only one coordinate is given, or if it closes before it opens.
    """

    id: Id = 0
    x: float | None = None
    y: float | None = None
    opens: float = 0.0
    closes: float = math.inf
    name: str = ""
    details: Details = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        _check_place(self)
        ((opens, closes),) = merge_windows([(self.opens, self.closes)])
        object.__setattr__(self, "opens", opens)
        object.__setattr__(self, "closes", closes)


@dataclass(frozen=True)
class Customer:
    """One stop to serve.

    Attributes:
        id: A string or an integer, unique in its instance.
        demand: What the customer is expected to take.
        x: The coordinate in kilometres, or the longitude if travel is geographic. It is optional with travel matrices.
        y: The coordinate in kilometres, or the latitude.
        service: The minutes that the stop takes.
        windows: Up to 100 pairs of (start, end) in minutes. Service must start in one of them, or at any time if there
            are none. They are stored as their sorted union.
        name: The name to show in reports.
        details: Pairs of a title and a text, such as an address, for stop lists and drivers' sheets.
        penalty: The price at which the customer may be left out, or None if it must be served.
        pickup: A certain amount, in the unit of the demand, that the vehicle takes on after the delivery.
        loads: The order's further loads, such as `{"volume": 0.4}`. They are stored as sorted pairs.
        needs: The skills that its vehicle must have.
        vehicles: The names of the only types or listed vehicles that may serve it. If there are none, any may.
        pair: The name that the two stops of a pair share. One stop has the `pickup`, and the other has as much certain
            `demand`.
        role: "pickup" or "delivery", for a stop of a pair. It follows from the amounts, unless they are 0.

    Raises:
        InputError: If an amount or a time is negative, or if a window ends before it starts. Also if the stop of a pair
            has an uncertain demand, or both a pickup and a demand.
    """

    id: Id
    demand: FuzzyDemand
    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    service: float = 0.0
    windows: Sequence[Window] = ALWAYS
    name: str = ""
    details: Details = field(default=(), repr=False, compare=False)
    penalty: float | None = None
    pickup: float = field(default=0.0, repr=False)
    loads: GivenAmounts = field(default=(), repr=False)
    needs: Sequence[str] = field(default=(), repr=False)
    vehicles: Sequence[str] = field(default=(), repr=False)
    pair: Id | None = field(default=None, repr=False)
    role: Role | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        _check_place(self)
        if self.penalty is not None:
            object.__setattr__(self, "penalty", number("the penalty", self.penalty, 0))
        if not isinstance(self.demand, FuzzyDemand):
            raise InputError(f"demand must be a FuzzyDemand, such as FuzzyDemand.around(10), not {self.demand!r}")
        object.__setattr__(self, "service", number("service time", self.service, 0))
        object.__setattr__(self, "windows", merge_windows(self.windows) or ALWAYS)
        object.__setattr__(self, "pickup", number("the pickup", self.pickup, 0))
        if (self.loads, self.needs, self.vehicles) != ((), (), ()):  # Most have none, and a table can be long.
            object.__setattr__(self, "loads", tuple(pair for pair in checked_amounts("loads", self.loads) if pair[1]))
            object.__setattr__(self, "needs", checked_skills("needs", self.needs))
            object.__setattr__(self, "vehicles", checked_names("vehicles", self.vehicles))
        if self.pair is not None:
            object.__setattr__(self, "pair", check_id(self.pair))
        object.__setattr__(self, "role", _role_of(self))

    def load_of(self, name: str) -> float:
        """Look up one of the order's further loads.

        Args:
            name: The name of the load, in lower case.

        Returns:
            The amount, or 0 if the order has none of this load.
        """
        return dict(self.loads).get(name, 0.0)


def windows_of(place: Depot | Customer) -> Sequence[Window]:
    """A customer's windows, or a depot's hours."""
    return place.windows if isinstance(place, Customer) else ((place.opens, place.closes),)


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The union of the windows, sorted and disjoint."""
    checked = [
        (number("a window's start", start, 0), math.inf if end == math.inf else number("a window's end", end))
        for start, end in windows
    ]
    if len(checked) > MAX_WINDOWS:
        raise InputError(f"{len(checked)} windows are more than the limit of {MAX_WINDOWS}")
    merged: list[Window] = []
    for start, end in sorted(checked):
        if end < start:
            raise InputError(f"the window {start:g}-{end:g} ends before it starts")
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)


def check_id(value: object) -> Id:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, str) and value.strip():
        return str(value)
    raise InputError(f"an id must be a whole number or some text, not {value!r}")


def check_degrees(place: Depot | Customer) -> None:
    with located(place.id):
        number("longitude", place.x, -180, 180)
        number("latitude", place.y, -90, 90)


def _check_place(place: Depot | Customer) -> None:
    object.__setattr__(place, "id", check_id(place.id))
    details = place.details.items() if isinstance(place.details, Mapping) else place.details
    object.__setattr__(place, "details", tuple((str(title), str(text)) for title, text in details))
    if place.x is not None or place.y is not None:
        object.__setattr__(place, "x", number("x", place.x))
        object.__setattr__(place, "y", number("y", place.y))


def _role_of(customer: Customer) -> Role | None:
    if customer.pair is None:
        return None
    if customer.role not in (None, "pickup", "delivery"):
        raise InputError(f"the role must be pickup or delivery, not {customer.role!r}")
    stop = f"this stop of the pair {customer.pair}"
    demand = customer.demand
    if demand.low < demand.high:
        raise InputError(f"{stop} has a demand of {demand.low:g} to {demand.high:g}, but a pair's amount is certain")
    if demand.high and customer.pickup:
        raise InputError(f"{stop} has both a pickup and a demand; make it two stops at the same place")
    if customer.pickup or demand.high:
        return "pickup" if customer.pickup else "delivery"
    if customer.role is None:
        raise InputError(f"{stop} has neither a pickup nor a demand, so it is not clear which of the two it is")
    return customer.role


def name_of(place: Depot | Customer) -> str:
    """For a sentence."""
    return place.name or f"customer {place.id}"
