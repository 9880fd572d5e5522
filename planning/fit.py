"""Demands from past orders and deliveries."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..core import Customer, FuzzyDemand, Id, Instance
from ..core.errors import listed
from ..core.history import History, NothingToFitError, kept_order, with_order_kept
from ..core.storage import FilePath
from ..instances.tables.history import read_history
from ..instances.tables.history_columns import history_choices
from ..instances.time_logs import log_files
from ..uncertainty.fitting.forecast import forecast_of, held_back_coverage
from ..uncertainty.fitting.weekdays import WEEK
from ..uncertainty.observed import Demands, observed_days
from .fit_doubts import warn_of_doubts
from .request import as_instance
from .results import WEEKDAYS, Fit


def fit(
    history: FilePath | Sequence[FilePath] | Demands,
    instance: Instance | FilePath,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Fit:
    """Fit each customer's low, likely and high demand, and their correlation, to past days.

    If the history has what was ordered beside what was delivered, a demand becomes today's order times the ratio of the
    two. Otherwise it is fitted to the past amounts, at the level of the instance's day of the week.

    Args:
        history: A file, a folder or a list of them. Each file is a review of a dispatched day, a table with rows of
            day, customer and amounts, or a table with a row for each day and a column for each customer. The history
            may also be rows of days as `simulate` takes them, with NaN for a gap. A zero is a day without demand, and
            not a gap.
        instance: Today's instance, or a file or a name for `read_instance`. Its demands are today's orders, and its
            `date` gives the day of the week.
        encoding: The encoding of the history, as for `read_instance`.
        columns: The history's title for any of "day", "id", "ordered" and "delivered", such as `{"delivered":
            "Leveret"}`.

    Returns:
        The instance with the fitted demands, and figures that say how good the fit is.

    Raises:
        InputError: If the history cannot be read, or has nothing to fit.
    """
    instance = as_instance(instance)
    chosen = history_choices(columns or {})
    if files := _files_in(history):
        past = read_history(files, instance, encoding, chosen)
    else:
        days = observed_days(instance, cast(Demands, history), gaps=True)
        past = History(days, np.full(days.shape, np.nan), (None,) * len(days))
    return fitted(past, instance, ())


def fitted(history: History, instance: Instance, blank: Collection[Id]) -> Fit:
    """As `fit`. The customers in `blank` have no demand to fall back on."""
    has_orders = any(one.demand.high or one.pickup for one in instance.customers)
    history = _without_pairs(history, instance)
    orders = [
        _order_of(one) if has_orders and one.id not in blank and one.pair is None else None
        for one in instance.customers
    ]
    weekday = instance.date.weekday() if instance.date else None
    forecast = forecast_of(history, orders, weekday)
    pairs = list(zip(instance.customers, forecast.demands, strict=True))
    if unknown := [one.id for one, demand in pairs if demand is None and one.id in blank and one.pair is None]:
        raise NothingToFitError(f"there is neither a past order nor a demand in the table for {listed(unknown)}")
    customers = [
        _with_demand(one, demand, order, by_ratio) if demand else one
        for (one, demand), order, by_ratio in zip(pairs, orders, forecast.by_ratio, strict=True)
    ]
    correlation, error = forecast.correlation
    coverage = held_back_coverage(history, forecast.by_ratio, weekday is not None)
    held_back, inside, above, central, weeks = coverage or (0, None, None, None, 0)
    ratios = forecast.ratios
    known = np.where(forecast.by_ratio, history.ratios[:, : len(orders)], history.amounts[:, : len(orders)])
    levels = np.where(forecast.by_ratio, 1.0, forecast.levels.own[WEEK if weekday is None else weekday])
    result = Fit(
        replace(instance, customers=customers, correlation=round(correlation, 2), distribution="triangular"),
        round(correlation, 2),
        error,
        days=len(history.dates),
        orders=tuple((~np.isnan(known)).sum(axis=0).tolist()),
        held_back=held_back,
        inside=inside,
        above=above,
        central=central,
        weeks=weeks,
        ordered=tuple(orders),
        ratios=tuple(ratios.triangles[at] if ratios and used else None for at, used in enumerate(forecast.by_ratio)),
        levels=tuple(levels.tolist()),
        weekdays={name: float(one) for name, one in zip(WEEKDAYS, forecast.levels.of_all, strict=True) if one != 1},
    )
    warn_of_doubts(result, instance, history, forecast)
    return result


def _without_pairs(history: History, instance: Instance) -> History:
    """A pair's amount is certain. It is not fitted, and tells nothing about the others."""
    columns = [column for column, one in enumerate(instance.customers) if one.pair is not None]
    amounts = history.amounts.copy()
    amounts[:, columns] = np.nan
    return history._replace(amounts=amounts)


def _order_of(customer: Customer) -> float:
    kept = kept_order(customer)
    return customer.demand.likely if kept is None else kept


def _with_demand(customer: Customer, demand: FuzzyDemand, order: float | None, by_ratio: bool) -> Customer:
    """The order stays among the details. A range that is replaced by past amounts was an estimate, and no order."""
    is_order = by_ratio or customer.demand.low == customer.demand.high
    return replace(with_order_kept(customer, order) if order and is_order else customer, demand=demand)


def _files_in(history: Any) -> list[Path]:
    """Empty if the history is given as numbers."""
    paths = history if isinstance(history, list | tuple) else [history]
    return log_files(paths) if all(isinstance(path, str | os.PathLike) for path in paths) else []
