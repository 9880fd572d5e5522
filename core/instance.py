"""One routing problem with all its parameters."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np

from .costs import Costs
from .demand import FuzzyDemand
from .errors import InputError, located, require, require_all, warn
from .limits import check_customer_count, number, positive, whole
from .places import Customer, Depot, Id
from .table_reading import TableReading
from .travel import Travel, distances, matrix_size


class Parameters(TypedDict, total=False):
    """The keywords that change an instance. None changes nothing, and prices of time are for an hour."""

    alpha: float | None
    spread: float | None
    customers: int | None
    capacity: float | None
    vehicles: int | None
    vehicle_cost: float | None
    distance_cost: float | None
    waiting_cost: float | None
    late_cost: float | None
    speed: float | None
    rounding: str | None


@dataclass(frozen=True)
class Instance:
    """A depot, its customers and the rules for serving them. Node 0 is the depot, node i the i-th customer.

    Attributes:
        depot: Where routes start and end.
        customers: At least one, with distinct ids.
        capacity: What one vehicle carries.
        alpha: The credibility, in (0, 1], with which each route's demand must fit the capacity.
        spread: Makes each crisp demand d into ((1 − spread)·d, d, (1 + spread)·d); see `demands`.
        vehicles: The fleet limit, or None for no limit.
        costs: The prices.
        travel: Where distances and durations come from.
        name: Shown in reports and campaign logs.
        shortened: Whether these are only the first customers of a longer list. A plan records their number only
            then, so that an audit notices customers added to a list later.
        reading: How its customer table was understood, if it came from one.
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

    def __post_init__(self) -> None:
        for name, kind in (("depot", Depot), ("costs", Costs), ("travel", Travel)):
            require(name, getattr(self, name), kind)
        object.__setattr__(self, "customers", tuple(require_all("customers", self.customers, Customer)))
        object.__setattr__(self, "capacity", positive("capacity", self.capacity))
        object.__setattr__(self, "alpha", number("alpha", self.alpha))
        object.__setattr__(self, "spread", number("spread", self.spread, 0, 1))
        if not 0 < self.alpha <= 1:
            raise InputError(f"alpha must be above 0 and at most 1, not {self.alpha:g}")
        if self.vehicles is not None:
            object.__setattr__(self, "vehicles", whole("vehicles", self.vehicles))
        if not self.customers:
            raise InputError("there are no customers")
        check_customer_count(len(self.customers))
        self._check_places()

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
                with located(place.id):
                    number("longitude", place.x, -180, 180)
                    number("latitude", place.y, -90, 90)

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        """The depot and the customers, by node."""
        return (self.depot, *self.customers)

    @cached_property
    def demands(self) -> tuple[FuzzyDemand, ...]:
        """The demand of each node with the spread applied. The depot's is zero."""
        given = (FuzzyDemand(0, 0, 0), *(customer.demand for customer in self.customers))
        return tuple(FuzzyDemand.around(d.likely, self.spread) if d.low == d.high else d for d in given)

    @cached_property
    def distance(self) -> np.ndarray:
        """Kilometres from node to node, read-only."""
        if self.travel.distance is not None:
            return self.travel.distance
        nodes = np.arange(len(self.places))
        matrix = np.empty((len(nodes), len(nodes)))
        for first in range(0, len(nodes), 32):  # In blocks, so that the temporaries stay in the cache.
            rows = slice(first, first + 32)
            matrix[rows] = distances(self.travel, self._points, nodes[rows, None], nodes)
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def duration(self) -> np.ndarray:
        """Minutes from node to node, read-only."""
        if self.travel.duration is not None:
            return self.travel.duration
        matrix = self.distance if self.travel.speed == 60 else self.distance * (60 / self.travel.speed)
        matrix.flags.writeable = False
        return matrix

    def legs(self, nodes: Sequence[int]) -> list[tuple[float, float]]:
        """(kilometres, minutes) of each leg along a path of nodes, without building the matrices."""
        origins, ends = np.array(nodes[:-1], dtype=int), np.array(nodes[1:], dtype=int)
        length = distances(self.travel, self._points, origins, ends)
        given = self.travel.duration
        minutes = length * (60 / self.travel.speed) if given is None else given[origins, ends]
        return list(zip(length.tolist(), minutes.tolist(), strict=True))

    def node(self, place: Id) -> int | None:
        """The node with this id, or None. Ids are compared as text, so 7 and "7" are the same."""
        return self._nodes.get(str(place))

    @property
    def parameters(self) -> dict[str, Any]:
        """What a plan records about this instance. `with_parameters` and `read_instance` take the same names."""
        return {
            "alpha": self.alpha,
            "spread": self.spread,
            "customers": len(self.customers) if self.shortened else None,
            "capacity": self.capacity,
            "vehicles": self.vehicles,
            **{f"{name}_cost": price for name, price in vars(self.costs).items()},
            "speed": self.travel.speed,
            "rounding": self.travel.rounding,
        }

    def with_parameters(self, /, **changes: Unpack[Parameters]) -> "Instance":
        """A copy with some `parameters` changed. `customers=N` keeps the first N; None changes nothing."""
        applied = self.reading.options if self.reading else {}  # A plan's parameters repeat these.
        given = {name: value for name, value in changes.items() if name not in applied or applied[name] != value}
        if unknown := given.keys() - self.parameters.keys():
            raise InputError(f"unknown parameter {min(unknown)!r}; the parameters are {', '.join(self.parameters)}")
        values: dict[str, Any] = self.parameters
        values |= {name: value for name, value in given.items() if value is not None}
        if values == self.parameters:
            return self
        count = len(self.customers)
        if values["customers"] is not None:
            count = whole("the number of customers to keep", values["customers"], 1, count)
        kept = self.customers[:count]
        if values["spread"] != self.spread and all(c.demand.low < c.demand.high for c in kept):
            warn("the spread changes nothing, since every customer already has a low and a high demand")
        corner = np.s_[: count + 1, : count + 1]
        travel = replace(
            self.travel,
            speed=values["speed"],
            rounding=values["rounding"],
            distance=None if self.travel.distance is None else self.travel.distance[corner],
            duration=None if self.travel.duration is None else self.travel.duration[corner],
        )
        costs = Costs(**{name: values[f"{name}_cost"] for name in vars(self.costs)})
        plain = {name: values[name] for name in ("alpha", "spread", "capacity", "vehicles")}
        return replace(
            self, customers=kept, costs=costs, travel=travel, shortened=values["customers"] is not None, **plain
        )

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cached matrices behind when sent to another process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {str(place.id): node for node, place in enumerate(self.places)}

    @cached_property
    def _points(self) -> np.ndarray:
        return np.array([(place.x, place.y) for place in self.places], dtype=float)
