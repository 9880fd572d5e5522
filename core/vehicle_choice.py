"""Which vehicle drives which route, where a plan leaves that open."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .errors import listed
from .fleet import Vehicle
from .instance import Instance
from .places import Id
from .plan import Assignment

_TIE = 1e-7  # Money. Costs that differ by less are the same.


def assignment_to(vehicle: Vehicle, departure: float | None = None, reloads_after: Sequence[Id] = ()) -> Assignment:
    return Assignment(vehicle.type, departure, reloads_after, vehicle.name if vehicle.is_listed else None)


def named_vehicles(instance: Instance, assignment: Assignment) -> list[Vehicle]:
    """The rows of the fleet that answer to the assignment: all if it names none, and none if its names are unknown."""
    fleet = instance.vehicle_types
    if assignment.vehicle is not None:
        known = [one for one in fleet if one.is_listed and one.name == assignment.vehicle]
        return [one for one in known if assignment.type in (None, one.type, one.name)]
    if assignment.type is None:
        return list(fleet)
    by_name = [one for one in fleet if one.name == assignment.type]
    return by_name or [one for one in fleet if one.type == assignment.type]


def unknown_vehicle(instance: Instance, assignment: Assignment) -> str:
    """In words, for an assignment that `named_vehicles` has no answer to."""
    fleet = instance.vehicle_types
    if assignment.vehicle is None:
        types = list(dict.fromkeys(one.type for one in fleet))
        return f"there is no vehicle type {assignment.type}, only {listed(types)}"
    names = [one.name for one in fleet if one.is_listed]
    if assignment.vehicle in names:
        return f"the vehicle {assignment.vehicle} is not of the type {assignment.type}"
    others = f", only {listed(names)}" if names else ": the fleet lists none by name"
    return f"there is no vehicle {assignment.vehicle}{others}"


def choose_vehicles(
    instance: Instance,
    assignments: Mapping[int, Assignment],
    cost: Callable[[int, int], float],
    smaller_first: bool = True,
) -> dict[int, Vehicle]:
    """A vehicle for each route: the one that it names, or else among those left the one that costs least in all.

    Args:
        instance: It has the fleet.
        assignments: By the index of their route. One with unknown names may get any vehicle.
        cost: Of a route with a vehicle of a pool, both by index; infinite if that breaks a rule.
        smaller_first: Whether the smaller of two vehicles that cost the same is taken.
    """
    fleet = instance.vehicle_types
    options = {route: named_vehicles(instance, one) or list(fleet) for route, one in assignments.items()}
    chosen = {route: own[0] for route, own in options.items() if len(own) == 1}
    undecided = [route for route in options if route not in chosen]
    if not undecided:
        return chosen
    pool_of = [instance.pool_of(vehicle) for vehicle in fleet]
    by_pool = np.array([[cost(route, pool) for pool in range(len(instance.pools))] for route in undecided])
    allowed_names = [{vehicle.name for vehicle in options[route]} for route in undecided]
    allowed = np.array([[vehicle.name in names for vehicle in fleet] for names in allowed_names])
    taken = Counter(vehicle.name for vehicle in chosen.values())
    left = [max(0, vehicle.count - taken[vehicle.name]) for vehicle in fleet]
    sizes = [vehicle.capacity * smaller_first for vehicle in fleet]
    rows = cheapest_types(by_pool[:, pool_of], left, sizes, allowed)
    return chosen | {route: fleet[row] for route, row in zip(undecided, rows, strict=True)}


def cheapest_types(
    costs: np.ndarray, counts: Sequence[float], sizes: Sequence[float], allowed: np.ndarray | bool = True
) -> list[int]:
    """The `allowed` type for each route that costs least in all, given `costs[route, type]`; of equals the smaller.

    Where the counts or infinite costs leave no way, as few routes as possible get a type that does not suit.
    """
    from scipy.optimize import linear_sum_assignment

    routes = len(costs)
    size_ranks = np.unique(sizes, return_inverse=True)[1]
    costs = costs + _TIE * size_ranks / len(sizes)
    unsuitable = 1 + 2 * float(costs.max(axis=1, where=np.isfinite(costs), initial=0).sum())
    costs = np.where(allowed, np.minimum(costs, unsuitable), np.inf)
    # One column for each vehicle there is, and then spare ones that take any route at its cheapest type.
    types = np.repeat(np.arange(len(counts)), [int(min(count, routes)) for count in counts])
    spare = np.repeat(costs.min(axis=1, keepdims=True) + unsuitable / 2, routes, axis=1)
    columns = linear_sum_assignment(np.hstack([costs[:, types], spare]))[1]
    return [int(types[one] if one < len(types) else costs[route].argmin()) for route, one in enumerate(columns)]
