"""The names by which an instance is changed, and which a plan records."""

import math
from typing import Any, TypedDict

from .places import Window
from .side_constraints import GivenAmounts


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
    departure: str | None
    max_duration: float | None
    max_distance: float | None
    max_driving: float | None
    reloads: bool | None
    reload_time: float | None
    partial: bool | None
    distribution: str | None
    correlation: float | None
    shortage: str | None
    collect: bool | None
    limits: GivenAmounts | None
    max_stops: int | None
    speed_factor: float | None
    break_time: float | None
    break_window: Window | str | None
    balance: float | None
    deliveries_first: bool | None
    travel_noise: float | None
    service_noise: float | None
    time_correlation: float | None
    profile: str | None
    map: str | None


FLEET_DEFAULTS = {
    "departure": "fixed",
    "max_duration": math.inf,
    "max_distance": math.inf,
    "reloads": False,
    "reload_time": 0.0,
    "partial": False,
}
DEMAND_DEFAULTS = {"distribution": "triangular", "correlation": 0.0, "shortage": "return"}
SIDE_CONSTRAINT_DEFAULTS = {
    "collect": False,
    "limits": (),
    "max_stops": None,
    "speed_factor": 1.0,
    "break_time": 0.0,
    "break_window": None,
    "balance": None,
    "deliveries_first": False,
}
NOISE_DEFAULTS = {"travel_noise": 0.0, "service_noise": 0.0, "time_correlation": 0.0}
DRIVING_DEFAULTS = {"max_driving": math.inf}
OPTIONAL_RULES: dict[str, Any] = {
    **FLEET_DEFAULTS,
    **DEMAND_DEFAULTS,
    **SIDE_CONSTRAINT_DEFAULTS,
    **NOISE_DEFAULTS,
    **DRIVING_DEFAULTS,
}
"""The parameters that the paper's problem lacks, each with the value that switches it off."""
