"""Plain immutable values that every other folder shares."""

from .costs import Costs
from .demand import FuzzyDemand
from .errors import FuzzyVRPError, InfeasibleError, InputError, InputWarning, NoPlanFoundError
from .fleet import VehicleType
from .instance import Instance
from .limits import TOLERANCE
from .places import Customer, Depot, Id, Window
from .plan import Assignment, Plan, Routes
from .trace import Event, Trace
from .travel import Travel

__all__ = [
    "TOLERANCE",
    "Assignment",
    "Costs",
    "Customer",
    "Depot",
    "Event",
    "FuzzyDemand",
    "FuzzyVRPError",
    "Id",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "NoPlanFoundError",
    "Plan",
    "Routes",
    "Trace",
    "Travel",
    "VehicleType",
    "Window",
]
