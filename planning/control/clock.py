"""From the time on a phone or a planner's screen to the minutes of a plan.

Devices give their own local time, so the zone and the clock of the server play no part. A plan that is tried on
another day, or at another hour, than it is for does not follow their clocks.
"""

import datetime as dt

import msgspec

from ...core.clock import DAY, HALF_DAY

_MARGIN = 120.0  # Minutes before and after a plan's hours in which it is taken to be driven, and not just tried.


class DayClock(msgspec.Struct, frozen=True, omit_defaults=True):
    """The day is driven on a `date`, or its present time is set `by_hand`. With neither, that is still open."""

    date: dt.date | None = None
    by_hand: float | None = None

    def seen_at(self, local: dt.datetime | None, date: dt.date | None, hours: tuple[float, float]) -> "DayClock":
        """Returns the clock with its date, if that is open and a plan of this `date` and these `hours` is under way.

        A plan without a date is taken to be under way only near its hours.
        """
        if local is None or self != DayClock():
            return self
        if date is not None:
            return self if DayClock(date).minutes_at(local, hours) is None else DayClock(date)
        today = local.date()
        yesterday = today - dt.timedelta(1) if today > dt.date.min else today
        for candidate in (today, yesterday):
            if hours[0] - _MARGIN <= _minutes_since(candidate, local) <= hours[1] + _MARGIN:
                return DayClock(candidate)
        return self

    def minutes_at(self, local: dt.datetime | None, hours: tuple[float, float]) -> float | None:
        """Returns a local time in the plan's minutes, or None unless it lies on the day that is driven."""
        if local is None or self.date is None:
            return None
        minutes = _minutes_since(self.date, local)
        return minutes if 0 <= minutes <= max(DAY, hours[1] + HALF_DAY) else None


def nearest_after(time_of_day: float, reference: float) -> float:
    """Returns a time of day on the day that brings it nearest to the reference, for a route that passes midnight."""
    return time_of_day + DAY * max(0, round((reference - time_of_day) / DAY))


def _minutes_since(date: dt.date, local: dt.datetime) -> float:
    """Whole minutes, as people give their times."""
    return float(DAY * (local.date() - date).days + 60 * local.hour + local.minute)
