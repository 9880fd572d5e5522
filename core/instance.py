"""One routing problem with all its parameters."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from .clock import DAY
from .costs import Costs
from .demand import FuzzyDemand
from .errors import InputError, listed, located, require, require_all, warn
from .fleet import (
    DEFAULT_TYPE,
    DEPARTURES,
    ROUTE_LIMITS,
    Pool,
    Vehicle,
    VehicleType,
    break_of,
    check_shift,
    checked_field,
    depots_of,
    or_unlimited,
    pools_of,
)
from .limits import check_customer_count, limit, number, positive, whole
from .noise import Noise, checked_noise
from .pairs import Pair, first_with_partners, pairs_of
from .parameters import DEMAND_DEFAULTS, NOISE_DEFAULTS, OPTIONAL_RULES, Parameters
from .places import ALWAYS, Customer, Depot, Id, Window, check_degrees
from .roads import DEFAULT_PROFILE
from .side_constraints import MOST_FURTHER_LOADS, GivenAmounts
from .table_reading import TableReading
from .travel import (
    Travel,
    among,
    distance_matrix,
    distances,
    duration_matrix,
    matrix_size,
    minutes_a_kilometre,
    points_of,
)

_CHOICES = {"departure": DEPARTURES, "distribution": ("triangular", "poisson"), "shortage": ("return", "partial")}
_AS_IN_JSON: dict[str, type] = {"limits": dict, "break_window": list}  # So a stored plan equals the one that was made.


@dataclass(frozen=True)
class Instance:
    """One routing problem: a depot, its customers and the rules for serving them.

    A node is the index of a place. Node 0 is the depot, and node i is the i-th customer. Any other depots follow the
    customers.

    Attributes:
        depot: The place where routes start and end.
        customers: At least one customer and at most 30,000, with distinct ids.
        capacity: The amount that one vehicle carries.
        alpha: The credibility with which each route's demand must fit the capacity, above 0 and at most 1.
        spread: It makes each certain demand d into ((1 − spread)·d, d, (1 + spread)·d) in `demands`.
        vehicles: The most vehicles of all types together, or None for no limit.
        costs: The prices.
        travel: The source of distances and durations.
        name: The name to show in reports and campaign logs.
        shortened: Whether these are only the first customers of a longer list. A plan records their number only then,
            so that an audit notices customers who are added to a list later.
        reading: How its tables were understood, if it came from tables.
        fleet: The vehicle types and listed vehicles. Without any, all vehicles are alike.
        other_depots: Further depots, at which vehicle types may start and end.
        departure: "fixed" for as early as allowed, or "free" for the time that makes a route cheapest. With "late" the
            routes are those of "fixed", but a vehicle waits at its depot rather than on the way; see `leaves_late`.
        max_duration: The most minutes of a route, for types that set no limit of their own.
        max_distance: The most kilometres of a route, for types that set no limit of their own.
        reloads: Whether a plan may send a vehicle back to its start to reload.
        reload_time: The minutes that a reload takes, whether it is planned or not.
        partial: Whether customers without a penalty may be left out too. A plan then leaves out as few as possible, and
            only after that seeks the least cost.
        distribution: The distribution of real demands: "triangular" on low, likely and high, or "poisson" with the
            likely demand as its mean.
        correlation: How far a day that is busy for one customer is busy for all, from 0 to below 1.
        shortage: What a vehicle does if a demand exceeds its load. With "return" it goes to the depot without
            delivering. With "partial" it delivers what it has, and fetches the rest at once.
        date: The day from whose midnight all times count, if it is known. It changes only how times are shown.
        collect: Whether vehicles take the demands away instead of bringing them. It changes only the words.
        limits: What a vehicle carries of each further load, for types that set no limit of their own.
        max_stops: The most customers on a route, for types that set no limit of their own.
        speed_factor: The factor by which driving times are divided, for types that set none.
        break_time: The minutes of the break, for types that set none.
        break_window: The (start, end) in minutes within which the break starts, for types that set none.
        balance: The share by which a plan may cost more than the cheapest, for the sake of a shorter longest route.
        deliveries_first: Whether each route must make at least one delivery, and all of them before its first pickup.
        travel_noise: The coefficient of variation of each drive on the day, up to 2.
        service_noise: The coefficient of variation of each service on the day, up to 2.
        time_correlation: The share of the drives' log variance that is common to all drives of a day, from 0 to 1.
        max_driving: The most minutes of all drives of a route together, for types that set no limit of their own.

    Raises:
        InputError: If an id is repeated, if a place has neither coordinates nor a row in a matrix, or if the fleet or a
            customer names an unknown depot or vehicle. Also if rules conflict, as pairs do with a collection.
    """

    depot: Depot
    customers: Sequence[Customer] = field(repr=False)
    capacity: float
    _: KW_ONLY
    alpha: float = 0.8
    spread: float = 0.0
    vehicles: int | None = None
    costs: Costs = field(default_factory=Costs)
    travel: Travel = field(default_factory=Travel)
    name: str = "instance"
    shortened: bool = field(default=False, repr=False, compare=False)
    reading: TableReading | None = field(default=None, repr=False, compare=False)
    fleet: Sequence[VehicleType] = ()
    other_depots: Sequence[Depot] = field(default=(), repr=False)
    departure: str = "fixed"
    max_duration: float = math.inf
    max_distance: float = math.inf
    reloads: bool = False
    reload_time: float = 0.0
    partial: bool = False
    distribution: str = "triangular"
    correlation: float = 0.0
    shortage: str = "return"
    date: dt.date | None = field(default=None, repr=False, compare=False)
    collect: bool = field(default=False, repr=False)
    limits: GivenAmounts = field(default=(), repr=False)
    max_stops: int | None = field(default=None, repr=False)
    speed_factor: float = field(default=1.0, repr=False)
    break_time: float = field(default=0.0, repr=False)
    break_window: Window | None = field(default=None, repr=False)
    balance: float | None = field(default=None, repr=False)
    deliveries_first: bool = field(default=False, repr=False)
    travel_noise: float = field(default=0.0, repr=False)
    service_noise: float = field(default=0.0, repr=False)
    time_correlation: float = field(default=0.0, repr=False)
    max_driving: float = field(default=math.inf, repr=False)

    def __post_init__(self) -> None:
        for name, kind in (("depot", Depot), ("costs", Costs), ("travel", Travel)):
            require(name, getattr(self, name), kind)
        object.__setattr__(self, "customers", tuple(require_all("customers", self.customers, Customer)))
        object.__setattr__(self, "capacity", positive("capacity", self.capacity))
        object.__setattr__(self, "alpha", number("alpha", self.alpha))
        object.__setattr__(self, "spread", number("spread", self.spread, 0, 1))
        if not 0 < self.alpha <= 1:
            raise InputError(f"alpha must be above 0 and at most 1, not {self.alpha:g}")
        object.__setattr__(self, "correlation", number("the correlation", self.correlation))
        if not 0 <= self.correlation < 1:
            raise InputError(f"the correlation must be at least 0 and below 1, not {self.correlation:g}")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be {' or '.join(choices)}, not {getattr(self, name)!r}")
        if self.vehicles is not None:
            object.__setattr__(self, "vehicles", whole("vehicles", self.vehicles))
        if self.date is not None and type(self.date) is not dt.date:
            raise InputError(f"date must be a datetime.date, not {self.date!r}")
        for name in NOISE_DEFAULTS:
            object.__setattr__(self, name, checked_noise(name, getattr(self, name)))
        if not self.customers:
            raise InputError("there are no customers")
        check_customer_count(len(self.customers))
        object.__setattr__(self, "other_depots", tuple(require_all("other_depots", self.other_depots, Depot)))
        self._check_places()
        self._check_fleet()
        self._check_side_constraints()

    def _check_fleet(self) -> None:
        object.__setattr__(self, "fleet", tuple(require_all("fleet", self.fleet, VehicleType)))
        for name in ROUTE_LIMITS:
            object.__setattr__(self, name, limit(name, or_unlimited(getattr(self, name))))
        object.__setattr__(self, "reload_time", number("the reload time", self.reload_time, 0))
        for name in ("reloads", "partial", "collect", "deliveries_first"):
            require(name, getattr(self, name), bool)
        for name in ("limits", "max_stops", "speed_factor", "break_time", "break_window"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_field(name, value))
        names = [vehicle.name for vehicle in self.vehicle_types]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"the vehicle or type {repeated[0]} is repeated")
        if not any(vehicle.count for vehicle in self.vehicle_types):
            raise InputError("the fleet has no vehicle: every count is 0")

    def _check_side_constraints(self) -> None:
        if self.balance is not None:
            object.__setattr__(self, "balance", number("the balance", self.balance, 0))
        lacks_length = self.break_window and not any(one.break_time for one in self.fleet)
        if not self.break_time and (
            lacks_length or any(one.break_window and one.break_time is None for one in self.fleet)
        ):
            raise InputError("the break has a window, but no length; give its minutes with --break")
        if len(self.further_loads) > MOST_FURTHER_LOADS:
            raise InputError(
                f"at most {MOST_FURTHER_LOADS} loads can stand beside the demand, not {listed(self.further_loads)}"
            )
        if self.pairs and (self.collect or self.deliveries_first):
            other = "a collection" if self.collect else "the rule that deliveries come before all pickups"
            raise InputError(f"pairs of a pickup and a delivery cannot go with {other}")
        if self.collect and any(customer.pickup for customer in self.customers):
            raise InputError("a collection cannot have returns too: its uncertain demand is what is picked up")
        if self.deliveries_first and self.reloads:
            raise InputError("the rule that deliveries come before all pickups cannot go with reloads")
        known = dict.fromkeys(name for vehicle in self.vehicle_types for name in (vehicle.name, vehicle.type))
        for customer in self.customers:
            if unknown := [name for name in customer.vehicles if name not in known]:
                raise InputError(
                    f"customer {customer.id} asks for {unknown[0]}, but the fleet has {listed(list(known))}"
                )

    def _check_places(self) -> None:
        size = matrix_size(self.travel)
        if size not in (None, len(self.places)):
            raise InputError(f"the travel matrix covers {size} places, but there are {len(self.places)} with the depot")
        for node, place in enumerate(self.places):
            if self._nodes[str(place.id)] != node:
                raise InputError(f"the id {place.id} is repeated")
            if place.x is None and size is None:
                raise InputError(f"{place.id} has no coordinates, and there is no travel matrix")
            if place.x is not None and self.travel.geographic:
                check_degrees(place)

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        """The depots and the customers, in the order of their nodes."""
        return (self.depot, *self.customers, *self.other_depots)

    @property
    def depots(self) -> tuple[Depot, ...]:
        """All depots, beginning with `depot`."""
        return (self.depot, *self.other_depots)

    @cached_property
    def vehicle_types(self) -> tuple[Vehicle, ...]:
        """The rows of `fleet` with nothing left open. An instance without a fleet has one type."""
        return tuple(self._resolved(given) for given in self.fleet or [VehicleType(DEFAULT_TYPE)])

    @cached_property
    def pools(self) -> tuple[Pool, ...]:
        """The vehicle types as the solvers see them. Listed vehicles that are alike form one pool."""
        return pools_of(self.vehicle_types, {customer.vehicles for customer in self.customers})

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The pairs of a pickup and a delivery among the customers."""
        return pairs_of(self.customers)

    def pair_at(self, node: int) -> Pair | None:
        """Find the pair that a stop belongs to.

        Args:
            node: The node of the stop.

        Returns:
            The pair, or None if the stop is part of none.
        """
        return self._pairs_by_node.get(node)

    def pool_of(self, vehicle: Vehicle) -> int:
        """Find the pool that a vehicle belongs to.

        Args:
            vehicle: One of `vehicle_types`.

        Returns:
            The index of its pool in `pools`.
        """
        return self._pool_indices[vehicle.name]

    @cached_property
    def fleet_rules(self) -> tuple[str, ...]:
        """The names of the rules for planning that are in force, and that the paper's problem lacks."""
        rules = {
            "vehicle types": self.fleet,
            "several depots": self.other_depots,
            "a free departure": self.departure == "free",
            "a late departure": self.departure == "late",
            "a longest duration": self.max_duration < math.inf,
            "a longest distance": self.max_distance < math.inf,
            "a longest driving": self.max_driving < math.inf,
            "reloads": self.reloads,
            "a reload time": self.reload_time,
            "penalties": any(customer.penalty is not None for customer in self.customers),
            "partial plans": self.partial,
            "balance": self.balance is not None,
        }
        return (*(name for name, applies in rules.items() if applies), *self.route_rules)

    @cached_property
    def route_rules(self) -> tuple[str, ...]:
        """The names of the everyday rules in force that limit or price a single route."""
        fleet = self.vehicle_types
        rules = {
            "access": any(customer.needs or customer.vehicles for customer in self.customers),
            "further loads": any(one.limit_of(load) < math.inf for one in fleet for load in self.further_loads),
            "returns": any(customer.pickup and customer.pair is None for customer in self.customers),
            "pairs": self.pairs,
            "deliveries first": self.deliveries_first,
            "most stops": any(one.max_stops < math.inf for one in fleet),
            "a speed factor": any(one.speed_factor != 1 for one in fleet),
            "a break": any(one.rest for one in fleet),
            "a price of driving time": any(one.driving_cost for one in fleet),
            "road profiles": any(one.profile for one in fleet),
        }
        return tuple(name for name, applies in rules.items() if applies)

    @property
    def everyday_rules(self) -> tuple[str, ...]:
        """The names of all everyday rules in force."""
        others = {
            "collection": self.collect,
            "balance": self.balance is not None,
            "a longest driving": any(one.max_driving < math.inf for one in self.vehicle_types),
        }
        return (*self.route_rules, *(name for name, applies in others.items() if applies))

    @cached_property
    def further_loads(self) -> tuple[str, ...]:
        """The names of the further loads that some customer has."""
        return tuple(sorted({name for customer in self.customers for name in dict(customer.loads)}))

    @property
    def noise(self) -> Noise:
        """The `travel` noise, the `service` noise and their `correlation`. It is false if all times are certain."""
        return Noise(self.travel_noise, self.service_noise, self.time_correlation)

    @cached_property
    def is_uncertain(self) -> bool:
        """Whether a day can take longer than planned, because of uncertain times or an unplanned reload."""
        has_ranges = any(demand.low < demand.high for demand in self.demands)
        return bool(self.noise) or has_ranges or self.distribution != "triangular"

    @cached_property
    def first_midnight(self) -> float:
        """The minute that begins the first date on which a window or a shift opens. It is 0 without a `date`."""
        openings = [customer.windows[0][0] for customer in self.customers]
        openings += [vehicle.shift[0] for vehicle in self.vehicle_types]
        return DAY * (min(filter(None, openings), default=0.0) // DAY) if self.date else 0.0

    @property
    def has_optional_rules(self) -> bool:
        """Whether any rule for the plan or for real demands goes beyond the paper's problem."""
        return bool(self.fleet_rules or self.parameters.keys() & DEMAND_DEFAULTS)

    def _resolved(self, given: VehicleType) -> Vehicle:
        is_listed = given.vehicle is not None
        with located(f"vehicle {given.vehicle}" if is_listed else f"vehicle type {given.name}"):
            start, end = depots_of(given, self.depots)
            check_shift(given, start, end)
        with located(f"vehicle {given.vehicle or given.name}") if self.fleet else nullcontext():
            rest = break_of(or_unlimited(given.break_time, self.break_time), given.break_window or self.break_window)
        return Vehicle(
            name=given.vehicle or given.name,
            count=or_unlimited(given.count, 1 if is_listed else None),
            capacity=or_unlimited(given.capacity, self.capacity),
            vehicle_cost=or_unlimited(given.vehicle_cost, self.costs.vehicle),
            distance_cost=or_unlimited(given.distance_cost, self.costs.distance),
            hour_cost=given.hour_cost or 0.0,
            start=self._nodes[str(start.id)],
            end=None if end is None else self._nodes[str(end.id)],
            hours=(start.opens, start.closes),
            closing=math.inf if end is None else end.closes,
            shift=given.shift or ALWAYS[0],
            max_duration=or_unlimited(given.max_duration, self.max_duration),
            max_distance=or_unlimited(given.max_distance, self.max_distance),
            type=given.name,
            is_listed=is_listed,
            limits=tuple(sorted((dict(self.limits) | dict(given.limits)).items())),
            skills=given.skills,
            max_stops=or_unlimited(given.max_stops, self.max_stops),
            speed_factor=or_unlimited(given.speed_factor, self.speed_factor),
            rest=rest,
            driving_cost=given.driving_cost or 0.0,
            profile=None if given.profile == self._own_profile else given.profile,
            max_driving=or_unlimited(given.max_driving, self.max_driving),
        )

    @cached_property
    def _own_profile(self) -> str:
        """That of `distance` and `duration`. Matrices that name none are for the whole fleet, if that has but one."""
        wanted = {given.profile for given in self.fleet}
        shared = wanted.pop() if len(wanted) == 1 and matrix_size(self.travel) else None
        return self.travel.profile or shared or DEFAULT_PROFILE

    @cached_property
    def demands(self) -> tuple[FuzzyDemand, ...]:
        """What each node gets from the depot, with the spread applied. That is 0 for depots and the stops of pairs."""
        nothing = FuzzyDemand(0, 0, 0)
        given = (one.demand if isinstance(one, Customer) and one.pair is None else nothing for one in self.places)
        return tuple(FuzzyDemand.around(d.likely, self.spread) if d.low == d.high else d for d in given)

    @cached_property
    def distance(self) -> np.ndarray:
        """The matrix of kilometres from node to node. It is read-only."""
        return distance_matrix(self.travel, self._points)

    @cached_property
    def duration(self) -> np.ndarray:
        """The matrix of minutes from node to node. It is read-only."""
        return duration_matrix(self.travel, self.distance)

    def leaves_late(self, vehicle: Vehicle) -> bool:
        """Tell whether a vehicle puts off leaving for as long as its route then ends no later, as in VROOM.

        Routes are sought from the earliest departure. A vehicle therefore leaves late only if that changes no cost and
        no limit.

        Args:
            vehicle: One of `vehicle_types`.

        Returns:
            True if `departure` is "late", waiting is free, and the vehicle has no hour cost and no longest duration.
        """
        duration_matters = self.costs.waiting or vehicle.hour_cost or vehicle.max_duration < math.inf
        return self.departure == "late" and not duration_matters

    def profile_of(self, vehicle: Vehicle) -> str:
        """Tell how a vehicle travels.

        Args:
            vehicle: One of `vehicle_types`.

        Returns:
            Its own profile, or else that of the instance, such as "car".
        """
        return vehicle.profile or self._own_profile

    def travel_of(self, vehicle: Vehicle | None) -> Travel:
        """Find the roads that a vehicle takes.

        Args:
            vehicle: One of `vehicle_types`, or None for the instance's own roads.

        Returns:
            The distances and durations for its profile.

        Raises:
            InputError: If the instance has no roads for that profile.
        """
        if vehicle is None or vehicle.profile is None:
            return self.travel
        if vehicle.profile not in self.travel.other_profiles:
            raise InputError(
                f"{vehicle.title} has the profile {vehicle.profile}, but there are no roads for that; give --roads, "
                "or leave the profile out, in a fleet table with --column ignore=profile"
            )
        return self.travel.other_profiles[vehicle.profile]

    def legs(self, nodes: Sequence[int], vehicle: Vehicle | None = None) -> list[tuple[float, float]]:
        """Measure each leg along a path, without building a matrix.

        Args:
            nodes: The nodes of the path, in order.
            vehicle: The vehicle whose roads to take. By default they are the instance's own.

        Returns:
            The kilometres and the minutes of each leg, before any speed factor.

        Raises:
            InputError: If the instance has no roads for the vehicle's profile.
        """
        travel = self.travel_of(vehicle)
        origins = np.array(nodes[:-1], dtype=int)
        ends = np.array(nodes[1:], dtype=int)
        length = distances(travel, self._points, origins, ends)
        minutes = length * minutes_a_kilometre(travel) if travel.duration is None else travel.duration[origins, ends]
        return list(zip(length.tolist(), minutes.tolist(), strict=True))

    def node(self, place: Id) -> int | None:
        """Find the node of a customer or a depot.

        Args:
            place: Its id. Ids are compared as text, so 7 and "7" are the same.

        Returns:
            The node, or None if the id is unknown.
        """
        return self._nodes.get(str(place))

    def customer_node(self, place: Id) -> int | None:
        """Find the node of a customer.

        Args:
            place: Its id.

        Returns:
            The node, or None if the id is unknown or is that of a depot.
        """
        node = self.node(place)
        return node if node and node <= len(self.customers) else None

    @property
    def parameters(self) -> dict[str, Any]:
        """What a plan records about this instance. `with_parameters` and `read_instance` take the same names.

        A rule that the paper's problem lacks is there only if it is in force.
        """
        rules = {name: getattr(self, name) for name, unset in OPTIONAL_RULES.items() if getattr(self, name) != unset}
        rules |= {name: plain(rules[name]) for name, plain in _AS_IN_JSON.items() if name in rules}
        return {
            "alpha": self.alpha,
            "spread": self.spread,
            "customers": len(self.customers) if self.shortened else None,
            "capacity": self.capacity,
            "vehicles": self.vehicles,
            **{f"{name}_cost": price for name, price in vars(self.costs).items()},
            "speed": self.travel.speed,
            "rounding": self.travel.rounding,
            **rules,
            **self._map_record,
        }

    @property
    def _map_record(self) -> dict[str, str | None]:
        if self.travel.map is None:
            return {}
        leaves_profile_open = not self.fleet or any(given.profile is None for given in self.fleet)
        return {"map": self.travel.map, **({"profile": self.travel.profile} if leaves_profile_open else {})}

    def with_parameters(self, /, **changes: Unpack[Parameters]) -> "Instance":
        """Make a copy with some parameters changed.

        These keywords set the attribute of the same name: `alpha`, `spread`, `capacity`, `vehicles`, `departure`,
        `max_duration`, `max_distance`, `max_driving`, `reloads`, `reload_time`, `partial`, `distribution`,
        `correlation`, `shortage`, `collect`, `limits`, `max_stops`, `speed_factor`, `break_time`, `break_window`,
        `balance`, `deliveries_first`, `travel_noise`, `service_noise` and `time_correlation`.

        Args:
            **changes: Any of those keywords, and of the ones below. A value of None changes nothing.

        Keyword Args:
            customers: The number of customers to keep, from the first on. A pair is kept whole, and counts where its
                first stop stands.
            vehicle_cost: The price of each vehicle that is used.
            distance_cost: The price of a kilometre.
            waiting_cost: The price of an hour of waiting.
            late_cost: The price of an hour of lateness.
            speed: The speed in km/h, as in `Travel`.
            rounding: How straight lines are rounded, as in `Travel`.
            profile: The profile that a plan has recorded. It must be the one that the instance already has.
            map: The name of the map that a plan has recorded. It is ignored.

        Returns:
            The changed instance.

        Raises:
            InputError: If a keyword is unknown, or if the changed instance would be wrong.
        """
        applied = self.reading.options if self.reading else {}  # A plan's parameters repeat these.
        given = {name: value for name, value in changes.items() if name not in applied or applied[name] != value}
        given.pop("map", None)  # It is only a record, which the audit compares.
        given.pop("reading", None)  # It is for `read_instance` alone.
        if (profile := given.pop("profile", None)) not in (None, self.travel.profile):
            raise InputError(f"the profile {profile} needs a map to take its roads from; give --roads")
        current: dict[str, Any] = self.parameters | {name: getattr(self, name) for name in OPTIONAL_RULES}
        if unknown := given.keys() - current.keys():
            raise InputError(f"unknown parameter {min(unknown)!r}; the parameters are {', '.join(current)}")
        values: dict[str, Any] = current | {name: value for name, value in given.items() if value is not None}
        if values == current:
            return self
        count = len(self.customers)
        if values["customers"] is not None:
            count = whole("the number of customers to keep", values["customers"], 1, count)
        nodes = first_with_partners(self.customers, count)
        kept = [self.customers[node - 1] for node in nodes]
        if values["spread"] != self.spread and all(c.demand.low < c.demand.high for c in kept):
            warn("the spread changes nothing, since every customer already has a low and a high demand")
        travel = replace(self.travel, speed=values["speed"], rounding=values["rounding"])
        if count < len(self.customers):
            travel = among(travel, [0, *nodes, *range(len(self.customers) + 1, len(self.places))])
        costs = Costs(**{name: values[f"{name}_cost"] for name in vars(self.costs)})
        plain = {name: values[name] for name in ("alpha", "spread", "capacity", "vehicles", *OPTIONAL_RULES)}
        changed = replace(
            self, customers=kept, costs=costs, travel=travel, shortened=values["customers"] is not None, **plain
        )
        if count == len(self.customers) and all(values[name] == current[name] for name in ("speed", "rounding")):
            # The matrices still hold, and at 10,000 customers each takes seconds and 800 MB.
            vars(changed).update({name: vars(self)[name] for name in ("distance", "duration") if name in vars(self)})
        return changed

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cached matrices behind when sent to another process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {str(place.id): node for node, place in enumerate(self.places)}

    @cached_property
    def _pairs_by_node(self) -> dict[int, Pair]:
        return {node: pair for pair in self.pairs for node in (pair.pickup, pair.delivery)}

    @cached_property
    def _pool_indices(self) -> dict[str, int]:
        return {vehicle.name: index for index, pool in enumerate(self.pools) for vehicle in pool}

    @cached_property
    def _points(self) -> np.ndarray:
        return points_of(self.places)


def require_papers_problem(instance: Instance, method: str, instead: str) -> None:
    """Refuse, by name, the rules that one of the paper's methods does not know."""
    if instance.fleet_rules:
        rules = ", ".join(instance.fleet_rules)
        raise InputError(f"{method} is for the paper's problem, and cannot plan with {rules}; use {instead}")
