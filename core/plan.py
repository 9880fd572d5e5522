"""A set of routes, and its translation to and from node numbers."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from .clock import since_midnight
from .errors import InputError, listed, require_all, warn
from .instance import Instance
from .limits import number
from .places import Customer, Id, check_id
from .roads import is_address, is_same_map
from .table_reading import READING

Routes = Sequence[Sequence[int]]
"""Routes as node numbers, the depot left out. Solvers begin each with a mark; see `kernels.tours`."""


@dataclass(frozen=True)
class Assignment:
    """How one route of a plan is driven.

    Attributes:
        type: The name of its vehicle type. With None, the cheapest type that is left is taken.
        departure: The minute at which it leaves. With None, that follows from the instance's rule.
        reloads_after: The ids of the customers after whom it goes back to its start to reload.
        vehicle: The name of its vehicle, if the fleet lists them. With None, one that is left of its type is taken.
        break_after: The id of the customer after whom it takes its break, or None for the first leg.
        break_at: The minute at which the break starts. If this and `break_after` are both None, a break that is owed
            lies where the rule puts it.

    Raises:
        InputError: If a time is negative, or an id is neither text nor a whole number.
    """

    type: str | None = None
    departure: float | None = None
    reloads_after: Sequence[Id] = ()
    vehicle: str | None = None
    break_after: Id | None = None
    break_at: float | None = None

    @property
    def states_break(self) -> bool:
        """Whether it says where or when the break is taken."""
        return self.break_after is not None or self.break_at is not None

    def __post_init__(self) -> None:
        object.__setattr__(self, "reloads_after", _checked_routes([self.reloads_after])[0])
        for name in ("type", "vehicle"):
            if (label := getattr(self, name)) is not None:
                object.__setattr__(self, name, str(check_id(label)))
        if self.departure is not None:
            object.__setattr__(self, "departure", number("a departure", self.departure, 0))
        if self.break_after is not None:
            object.__setattr__(self, "break_after", check_id(self.break_after))
        if self.break_at is not None:
            object.__setattr__(self, "break_at", number("the start of a break", self.break_at, 0))


@dataclass(frozen=True)
class Plan:
    """Which vehicle visits which customers, and in which order.

    `Plan([["A", "B"], ["C"]])` is a plan with two routes. Only `audit` checks a plan against an instance.

    Attributes:
        routes: For each vehicle the ids of its customers, without the depot.
        cost: The cost that the plan's maker states, if any. A solver always states it, and the audit checks it.
        parameters: The `Instance.parameters` that it was made with, as far as they are known, and how its tables were
            read.
        history: The seconds and the cost at each improvement of the search that made it.
        assignments: One for each route. There are none if the instance has no rules for fleets.
        unserved: The ids of the customers who are left out.
        expected_cost: The mean cost of the real day, if the plan was made with its risks in view.
        everyday_rules: The names of the everyday rules that it was made under. They decide the format of its file.
        max_late: The highest chance of being served late that it promises each customer, if it makes that promise.
        unconfirmed: The ids of the customers for whom that promise has not been confirmed.

    Raises:
        InputError: If the routes are not lists of ids, or if there are assignments but not one for each route.
    """

    routes: Sequence[Sequence[Id]]
    cost: float | None = None
    _: KW_ONLY
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False, hash=False)
    history: Sequence[tuple[float, float]] = field(default=(), repr=False, compare=False)
    assignments: Sequence[Assignment] = field(default=(), repr=False)
    unserved: Sequence[Id] = field(default=(), repr=False)
    expected_cost: float | None = field(default=None, repr=False, compare=False)
    everyday_rules: Sequence[str] = field(default=(), repr=False, compare=False)
    max_late: float | None = field(default=None, repr=False, compare=False)
    unconfirmed: Sequence[Id] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", _checked_routes(self.routes))
        object.__setattr__(self, "parameters", dict(self.parameters))
        if not _is_local_file(self.parameters.get("roads", "")):  # Callers pass the parameters on to `read_instance`.
            warn("the plan's parameter roads names no local file, and was set aside: only --roads can name a server")
            object.__setattr__(self, "parameters", {k: v for k, v in self.parameters.items() if k != "roads"})
        object.__setattr__(self, "history", tuple((seconds, cost) for seconds, cost in self.history))
        object.__setattr__(self, "assignments", tuple(require_all("assignments", self.assignments, Assignment)))
        object.__setattr__(self, "unserved", _checked_routes([self.unserved])[0])
        object.__setattr__(self, "unconfirmed", _checked_routes([self.unconfirmed])[0])
        if self.assignments and len(self.assignments) != len(self.routes):
            raise InputError(f"there are {len(self.routes)} routes, but {len(self.assignments)} assignments")
        if self.cost is not None:
            object.__setattr__(self, "cost", number("a plan's cost", self.cost, -1e300, 1e300))
        if self.max_late is not None:
            object.__setattr__(self, "max_late", number("the highest chance of lateness", self.max_late, 0, 1))


if TYPE_CHECKING:

    @dataclass(frozen=True)
    class CostedPlan(Plan):
        """A plan from a solver, which always states its cost."""

        cost: float

else:
    CostedPlan = Plan  # Only type checkers tell the two apart, so a solver's plan equals the same plan from a file.


def plan_of(instance: Instance, routes: Routes, cost: float, history: Iterable[tuple[float, float]] = ()) -> CostedPlan:
    """The plan that visits these nodes. An empty route stays, so that the later vehicles keep their numbers."""
    ids = [[instance.places[node].id for node in route] for route in routes]
    parameters = recorded_parameters(instance)
    return CostedPlan(ids, cost, parameters=parameters, history=tuple(history), everyday_rules=instance.everyday_rules)


def recorded_parameters(instance: Instance) -> dict[str, Any]:
    """What a plan needs to have its instance read again in the same way."""
    return instance.parameters | dict(instance.reading.options if instance.reading else {}) | recorded_reading(instance)


def recorded_reading(instance: Instance) -> dict[str, Any]:
    """The parameter that says how the instance's tables were read, if it had any."""
    return {} if instance.reading is None else {READING: instance.reading.tables}


def other_roads(instance: Instance, plan: Plan) -> str | None:
    """A sentence, if the plan records that it was not made on the instance's map."""
    made = plan.parameters
    now = instance.parameters
    if not made.keys() & {"map", "capacity"}:  # It records nothing of how it was made.
        return None
    profiles = {str(one["profile"]) for one in (made, now) if one.get("profile")}
    if is_same_map(made.get("map"), now.get("map")) and len(profiles) <= 1:
        return None
    return f"the plan was made on other roads: {_roads_in(made)}, where it now has {_roads_in(now)}"


def _roads_in(parameters: Mapping[str, Any]) -> str:
    by = f" by {parameters['profile']}" if parameters.get("profile") else ""
    return f"those of {parameters['map']}{by}" if parameters.get("map") else "straight lines or a given matrix"


def _is_local_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and not is_address(os.fspath(source))


def _checked_routes(routes: Iterable[Iterable[Id]]) -> tuple[tuple[Id, ...], ...]:
    try:
        return tuple(tuple(map(check_id, route)) for route in routes)
    except TypeError:
        raise InputError("routes must be a list of ids for each vehicle, such as [[1, 2], [3]]") from None


def nodes_of(instance: Instance, plan: Plan, *, complete: bool = True) -> list[tuple[int, ...]]:
    """The plan's routes as nodes. It must name no customer twice and, if `complete`, each required one."""
    visits = [stop for route in plan.routes for stop in route]
    counts = Counter(map(instance.node, visits))
    required = [] if instance.partial or not complete else [c for c in instance.customers if c.penalty is None]
    faults = {
        "names customers that the instance does not have": [
            stop for stop in visits if not instance.customer_node(stop)
        ],
        "repeats customers": [c.id for node, c in enumerate(instance.customers, 1) if counts[node] > 1],
        "leaves out customers": [c.id for c in required if not counts[instance.node(c.id)]],
    }
    for fault, ids in faults.items():
        if ids:
            raise InputError(f"the plan {fault}: {listed(ids)}")
    return [tuple(instance.node(stop) or 0 for stop in route) for route in plan.routes]


def assignments_of(plan: Plan) -> Sequence[Assignment]:
    """One for each route, also where the plan gives none."""
    return plan.assignments or [Assignment()] * len(plan.routes)


def departure_of(instance: Instance, assignment: Assignment) -> float | None:
    return None if assignment.departure is None else since_midnight(assignment.departure, instance.date)


def left_out(instance: Instance, routes: Iterable[Iterable[Id]]) -> list[Customer]:
    served = {str(stop) for route in routes for stop in route}
    return [customer for customer in instance.customers if str(customer.id) not in served]


def penalties_of(instance: Instance, routes: Iterable[Iterable[Id]]) -> float:
    return math.fsum(customer.penalty or 0.0 for customer in left_out(instance, routes))
