"""Seeded instances of any size."""

import math

import numpy as np

from ..core import Customer, Depot, FuzzyDemand, InputError, Instance, Window
from ..core.limits import MAX_CUSTOMERS, whole

_CLUSTERED_SHARE = {"random": 0.0, "clustered": 1.0, "mixed": 0.5}
_OPENS = 480
_CLOSES = 1080
_SERVICE = 10
_CAPACITY = 200


def generate(
    customers: int, *, layout: str = "mixed", windows: int = 3, spread: float = 0.25, seed: int = 0
) -> Instance:
    """Make a random instance in which every customer can be served, on a working day from 08:00 to 18:00.

    Demands are whole numbers from 5 to 30, the capacity is 200, and each service takes 10 minutes.

    Args:
        customers: The number of customers. The square that holds them grows with that number, from 40 to 160 km.
        layout: How the customers lie: "random", "clustered" or "mixed".
        windows: The most windows that a customer has, up to 20. Each has at least two, unless this is 1.
        spread: The spread of the demands, from 0 to 1.
        seed: The seed of the random numbers. The same arguments always give the same instance.

    Returns:
        The instance.

    Raises:
        InputError: If the layout is unknown, or a number is out of its range.
    """
    count = whole("customers", customers, 1, MAX_CUSTOMERS)
    most = whole("windows", windows, 1, 20)
    if layout not in _CLUSTERED_SHARE:
        raise InputError(f"layout must be one of {', '.join(_CLUSTERED_SHARE)}, not {layout!r}")
    rng = np.random.default_rng(whole("seed", seed, 0))
    side = min(160, max(40, 7 * math.sqrt(count)))
    points = rng.uniform(-side / 2, side / 2, (count, 2))
    clustered = rng.random(count) < _CLUSTERED_SHARE[layout]
    centres = rng.uniform(-0.42 * side, 0.42 * side, (max(2, round(math.sqrt(count) * 0.7)), 2))
    around = rng.choice(centres, count) + rng.normal(0, side / 30, (count, 2))
    points[clustered] = around.clip(-side / 2, side / 2)[clustered]
    made = []
    for label, (x, y) in enumerate(points.round(2).tolist(), 1):
        reach = math.ceil(math.hypot(x, y))
        own = _windows(_OPENS + reach, _CLOSES - _SERVICE - reach, int(rng.integers(min(2, most), most + 1)), rng)
        made.append(
            Customer(label, FuzzyDemand.around(int(rng.integers(5, 31))), x=x, y=y, service=_SERVICE, windows=own)
        )
    depot = Depot(x=0, y=0, opens=_OPENS, closes=_CLOSES)
    return Instance(depot, made, _CAPACITY, spread=spread, name=f"{layout}-{count}-{seed}")


def _windows(earliest: int, latest: int, count: int, rng: np.random.Generator) -> list[Window]:
    """One window in each of `count` equal parts of the time in which the customer can be served."""
    part = (latest - earliest) / count
    widths = rng.uniform(0.2, 0.5, count) * part
    starts = earliest + part * np.arange(count) + rng.random(count) * (part - widths)
    return [(round(start), round(start + width)) for start, width in zip(starts, widths, strict=True)]
