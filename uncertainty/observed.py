"""Real demands that the caller supplies in place of draws."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError, Instance
from ..core.errors import listed
from ..core.limits import number

MOST_LOADS = 1_000

Demands = ArrayLike | Mapping[Any, Any] | Sequence[Mapping[Any, float]]
"""Rows in the order of the instance's customers, or anything labelled with their ids, such as a DataFrame."""


def check_demand(instance: Instance, demand: float) -> None:
    if number("a real demand", demand, 0) > MOST_LOADS * min(vehicle.capacity for vehicle in instance.vehicle_types):
        raise InputError(f"a demand of {demand:g} would take more than the limit of {MOST_LOADS:,} loads")


def observed_days(instance: Instance, demands: Demands, *, gaps: bool = False) -> np.ndarray:
    """A row for each day, with a column for each customer in the instance's order. `gaps` allows NaN.

    The stops of pairs get nothing from the depot. They need no label, and their columns are 0.
    """
    try:
        days = np.atleast_2d(np.asarray(_in_instance_order(instance, demands), dtype=float))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("demands must be rows of numbers, all of one length") from None
    if days.shape == (len(instance.customers), 1):  # One day, written as a column.
        days = days.T
    if days.ndim != 2 or days.shape[1] != len(instance.customers) or not len(days):
        raise InputError(
            f"demands must have a row for each day and {len(instance.customers)} columns, not {days.shape}"
        )
    if instance.pairs:
        days = np.where([customer.pair is None for customer in instance.customers], days, 0.0)
    known = days[~np.isnan(days)] if gaps else days
    for extreme in (known.min(initial=0), known.max(initial=0)):
        check_demand(instance, float(extreme))
    return days


def _in_instance_order(instance: Instance, demands: Any) -> Any:
    """Where the values carry labels, the labels decide. Labels that are no customer's, such as a date, are ignored."""
    if isinstance(demands, list | tuple) and any(hasattr(day, "keys") for day in demands):
        return [_in_instance_order(instance, day) for day in demands]
    labels = _labels_of(demands)
    if labels is None:
        return demands
    nodes = [
        instance.node(int(label) if isinstance(label, float) and label.is_integer() else label) for label in labels
    ]
    counts = Counter(nodes)
    customers = range(1, len(instance.customers) + 1)
    missing = [one.id for node, one in enumerate(instance.customers, 1) if not counts[node] and one.pair is None]
    if (
        not all(counts[node] for node in customers)
        and labels == list(range(len(instance.customers)))
        and not isinstance(demands, Mapping)
    ):
        return demands  # The numbers that pandas gives to columns without a name.
    if missing:
        raise InputError(f"demands has nothing labelled {listed(missing)}; its labels must be the customers' ids")
    if repeated := [instance.places[node].id for node, count in counts.items() if node and count > 1]:
        raise InputError(f"demands has more than one column for {listed(repeated)}")
    label_of = dict(zip(nodes, labels, strict=True))
    columns = {node: np.asarray(demands[label_of[node]], dtype=float) for node in customers if node in label_of}
    nothing = np.zeros_like(next(iter(columns.values()), 0.0))
    return np.transpose([columns.get(node, nothing) for node in customers])


def _labels_of(demands: Any) -> list[Any] | None:
    """The columns of a data frame or a record array, or the keys of a mapping or a series."""
    if hasattr(demands, "columns"):
        return list(demands.columns)
    if hasattr(demands, "keys"):
        return list(demands.keys())
    names = demands.dtype.names if isinstance(demands, np.ndarray) else None
    return list(names) if names else None
