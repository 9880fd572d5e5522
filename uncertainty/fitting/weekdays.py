"""The days of the week whose amounts differ beyond chance, for all customers together and for single ones.

A level is a factor on a customer's ordinary days. One day of the week after another is set against the rest by a
t-test, the most different first, with Bonferroni's correction for the number of tests. For all customers together
each day counts once, by its mean, so that a busy day that they share is not taken for many.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ...core import TOLERANCE

WEEK = 7
_FALSE_ALARMS = 0.02  # The chance of any false level among those of all together, and again among the customers' own.
_FEWEST_DAYS, _FEWEST_OWN_DAYS = 2, 4  # Of one day of the week, for a level of all and of one customer.
_DEPARTURE_CHANCE = 0.05  # Where a day differs for all, weaker evidence shows that a customer does not follow.
_ROUNDS = 20
_FAR_LOWER = 1 / 3  # Amounts at a level below this share of today's are too coarse to be scaled up to it.


class Levels(NamedTuple):
    """The level of each day of the week: that `of_all` customers, and by column each one's `own`.

    The last row of `own` is for days without a date, and is 1.
    """

    of_all: np.ndarray
    own: np.ndarray


def levels_of(amounts: np.ndarray, weekdays: np.ndarray, decimals: list[int]) -> Levels:
    """`amounts` has a row a day and NaN for a gap, and `decimals` are each column's. An undated day has weekday -1."""
    amounts, weekdays = amounts[weekdays >= 0], weekdays[weekdays >= 0]
    of_all = _common_levels(amounts, weekdays)
    own = _own_levels(amounts, weekdays, decimals, of_all)
    departs = own != of_all[:, None]
    if departs.any():  # One customer's market day must not give that day a level for all.
        of_all = _common_levels(np.where(departs[weekdays], np.nan, amounts), weekdays)
        own = _own_levels(amounts, weekdays, decimals, of_all)
    return Levels(of_all, np.vstack([own, np.ones(own.shape[1])]))


def at_level_of(today: int, amounts: np.ndarray, weekdays: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The amounts as they would have been on `today`'s day of the week, under the customers' own `levels`."""
    theirs = levels[weekdays]
    scaled = amounts * np.divide(levels[today], theirs, out=np.ones(theirs.shape), where=theirs > 0)
    is_alike = (theirs >= _FAR_LOWER * levels[today]) & ~np.isnan(amounts)
    return np.where(is_alike | ~is_alike.any(axis=0), scaled, np.nan)


def _telling(amounts: np.ndarray, weekdays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two masks of those who have come on several days of the week: whose amounts vary, and whose do not."""
    is_known = ~np.isnan(amounts)
    has_several = np.sum([is_known[weekdays == day].any(axis=0) for day in range(WEEK)], axis=0) > 1
    varies = amounts.max(axis=0, initial=0, where=is_known) > amounts.min(axis=0, initial=np.inf, where=is_known)
    return has_several & varies, has_several & ~varies


def _own_levels(amounts: np.ndarray, weekdays: np.ndarray, decimals: list[int], of_all: np.ndarray) -> np.ndarray:
    """A customer follows the levels of all, unless it has a standing order or its own days say otherwise."""
    tells, is_standing = _telling(amounts, weekdays)
    own = np.where(is_standing, 1.0, of_all[:, None])
    chances = np.where(of_all == 1, _FALSE_ALARMS / max(1, tells.sum()), _DEPARTURE_CHANCE)
    expected = of_all[weekdays]
    for column in np.flatnonzero(tells):
        days = ~np.isnan(amounts[:, column]) & (expected > 0)
        rounding = 10.0 ** (-2 * decimals[column]) / 12  # The variance that the last digit hides.
        values = amounts[days, column] / expected[days]
        own[:, column] *= _differing(values, weekdays[days], chances, _FEWEST_OWN_DAYS, rounding)
    return own


def _common_levels(amounts: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Customers come on different days, so their sizes and the levels are fitted in turn before days are compared."""
    amounts = amounts[:, _telling(amounts, weekdays)[0]]
    days = ~np.isnan(amounts).all(axis=1)
    amounts, weekdays = amounts[days], weekdays[days]
    if not len(amounts):
        return np.ones(WEEK)
    is_known = ~np.isnan(amounts)
    counts = np.bincount(weekdays, is_known.sum(axis=1), WEEK)
    levels = np.ones(WEEK)
    for _ in range(_ROUNDS):
        relative = amounts * (levels[weekdays] @ is_known / np.nansum(amounts, axis=0))
        levels = np.bincount(weekdays, np.nansum(relative, axis=1), WEEK) / np.maximum(counts, 1)
    means = np.nanmean(relative, axis=1)
    return _differing(means, weekdays, np.full(WEEK, _FALSE_ALARMS), _FEWEST_DAYS, TOLERANCE**2)


def _differing(
    values: np.ndarray, weekdays: np.ndarray, chances: np.ndarray, fewest: int, least_variance: float
) -> np.ndarray:
    """The mean of each day of the week that differs, over the mean of the rest, and 1 for all others.

    `chances` has for each the chance of a false alarm that is allowed, before the correction for their number.
    """
    counts = np.bincount(weekdays, minlength=WEEK)
    means = np.bincount(weekdays, values, WEEK) / np.maximum(counts, 1)
    squares = np.bincount(weekdays, (values - means[weekdays]) ** 2, WEEK)
    is_tested = counts >= fewest
    is_ordinary = counts > 0
    while is_ordinary.sum() > 1 and (candidates := np.flatnonzero(is_tested & is_ordinary)).size:
        days, freedom = counts[is_ordinary].sum(), (counts - 1)[is_ordinary].sum()
        own = counts[candidates]
        others = ((counts * means)[is_ordinary].sum() - own * means[candidates]) / (days - own)
        pooled = max(squares[is_ordinary].sum() / freedom, least_variance)
        # A day with few customers, or with much more to deliver, varies more than the rest.
        variance = np.maximum(pooled, squares[candidates] / (own - 1)) / own + pooled / (days - own)
        scores = np.abs(means[candidates] - others) / np.sqrt(variance)
        differs = 2 * stdtr(freedom, -scores) * is_tested.sum() < chances[candidates]
        if not differs.any():
            break
        is_ordinary[candidates[np.argmax(scores * differs)]] = False
    return _as_levels(means, counts, is_ordinary)


def _as_levels(means: np.ndarray, counts: np.ndarray, is_ordinary: np.ndarray) -> np.ndarray:
    is_apart = (counts > 0) & ~is_ordinary
    if not is_apart.any():
        return np.ones(WEEK)
    if not means[is_ordinary].any():  # Nothing is a multiple of zero, so the days with demand are the ordinary ones.
        is_ordinary, is_apart = is_apart, counts > 0
    ordinary = np.average(means[is_ordinary], weights=counts[is_ordinary])
    return np.where(is_apart, means / ordinary, 1.0)
