"""The time that a command has used before its search begins."""

import time

_STARTED = time.perf_counter()


def less_start_up(seconds: float) -> float:
    """What is left of a limit after imports and reading, which may take at most a tenth of it."""
    return seconds - min(time.perf_counter() - _STARTED, max(0.0, seconds / 10))
