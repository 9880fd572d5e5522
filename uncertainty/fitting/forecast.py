"""Today's demands from a history: each order times its ratio, or else the past amounts at today's level."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import FuzzyDemand
from ...core.history import History
from .demands import correlation_of, decimals_of, triangles
from .held_back import Coverage, coverage_of
from .ratios import Ratios, ratio_triangles, times_orders
from .weekdays import Levels, at_level_of, levels_of

_NO_DAY = -1


class Forecast(NamedTuple):
    """What a history says of today.

    Attributes:
        demands: For each customer; None where it says nothing.
        by_ratio: A mask of the customers whose demand is their order times a ratio.
        ratios: None if there are too few.
        levels: Those of the days of the week, which count for the other customers.
        values: By day and customer, what the demands were fitted to: ratios, or amounts at today's level.
    """

    demands: list[FuzzyDemand | None]
    by_ratio: np.ndarray
    ratios: Ratios | None
    levels: Levels
    values: np.ndarray

    @property
    def correlation(self) -> tuple[float, float]:
        """The estimate and its standard error."""
        return correlation_of(self.values)


def forecast_of(history: History, orders: Sequence[float | None], weekday: int | None) -> Forecast:
    """`orders` has today's for each customer, or None. Without a `weekday`, the demands are those of any day."""
    count = len(orders)
    amounts = history.amounts[:, :count]
    decimals = decimals_of(amounts)
    has_ratios = not np.isnan(history.ratios).all()
    by_ratio = np.array([has_ratios and order is not None for order in orders])
    ratios = ratio_triangles(history, count) if by_ratio.any() else None
    demands: list[FuzzyDemand | None] = [None] * count
    values = amounts
    weekdays = np.full(len(amounts), _NO_DAY) if by_ratio.all() else history.weekdays
    levels = levels_of(amounts, weekdays, decimals)
    if not by_ratio.all():
        values = amounts if weekday is None else at_level_of(weekday, amounts, weekdays, levels.own)
        demands = triangles(values, decimals)
    for column in np.flatnonzero(by_ratio).tolist():
        order = np.array([orders[column]])
        demands[column] = ratios and FuzzyDemand(*times_orders(ratios.triangles[column], order, decimals[column])[0])
    return Forecast(demands, by_ratio, ratios, levels, np.where(by_ratio, history.ratios[:, :count], values))


def held_back_coverage(history: History, by_ratio: np.ndarray, knows_weekday: bool) -> Coverage | None:
    """Sets each delivery that is held back against the forecast that its own order and day would have got."""
    return coverage_of(history, partial(_for_held_days, by_ratio, knows_weekday))


def _for_held_days(
    by_ratio: np.ndarray, knows_weekday: bool, past: History, held: History
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    count = len(by_ratio)
    amounts = past.amounts[:, :count]
    decimals = decimals_of(amounts)
    if by_ratio.any() and (ratios := ratio_triangles(past, count)):
        is_known = ~np.isnan(held.ratios)
        for column in np.flatnonzero(by_ratio):
            days = is_known[:, column]
            demands = times_orders(ratios.triangles[column], held.ordered[days, column], decimals[column])
            yield held.amounts[days, column], demands
    if by_ratio.all():
        return
    weekdays = past.weekdays if knows_weekday else np.full(len(amounts), _NO_DAY)
    levels = levels_of(amounts, weekdays, decimals).own
    held_weekdays = held.weekdays
    for today in np.unique(levels, axis=0, return_index=True)[1]:  # Days of the week with equal levels share a fit.
        real = held.amounts[(levels == levels[today]).all(axis=1)[held_weekdays], :count]
        if not len(real):
            continue
        found = triangles(at_level_of(today, amounts, weekdays, levels), decimals)
        for column, demand, is_by_ratio in zip(real.T, found, by_ratio, strict=True):
            if demand and not is_by_ratio:
                known = column[~np.isnan(column)]
                yield known, np.tile(astuple(demand), (len(known), 1))
