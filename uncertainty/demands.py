"""Real demands, drawn. The triangular distribution is what the paper's accept-reject procedure (SSA) samples."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core import Instance
from ..core.errors import require
from ..core.limits import whole
from ..core.real_demand import RealDemand

_BATCH_NUMBERS = 2**18
_WHOLE_DAY = 0  # The stream of the common factor. No customer has this node.


def sample_demands(instance: Instance, scenarios: int, *, seed: int = 0) -> np.ndarray:
    """The demands that `simulate` draws for this seed: one row a day, one column a customer."""
    require("instance", instance, Instance)
    nodes = range(1, len(instance.customers) + 1)
    return np.vstack(list(draw_batches(instance, nodes, whole("scenarios", scenarios), whole("seed", seed, 0))))


def draw_batches(
    instance: Instance, nodes: Sequence[int], days: int, seed: int, skipped: int = 0
) -> Iterator[np.ndarray]:
    """The demands of some customers on so many `days` after those `skipped`, a bounded number at a time.

    Each customer has a stream of its own, so that its draws do not depend on the plan or the number of days.
    """
    common, *streams = (np.random.default_rng([seed, node]) for node in (_WHOLE_DAY, *nodes))
    demands = [RealDemand.of(instance.demands[node], instance.distribution) for node in nodes]
    batch = max(1000, _BATCH_NUMBERS // len(nodes))
    for first in range(0, skipped, batch):
        _chances(common, streams, min(batch, skipped - first), instance.correlation)
    for first in range(0, days, batch):
        chances = _chances(common, streams, min(batch, days - first), instance.correlation)
        yield np.column_stack([demand.quantile(own) for demand, own in zip(demands, chances, strict=True)])


def _chances(
    common: np.random.Generator, streams: Sequence[np.random.Generator], days: int, correlation: float
) -> list[np.ndarray]:
    """For each customer, where in its distribution it lies on each day: Φ(√ρ·Z + √(1 − ρ)·E)."""
    if not correlation:
        return [stream.random(days) for stream in streams]
    from scipy.special import ndtr

    shared = math.sqrt(correlation) * common.standard_normal(days)
    return [ndtr(shared + math.sqrt(1 - correlation) * stream.standard_normal(days)) for stream in streams]
