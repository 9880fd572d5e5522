"""The time that a command needs around its search."""

import time

_STARTED = time.perf_counter()
_LAUNCH_AND_EXIT = 0.4  # Seconds that Python itself takes, about.
_SECONDS_A_CUSTOMER = 5e-5  # To audit the plan and print it.
_UNCOUNTED = 0.6  # Seconds of all that by which a short limit for the planned cost may be overrun.
_LEAST_FOR_THE_DAY = 0.3  # Of the limit.


def less_start_up(seconds: float, customers: int, looks_at_the_day: bool = False) -> float:
    """What is left of a limit for the search: at least half, or less for a search that looks at the day."""
    needed = time.perf_counter() - _STARTED + _LAUNCH_AND_EXIT + _SECONDS_A_CUSTOMER * customers
    if looks_at_the_day:
        return max(seconds - needed, _LEAST_FOR_THE_DAY * seconds)
    counted = max(min(needed, seconds / 10), needed - _UNCOUNTED)
    return seconds - max(0.0, min(counted, seconds / 2))
