"""When a recreate may put a customer in the place of another. Both engines go by these numbers."""

import numpy as np

from ....kernels.jit import lean_inline_kernel
from ....kernels.random import uniform

MOST_EJECTIONS = 6  # In one recreate.
PENALTY_WEIGHT = 0.5  # In the choice of whom to eject. A customer with a high penalty has been hard to place.
_EJECTION_CHANCE = 0.5  # That a recreate may eject at all,
_EAGER_CHANCE = 0.2  # and that it then begins with an ejection, which can swap customers between full routes.


@lean_inline_kernel
def draw_ejections(threshold: float, rng: np.ndarray) -> tuple[int, bool]:
    """How many a recreate may make, and whether it begins with one. A run's first has no `threshold`, and gets none."""
    if threshold == np.inf or uniform(rng) >= _EJECTION_CHANCE:
        return 0, False
    return MOST_EJECTIONS, uniform(rng) < _EAGER_CHANCE
