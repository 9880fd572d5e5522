"""The machine that fuzzyvrp sees in the tests: one core, and a clock that counts work instead of time.

The clock moves on by a fixed tick whenever the package reads it, which a search does after each batch of steps.
A time limit, given or by default, therefore buys the same work on any machine and under any load.
The tests themselves and all other libraries keep the real clock.
"""

import math
import os
import sys
import threading
import time
from contextlib import suppress
from functools import cache

TICK = 2**-10
"""Seconds. All ticks are powers of two, so that the time between two readings has no rounding error."""

TICKS = {
    # These do much work between two readings.
    "fuzzyvrp.models.large.labelling": 16 * TICK,
    "fuzzyvrp.models.routes.enumeration": 16 * TICK,
    # These only share out the time or note it.
    "fuzzyvrp.heuristics.hybrid.pace": TICK / 64,
    "fuzzyvrp.heuristics.hybrid.workers": TICK / 64,
    "fuzzyvrp.heuristics.incumbent": TICK / 64,
    # These report on a proof from another thread, as often as real time allows.
    "fuzzyvrp.cli.printing": 0,
    "fuzzyvrp.planning.watching": 0,
}
"""By the module that reads the clock."""

STANDING = {"fuzzyvrp.cli.start_up", "fuzzyvrp.roads.maps.address"}
"""No time passes for these modules, which time imports and a server's answer."""

_READING_FOR_OTHERS = {"fuzzyvrp.core.budget", "fuzzyvrp.models.proof"}
_WITH_REAL_TIME = "fuzzyvrp.kernels.compiling"  # How often it reads depends on the cache of kernels.


class CountedClock:
    def __init__(self):
        self._now = 1.0
        self._lock = threading.Lock()

    def read(self, frame):
        """The time for the code that runs in this frame."""
        while module_of(frame) in _READING_FOR_OTHERS and frame.f_back:
            frame = frame.f_back
        module = module_of(frame)
        if module in STANDING:
            return 0.0
        if module == "fuzzyvrp.models.highs":
            _lift_the_limit_of_highs()
        with self._lock:
            if frame.f_code.co_name == "loading_kernels":
                # Only the first test to need a kernel loads it, so the clock is put back to where the loading began.
                self._now = frame.f_locals.get("began", self._now)
            elif module == "fuzzyvrp.studies.isolation":
                # A user's search is timed from another process. It overruns only if it suspends itself.
                self._now += 1 if _has_a_suspended_child() else 0
            else:
                self._now += TICKS.get(module, TICK)
            return self._now


CLOCK = CountedClock()


def install():
    """For the rest of this process. It imports nothing of the package, which would slow every command's start."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, on the core of the other tests.
    real_clock = time.perf_counter

    def perf_counter():
        caller = sys._getframe(1)
        return CLOCK.read(caller) if is_ours(caller) else real_clock()

    time.perf_counter = perf_counter
    os.nice = lambda _: 0  # Or beside other tests, a server's search would get a tenth of a core.
    if real_cores := getattr(os, "sched_getaffinity", None):
        os.sched_getaffinity = lambda pid: {0} if is_ours(sys._getframe(1)) else real_cores(pid)


def module_of(frame):
    """Its name, also where it runs as a program."""
    return getattr(frame.f_globals.get("__spec__"), "name", "")


def is_ours(frame):
    module = module_of(frame)
    return module.startswith("fuzzyvrp.") and module != _WITH_REAL_TIME


@cache
def _lift_the_limit_of_highs():
    """HiGHS has a clock of its own. Without a limit on that, it ends when its callbacks find the budget spent."""
    from highspy import Highs

    real_run = Highs.run

    def run(highs):
        highs.setOptionValue("time_limit", math.inf)
        return real_run(highs)

    Highs.run = run


def _has_a_suspended_child():
    import psutil

    with suppress(psutil.NoSuchProcess):
        return any(child.status() == psutil.STATUS_STOPPED for child in psutil.Process().children())
    return False
