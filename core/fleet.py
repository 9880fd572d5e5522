"""Vehicle types: as the user gives them, and with everything that they leave open filled in."""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from .clock import clock_text, span_text
from .errors import InputError, listed, require
from .limits import limit, number, positive, whole
from .places import Customer, Depot, Id, Window, check_id, merge_windows
from .side_constraints import Amounts, Break, GivenAmounts, checked_amounts, checked_skills

OPEN_END = "none"
DEPARTURES = ("fixed", "free", "late")
ROUTE_LIMITS = ("max_duration", "max_distance", "max_driving")
DEFAULT_TYPE = "vehicle"
"""The name of the one type of an instance that has no fleet."""


@dataclass(frozen=True)
class VehicleType:
    """A kind of vehicle, or one listed vehicle. A limit or a price that is None comes from the instance.

    `VehicleType("van", count=4)` is a type, and `VehicleType("van", vehicle="KS-101")` is one listed vehicle.

    Attributes:
        name: The name of the type. It is unique in its fleet, but listed vehicles may share one.
        count: The number of such vehicles. None means no limit for a type, and one for a listed vehicle.
        capacity: The amount that one vehicle carries on a trip.
        vehicle_cost: The price of each vehicle that is used.
        distance_cost: The price of a kilometre.
        hour_cost: The price of an hour, from the departure to the end of the route.
        start: The id of the depot that it leaves from and reloads at, by default the first depot.
        end: The id of the depot that it ends at, by default its start. With "none" it ends with its last service.
        shift: The (start, end) in minutes within which its route must lie.
        max_duration: The most minutes from its departure to the end of its route.
        max_distance: The most kilometres of its route.
        vehicle: The id, plate or name of a listed vehicle. Plans then call it by this name.
        limits: What it carries of each further load on a trip, such as `{"volume": 8}`.
        skills: What it offers to customers with `needs`.
        max_stops: The most customers on its route.
        speed_factor: The factor by which its driving times are divided.
        break_time: The minutes of its break.
        break_window: The (start, end) in minutes within which the break starts.
        driving_cost: The price of an hour of driving alone, on top of the other prices.
        profile: Which roads it takes. On a map that is a profile such as "van" or "bicycle". Otherwise it is any
            profile that `Travel` has matrices for.
        driver: The name to show on stop lists and drivers' sheets. It plays no part in planning, or in comparing two
            types.
        max_driving: The most minutes of all drives of its route together.

    Raises:
        InputError: If a number is out of its range, or if a listed vehicle has a count above 1.
    """

    name: str
    _: KW_ONLY
    count: int | None = None
    capacity: float | None = None
    vehicle_cost: float | None = None
    distance_cost: float | None = None
    hour_cost: float = 0.0
    start: Id | None = None
    end: Id | None = None
    shift: Window | None = None
    max_duration: float | None = None
    max_distance: float | None = None
    vehicle: str | None = None
    limits: GivenAmounts = field(default=(), repr=False)
    skills: Sequence[str] = field(default=(), repr=False)
    max_stops: int | None = field(default=None, repr=False)
    speed_factor: float | None = field(default=None, repr=False)
    break_time: float | None = field(default=None, repr=False)
    break_window: Window | None = field(default=None, repr=False)
    driving_cost: float = field(default=0.0, repr=False)
    profile: str | None = field(default=None, repr=False)
    driver: str = field(default="", repr=False, compare=False)
    max_driving: float | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require("a driver", self.driver, str)
        object.__setattr__(self, "name", str(check_id(self.name)))
        for name in (*FIELDS, *SIDE_CONSTRAINT_FIELDS, "max_driving"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_field(name, value))
        if self.vehicle is not None:
            object.__setattr__(self, "vehicle", str(check_id(self.vehicle)))
            if self.count not in (None, 0, 1):
                raise InputError(f"{self.vehicle} is one vehicle, so its count cannot be {self.count}")


FIELDS: tuple[str, ...] = ("count", "capacity", "vehicle_cost", "distance_cost", "hour_cost", "start", "end", "shift")
FIELDS += ("max_duration", "max_distance")
SIDE_CONSTRAINT_FIELDS: tuple[str, ...] = (
    "limits",
    "skills",
    "max_stops",
    "speed_factor",
    "break_time",
    "break_window",
    "driving_cost",
    "profile",
)


def checked_field(name: str, value: object) -> object:
    """The value of a field of `VehicleType` in its plain form."""
    if name == "count":
        return whole("the count", value, 0)
    if name == "max_stops":
        return whole("the most stops", value)
    if name in ("capacity", "speed_factor"):
        return positive(f"the {name.replace('_', ' ')}", value)
    if name in ("start", "end"):
        return check_id(value)
    if name in ("shift", "break_window"):
        if not isinstance(value, Sequence) or isinstance(value, str) or len(value) != 2:
            raise InputError(f"a {name.replace('_', ' ')} must be (start, end) in minutes, not {value!r}")
        if name == "break_window" and value[1] == math.inf:
            raise InputError("a break window needs an end, or no route would ever owe the break")
        return merge_windows([(value[0], value[1])])[0]
    if name == "profile":
        require("a profile", value, str)
        return value
    if name == "limits":
        return checked_amounts(name, value)
    if name == "skills":
        return checked_skills(name, value)
    if name in ROUTE_LIMITS:
        return limit(name, value)
    return number(f"the {name.replace('_', ' ')}", value, 0)


@dataclass(frozen=True)
class Vehicle:
    """A row of the fleet with nothing left open. A limit is infinite where there is none.

    The other fields are those of `VehicleType`, but for `vehicle`, `driver`, `break_time` and `break_window`.

    Attributes:
        name: The name of the listed vehicle, or else that of the type. It is unique in the fleet.
        type: The name of the type.
        is_listed: Whether it is one listed vehicle.
        start: The node of its start depot.
        end: The node of its end depot, or None for an open route.
        hours: The hours of its start depot.
        closing: The minute at which its end depot closes.
        rest: Its break, if it has one, with the `minutes` and the window from `opens` to `closes`.
        profile: None, unless it takes other roads than the instance's own.
    """

    name: str
    count: float
    capacity: float
    vehicle_cost: float
    distance_cost: float
    hour_cost: float
    start: int
    end: int | None
    hours: Window
    closing: float
    shift: Window
    max_duration: float
    max_distance: float
    type: str
    is_listed: bool
    limits: Amounts = ()
    skills: Sequence[str] = ()
    max_stops: float = math.inf
    speed_factor: float = 1.0
    rest: Break | None = None
    driving_cost: float = 0.0
    profile: str | None = None
    max_driving: float = math.inf

    def limit_of(self, load: str) -> float:
        return dict(self.limits).get(load, math.inf)

    def may_serve(self, customer: Customer) -> bool:
        is_asked_for = not customer.vehicles or self.is_among(customer.vehicles)
        return is_asked_for and set(customer.needs) <= set(self.skills)

    def is_among(self, names: Collection[str]) -> bool:
        """By its own name or by that of its type."""
        return self.name in names or self.type in names

    @property
    def title(self) -> str:
        """For a sentence."""
        return f"the vehicle {self.name}" if self.is_listed else f"the type {self.name}"

    @property
    def earliest_departure(self) -> float:
        return max(self.hours[0], self.shift[0])

    @property
    def deadline(self) -> float:
        """By when its route must end, however late it leaves."""
        return min(self.closing, self.shift[1])


Pool = tuple[Vehicle, ...]
"""Rows of the fleet that are one type to the solvers."""


def depots_of(given: VehicleType, depots: Sequence[Depot]) -> tuple[Depot, Depot | None]:
    """Where the type starts and ends."""
    start = depots[0] if given.start is None else depot_named(given.start, depots)
    if given.end is None:
        return start, start
    is_open = str(given.end).casefold() == OPEN_END and all(str(depot.id) != given.end for depot in depots)
    return start, None if is_open else depot_named(given.end, depots)


def depot_named(label: Id, depots: Sequence[Depot]) -> Depot:
    for form in (str, lambda name: str(name).casefold()):
        if found := [depot for depot in depots if form(depot.id) == form(label)]:
            return found[0]
    raise InputError(f"there is no depot {label}; the depots are {listed([depot.id for depot in depots])}")


def check_shift(given: VehicleType, start: Depot, end: Depot | None) -> None:
    """Refuse a type that could never leave, or never arrive."""
    begins, ends = given.shift or (start.opens, math.inf)
    if begins > start.closes or ends < start.opens:
        hours = span_text((start.opens, start.closes))
        raise InputError(
            f"the shift {span_text((begins, ends))} lies outside the hours of the depot {start.id}, {hours}"
        )
    if end is not None and max(begins, start.opens) > end.closes:
        leaves = clock_text(max(begins, start.opens))
        raise InputError(f"it leaves at {leaves} at the earliest, but {end.id} closes at {clock_text(end.closes)}")


def break_of(minutes: float, window: Window | None) -> Break | None:
    if minutes and window is None:
        raise InputError(f"the break of {minutes:g} minutes needs a window for its start, such as 12:00-13:00")
    return Break(minutes, *window) if minutes and window else None


def pools_of(vehicles: Sequence[Vehicle], wishes: Collection[Sequence[str]]) -> tuple[Pool, ...]:
    """Listed vehicles that differ only in their names form one pool, and any other row is a pool of its own.

    `wishes` are the lists of vehicles that customers ask for, by which a name can make a difference.
    """
    pools: dict[object, list[Vehicle]] = {}
    for vehicle in vehicles:
        likeness = replace(vehicle, name="", type="") if vehicle.is_listed else vehicle
        pools.setdefault((likeness, *map(vehicle.is_among, wishes)), []).append(vehicle)
    return tuple(map(tuple, pools.values()))


def or_unlimited(*limits: float | None) -> float:
    """The first limit that is given."""
    return next((value for value in limits if value is not None), math.inf)
