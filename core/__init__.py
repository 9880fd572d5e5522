"""Plain immutable values that every other folder shares."""

from .costs import Costs
from .demand import FuzzyDemand
from .errors import FuzzyVRPError, InfeasibleError, InputError, InputWarning, NoPlanFoundError
from .instance import Instance
from .limits import TOLERANCE
from .places import Customer, Depot, Id, Window
from .plan import Plan, Routes
from .trace import Event, Trace
from .travel import Travel

__all__ = [
    "TOLERANCE",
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
    "Window",
]
