"""Lining a new plan up with the former, so that each vehicle keeps its number and as many stops as it can."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..core import Assignment, Instance, Plan
from ..core.plan import CostedPlan, assignments_of


def with_former_vehicles(instance: Instance, former: Plan, plan: CostedPlan) -> CostedPlan:
    """Returns the plan with each route on that of the listed vehicles which had most of its stops, among those alike.

    A search takes any of them, which would send every driver on another's route for no gain.
    """
    from scipy.optimize import linear_sum_assignment

    stops_of = {one.vehicle: set(route) for route, one in zip(former.routes, assignments_of(former), strict=True)}
    assignments = list(plan.assignments)
    for pool in instance.pools:
        names = [vehicle.name for vehicle in pool if vehicle.is_listed and vehicle.count]
        indices = [index for index, one in enumerate(assignments) if one.vehicle in names]
        shared = np.zeros((len(indices), len(names)))
        for row, index in enumerate(indices):
            shared[row] = [len(stops_of.get(name, set()).intersection(plan.routes[index])) for name in names]
        types = {vehicle.name: vehicle.type for vehicle in pool}
        for index, column in zip(indices, linear_sum_assignment(shared, maximize=True)[1], strict=True):
            assignments[index] = replace(assignments[index], vehicle=names[column], type=types[names[column]])
    return replace(plan, assignments=assignments)


def with_former_numbers(former: Plan, plan: CostedPlan, locked: Collection[int] = ()) -> CostedPlan:
    """Returns the plan with its routes in other places. A number that is not needed any more has an empty route.

    A listed vehicle keeps its number. Any other route gets that of the former route of its type with which it shares
    most stops, or else the first that is free. `locked` routes are the same in both plans.
    """
    from scipy.optimize import linear_sum_assignment

    driven = [(route, one) for route, one in zip(plan.routes, assignments_of(plan), strict=True) if route]
    before = list(zip(former.routes, assignments_of(former), strict=True))
    numbers = len(before) + len(driven)  # Enough for every route to get a new one.
    stops = sum(len(route) for route, _ in driven)
    worth = np.zeros((len(driven), numbers))
    for row, (route, assignment) in enumerate(driven):
        own = set(map(str, route))
        for column, (former_route, former_assignment) in enumerate(before):
            shared = len(own.intersection(map(str, former_route)))
            is_same_vehicle = assignment.vehicle is not None and assignment.vehicle == former_assignment.vehicle
            if is_same_vehicle or (shared and column + 1 in locked):
                worth[row, column] = stops + 1
            elif _may_follow(former_assignment, assignment):
                worth[row, column] = shared
            elif former_route:
                worth[row, column] = -1  # That number is another vehicle's, whose driver may have its link.
    worth -= np.arange(numbers) / numbers**3  # Among equals the lowest number. The sum stays below one stop.
    places = linear_sum_assignment(worth, maximize=True)[1].tolist()
    by_place = dict(zip(places, driven, strict=True))
    entries = [by_place.get(place, ((), Assignment())) for place in range(max(places, default=-1) + 1)]
    assignments = [assignment for _, assignment in entries] if plan.assignments else ()
    return replace(plan, routes=[route for route, _ in entries], assignments=assignments)


def _may_follow(former: Assignment, assignment: Assignment) -> bool:
    """Whether they may be the same vehicle. A plan that was made without rules for fleets names no types."""
    if former.type is None or assignment.type is None:
        return former.vehicle is None
    return (former.type, former.vehicle) == (assignment.type, assignment.vehicle)
