"""What a route costs at a vehicle's rates: Eq. 2, and the prices of its hours."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import inline_kernel
from .access import Usage, usage_fits
from .time import duration_fits, limits_duration


class TypicalPrices(NamedTuple):
    """Over the types that there are vehicles of.

    Attributes:
        kilometre, minute: The means, for driving.
        gap: Of waiting for as long as a mean service takes.
        are_alike: Whether all types have the same rates.
        are_dear: Whether each has a fixed cost.
    """

    kilometre: float
    minute: float
    gap: float
    are_alike: bool
    are_dear: bool


def typical_prices(problem: FleetProblem) -> TypicalPrices:
    rates = problem.vehicles[problem.vehicles["count"] > 0][
        ["vehicle_cost", "distance_cost", "minute_cost", "driving_cost"]
    ]
    minute = rates["minute_cost"].mean()
    service = problem.places.sites["service"][1 : len(problem.penalty)].mean()
    gap = float(service * (minute + problem.places.waiting_cost))
    driving = minute + rates["driving_cost"].mean()
    are_alike = len(set(rates.tolist())) == 1
    are_dear = bool((rates["vehicle_cost"] > 0).all())
    return TypicalPrices(rates["distance_cost"].mean(), driving, gap, are_alike, are_dear)


@inline_kernel
def cost_for(problem: FleetProblem, vehicle: VehicleRecord, usage: Usage, duration: float) -> float:
    """The cost of a whole route; infinite if it is too long."""
    if not (usage_fits(vehicle, usage) and duration_fits(vehicle, duration)):
        return np.inf
    return cost_without_limits(problem, vehicle, usage, duration)


@inline_kernel
def cost_without_limits(problem: FleetProblem, vehicle: VehicleRecord, usage: Usage, duration: float) -> float:
    time_cost = vehicle["minute_cost"] * duration + cost_of_waiting(problem, usage, duration)
    return cost_without_time(vehicle, usage.kilometres) + time_cost + vehicle["driving_cost"] * usage.driving


@inline_kernel
def cost_without_time(vehicle: VehicleRecord, kilometres: float) -> float:
    return vehicle["vehicle_cost"] + vehicle["distance_cost"] * kilometres


@inline_kernel
def cost_of_waiting(problem: FleetProblem, usage: Usage, duration: float) -> float:
    """On top of the price of the vehicle's hours."""
    return problem.places.waiting_cost * max(0.0, duration - usage.minutes)


@inline_kernel
def service_credit(problem: FleetProblem, customer: int) -> float:
    """What a service saves if it takes the place of waiting."""
    return problem.places.waiting_cost * problem.places.sites[customer]["service"]


@inline_kernel
def kilometre_price(vehicle: VehicleRecord, pace: float) -> float:
    """With the hours that it takes at this `pace`, in minutes a kilometre."""
    return vehicle["distance_cost"] + (vehicle["minute_cost"] + vehicle["driving_cost"]) * pace


@inline_kernel
def time_price(problem: FleetProblem, vehicle: VehicleRecord) -> float:
    """What a minute of waiting costs."""
    return vehicle["minute_cost"] + problem.places.waiting_cost


@inline_kernel
def duration_matters(problem: FleetProblem, vehicle: VehicleRecord) -> bool:
    return time_price(problem, vehicle) > 0 or limits_duration(vehicle)


@inline_kernel
def exchange_cost(old: VehicleRecord, new: VehicleRecord, usage: Usage, duration: float) -> float:
    """What a route would cost more at the rates of the `new` vehicle, if it stayed as it is."""
    by_time = (new["minute_cost"] - old["minute_cost"]) * duration
    by_time += (new["driving_cost"] - old["driving_cost"]) * usage.driving
    return cost_without_time(new, usage.kilometres) - cost_without_time(old, usage.kilometres) + by_time


@inline_kernel
def is_no_dearer(problem: FleetProblem, vehicle: VehicleRecord, one: Usage, other: Usage, longer: float) -> bool:
    """Whether a route costs no more with one beginning than with the `other`, if it then lasts so much `longer`."""
    dearer = vehicle["distance_cost"] * (one.kilometres - other.kilometres)
    dearer += vehicle["driving_cost"] * (one.driving - other.driving)
    dearer -= problem.places.waiting_cost * (one.minutes - other.minutes)
    if time_price(problem, vehicle):  # Otherwise `longer` may be boundless.
        dearer += time_price(problem, vehicle) * longer
    return dearer <= 0
