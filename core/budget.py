"""How much a solver may still do.

Time comes from `perf_counter`, since `monotonic` ticks only every 15.6 ms on Windows before Python 3.13. Even so, no
code may count on time having passed between two readings.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_interrupt = threading.Event()


def interrupted() -> bool:
    """Whether Ctrl-C cut the latest work short, so that a command can skip what would have followed."""
    return _interrupt.is_set()


class Budget:
    """A time limit, an iteration limit or both, and a switch that ends the work early, as does the event `stop`."""

    def __init__(
        self,
        seconds: float | None,
        iterations: float | None = None,
        parent: "Budget | None" = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.iterations = math.inf if iterations is None else iterations
        self._parent = parent
        self._began = time.perf_counter()
        self._cancelled = False
        self._stop = stop

    def part(self, share: float, most: float = math.inf) -> "Budget":
        """A share of the time that is left, at most `most` seconds, with the same iteration limit.

        It is cancelled along with this budget.
        """
        return Budget(min(self.left * share, most), self.iterations, parent=self)

    def excuse(self, seconds: float) -> None:
        """Do not count `seconds` of the time that has passed."""
        self._began += seconds

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        is_stopped = self._cancelled or (self._stop is not None and self._stop.is_set())
        return is_stopped or (self._parent is not None and self._parent.cancelled)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def left(self) -> float:
        """Seconds left."""
        return 0.0 if self.cancelled else max(0.0, self.seconds - self.elapsed)

    def used(self, iterations: float = 0) -> float:
        """The share that is spent after this many iterations, from 0 to 1.

        With an iteration limit the clock can end the work but does not pace it, so that a seed gives one result.
        """
        if not self.left:
            return 1.0
        return min(1.0, iterations / self.iterations if self.iterations < math.inf else self.elapsed / self.seconds)

    @contextmanager
    def cancel_on_interrupt(self) -> Iterator[None]:
        """Inside the block a first Ctrl-C cancels the budget, and only a second one raises KeyboardInterrupt."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def handle(*_: object) -> None:
            self.cancel()
            _interrupt.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        _interrupt.clear()
        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
