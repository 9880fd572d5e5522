"""Real demands, drawn from the triangular distribution that the paper's accept-reject procedure (SSA) samples."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import Instance
from ...core.errors import require
from ...core.limits import whole

_BATCH_NUMBERS = 2**18


def sample_demands(instance: Instance, scenarios: int, *, seed: int = 0) -> np.ndarray:
    """The demands that `simulate` draws for this seed: one row a day, one column a customer."""
    require("instance", instance, Instance)
    nodes = range(1, len(instance.customers) + 1)
    return np.vstack(list(draw_batches(instance, nodes, whole("scenarios", scenarios), whole("seed", seed, 0))))


def draw_batches(instance: Instance, nodes: Sequence[int], days: int, seed: int) -> Iterator[np.ndarray]:
    """The demands of some customers, a bounded number of days at a time.

    Each customer has a stream of its own, so that its draws do not depend on the plan or the number of days.
    """
    streams = [np.random.default_rng([seed, node]) for node in nodes]
    batch = max(1000, _BATCH_NUMBERS // len(nodes))
    for first in range(0, days, batch):
        size = min(batch, days - first)
        columns = []
        for node, stream in zip(nodes, streams, strict=True):
            d = instance.demands[node]
            columns.append(stream.triangular(d.low, d.likely, d.high, size) if d.low < d.high else np.full(size, d.low))
        yield np.column_stack(columns)
