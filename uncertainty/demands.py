"""Real demands, drawn. The triangular distribution is what the paper's accept-reject procedure (SSA) samples."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..core import Instance
from ..core.errors import require
from ..core.limits import whole
from ..core.real_demand import RealDemand, real_demands
from .learning import Belief

_BATCH_NUMBERS = 2**18
_WHOLE_DAY = 0  # The stream of the common factor. No customer has this node.


def sample_demands(instance: Instance, scenarios: int, *, seed: int = 0) -> np.ndarray:
    """Draw real demands. They are the same that `simulate` draws for this seed.

    Args:
        instance: The instance, which gives the demands, their distribution and their correlation.
        scenarios: The number of days.
        seed: The seed of the draws.

    Returns:
        An array with a row for each day and a column for each customer, in the order of `instance.customers`.

    Raises:
        InputError: If `scenarios` is below 1, or the seed is negative.
    """
    require("instance", instance, Instance)
    demands = dict(enumerate(real_demands(instance)[1 : len(instance.customers) + 1], 1))
    batches = draw_batches(demands, instance.correlation, whole("scenarios", scenarios), whole("seed", seed, 0))
    return np.vstack(list(batches))


def draw_batches(
    demands: Mapping[int, RealDemand],
    correlation: float,
    days: int,
    seed: int,
    *,
    skipped: int = 0,
    belief: Belief | None = None,
) -> Iterator[np.ndarray]:
    """Yields the demands of some customers on so many `days` after those `skipped`, a bounded number at a time.

    Each customer has a stream of its own, by its node, so that its draws do not depend on the plan or the number of
    days. The common factor of the days is drawn from what is believed of it.
    """
    common = np.random.default_rng([seed, _WHOLE_DAY])
    varying = [(column, node) for column, (node, demand) in enumerate(demands.items()) if demand.least < demand.most]
    streams = [np.random.default_rng([seed, node]) for _, node in varying]
    batch = max(1000, _BATCH_NUMBERS // len(demands))
    belief = belief or Belief()
    for first in range(0, skipped, batch):
        _chances(common, streams, min(batch, skipped - first), correlation, belief)
    for first in range(0, days, batch):
        count = min(batch, days - first)
        amounts = np.tile([float(demand.least) for demand in demands.values()], (count, 1))
        chances = _chances(common, streams, count, correlation, belief)
        for (column, node), own in zip(varying, chances, strict=True):
            amounts[:, column] = demands[node].quantile(own)
        yield amounts


def _chances(
    common: np.random.Generator, streams: Sequence[np.random.Generator], days: int, correlation: float, belief: Belief
) -> list[np.ndarray]:
    """Returns for each customer where in its distribution it lies on each day: Φ(√ρ·Z + √(1 − ρ)·E)."""
    if not correlation:
        return [stream.random(days) for stream in streams]
    from scipy.special import ndtr

    levels = belief.mean + math.sqrt(belief.variance) * common.standard_normal(days)
    shared = math.sqrt(correlation) * levels
    return [ndtr(shared + math.sqrt(1 - correlation) * stream.standard_normal(days)) for stream in streams]
