"""The warnings of a fit of demands: orders that were replaced, and all that rests on little or fits badly."""

import numpy as np

from ..core import FuzzyDemand, Instance
from ..core.errors import listed, warn
from ..core.history import History, whole_order_id
from ..core.questions import Blank, Question, Remedy, warn_about
from ..core.real_demand import RealDemand
from ..uncertainty.fitting.forecast import Forecast
from ..uncertainty.fitting.ratios import FEWEST_RATIOS
from .results import WEEKDAYS, Fit

_FEW_DAYS = 5
_MEAN_ERROR = 0.1  # A triangle whose mean is further than this share from that of the orders earns a warning.
_ODD_RATIO = 2  # A likely demand of so many times the order, or so small a part of it, suggests different units.


def warn_of_doubts(fit: Fit, given: Instance, history: History, forecast: Forecast) -> None:
    """`given` is the instance as it was before the fit."""
    if parts := [one.id for one in given.customers if whole_order_id(str(one.id), given) != str(one.id)]:
        warn(f"{listed(parts)} were fitted as customers of their own; if they are parts, fit before you split")
    if forecast.by_ratio.any():
        _of_ratios(fit, history, forecast)
    if any(one.pair is None and not by_ratio for one, by_ratio in zip(given.customers, forecast.by_ratio, strict=True)):
        _of_amounts(fit, forecast)
        _of_replaced_orders(fit, given, forecast)
        _of_weekdays(fit, history, forecast)


def _of_ratios(fit: Fit, history: History, forecast: Forecast) -> None:
    if forecast.ratios is None:
        warn(f"the history has fewer than {FEWEST_RATIOS} deliveries with their orders, so today's stay as they are")
        return
    customers = fit.instance.customers
    own = np.flatnonzero(forecast.by_ratio).tolist()
    if few := [customers[column].id for column in own if fit.orders[column] < _FEW_DAYS]:
        warn(f"there are fewer than {_FEW_DAYS} days of {listed(few)}, whose ratios rest mostly on those of the others")

    def deliveries(mask: np.ndarray) -> list[str]:
        return [
            f"{customers[column].id} ({history.amounts[day, column]:g} for {history.ordered[day, column]:g}"
            + (f" on {history.dates[day]})" if history.dates[day] else ")")
            for day, column in np.argwhere(mask[:, : len(customers)] & forecast.by_ratio)
        ]

    if outliers := deliveries(forecast.ratios.outliers):
        warn(f"left out deliveries that are too far from their orders to be expected again: {listed(outliers)}")
    if unordered := deliveries((history.ordered == 0) & (history.amounts > 0)):
        warn(f"left out deliveries for which nothing was ordered, since they have no ratio: {listed(unordered)}")
    odd = [
        _change(fit, column)
        for column, ratio in enumerate(fit.ratios)
        if ratio and fit.ordered[column] and not 1 / _ODD_RATIO < ratio.likely < _ODD_RATIO
    ]
    if odd:
        warn(f"these demands are far from their orders; are ordered and delivered in one unit? {listed(odd)}")


def _of_amounts(fit: Fit, forecast: Forecast) -> None:
    customers = fit.instance.customers
    own = [column for column in np.flatnonzero(~forecast.by_ratio).tolist() if customers[column].pair is None]
    if without := [customers[column].id for column in own if not fit.orders[column]]:
        warn(f"the history has no order of {listed(without)}, who keep the demand that they had")
    if few := [customers[column].id for column in own if 0 < fit.orders[column] < _FEW_DAYS]:
        warn(f"there are fewer than {_FEW_DAYS} days of {listed(few)}, whose ranges rest mostly on those of the others")
    skewed = [
        customers[column].id
        for column in own
        if (demand := forecast.demands[column])
        and RealDemand.of(demand, "triangular").mean > (1 + _MEAN_ERROR) * np.nanmean(forecast.values[:, column])
    ]
    if skewed:
        warn(f"a triangle overstates the demand of {listed(skewed)}, who have many zeros or an outsize order")


def _of_replaced_orders(fit: Fit, given: Instance, forecast: Forecast) -> None:
    """Names each certain demand that past amounts have replaced, and any other that they contradict."""
    gaps = {}
    for column, (before, demand) in enumerate(zip(given.customers, forecast.demands, strict=True)):
        order = fit.ordered[column]
        if demand and order is not None and demand != before.demand and not forecast.by_ratio[column]:
            gap = max(demand.low - order, order - demand.high, 0)
            if gap or before.demand.low == before.demand.high:
                gaps[column] = gap
    if gaps:
        changes = [_change(fit, column) for column in sorted(gaps, key=lambda column: -gaps[column])]
        warn(f"the history lacks orders beside deliveries, so its amounts replace today's orders: {listed(changes)}")


def _of_weekdays(fit: Fit, history: History, forecast: Forecast) -> None:
    date = fit.instance.date
    differs = (forecast.levels.own[:, ~forecast.by_ratio] != 1).any(axis=1)
    names = listed([f"{name}s" for name, own in zip(WEEKDAYS, differs, strict=False) if own])
    if names and date is None:
        dating = Remedy("fit one day", {"date": Blank("YYYY-MM-DD")})
        warn_about(Question(f"{names} differ from the other days, and the ranges span all of them", (dating,)))
    elif names and date and date.weekday() not in history.weekdays:
        warn(f"the history has no {WEEKDAYS[date.weekday()]}, which was fitted as an ordinary day; {names} differ")


def _change(fit: Fit, column: int) -> str:
    customer = fit.instance.customers[column]
    return f"{customer.id} ({fit.ordered[column]:g} becomes {_range(customer.demand)})"


def _range(demand: FuzzyDemand) -> str:
    return f"{demand.low:g} to {demand.high:g}" if demand.low < demand.high else f"{demand.likely:g}"
