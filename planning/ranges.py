"""Today's ranges as a firm's history gives them, as plain data that a plan can keep and be read with again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import msgspec

from ..core import FuzzyDemand, Instance
from ..core.history import kept_order, with_order_kept
from ..core.storage import FilePath
from ..instances.tables.history import read_history
from .fit import fitted
from .results import Fit


class Range(msgspec.Struct, frozen=True, array_like=True):
    """A customer's fitted demand, and the order that it came from, if any."""

    low: float
    likely: float
    high: float
    ordered: float | None


class Ranges(msgspec.Struct, frozen=True):
    """`demands` has a range for each customer's id. The stops of pairs have none, since their amounts are certain."""

    demands: dict[str, Range]
    correlation: float

    @classmethod
    def of(cls, fit: Fit) -> "Ranges":
        demands = {
            str(one.id): Range(one.demand.low, one.demand.likely, one.demand.high, kept_order(one))
            for one in fit.instance.customers
            if one.pair is None
        }
        return cls(demands, fit.correlation)


def fit_to_history(
    history: Sequence[FilePath],
    instance: Instance,
    known_ids: Sequence[str],
    columns: Mapping[str, str],
    encoding: str | None = None,
) -> Fit:
    """As `fit`, for a firm whose customers have the `known_ids`, of which only some have an order today."""
    return fitted(read_history(history, instance, encoding, dict(columns), known_ids), instance, ())


def with_ranges(instance: Instance, ranges: Ranges) -> Instance:
    """Returns the instance as the fit left it. Its orders must not have been split yet."""
    customers = []
    for customer in instance.customers:
        if own := ranges.demands.get(str(customer.id)):
            customer = customer if own.ordered is None else with_order_kept(customer, own.ordered)
            customer = replace(customer, demand=FuzzyDemand(own.low, own.likely, own.high))
        customers.append(customer)
    return replace(instance, customers=customers, correlation=ranges.correlation, distribution="triangular")
