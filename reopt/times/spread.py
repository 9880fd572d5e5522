"""How finely a policy reads the clock when times are uncertain."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..journeys import Journey

_DEVIATIONS = 1.5  # Of a usual stop with its drive, in one step of the clock.


def rounded_clocks(journey: Journey) -> Callable[[np.ndarray], np.ndarray]:
    """Days whose clocks round alike are decided together. The error is less than that of the next stop's time."""
    problem = journey.setting.problem
    noise = journey.setting.noise
    drives = np.array([problem.duration[leg] for leg in pairwise((0, *journey.order))])
    services = problem.sites["service"][list(journey.order)]
    step = _DEVIATIONS * float(np.hypot(noise.travel * drives, noise.service * services).mean()) if noise else 0.0
    if not 0 < step < np.inf:
        return np.asarray
    return lambda clocks: problem.opens + np.round((clocks - problem.opens) / step) * step
