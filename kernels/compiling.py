"""What a user learns of compiling: that it has begun, the time that it takes, and in short why it has failed."""

import logging
import platform
import sys
import time
import traceback
from functools import cache
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import event

from ..core.errors import FuzzyVRPError, InputError
from ..core.storage import cache_folder, write_atomically

_REPORT = "compile-error.txt"


class _Watch(event.Listener):
    """Numba reports each function that it compiles, and inside that each one that it calls."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._began: float | None = None
        self._has_announced = False

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth > 1 or not _is_ours(started.data["dispatcher"]):
            return
        self._began = time.perf_counter()
        if not self._has_announced:
            self._has_announced = True
            logging.getLogger("fuzzyvrp").info("compiling the kernels; this happens once and takes some seconds")

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        # Further in, a failure is routine: Numba tries literal arguments, for example, and then plain ones.
        if self._depth or self._began is None:
            return
        self.seconds += time.perf_counter() - self._began
        self._began = None
        # The event's own `is_failed` is false whatever has happened.
        dispatcher = ended.data["dispatcher"]
        has_failed = tuple(ended.data["args"]) not in dispatcher.signatures
        error = sys.exception()
        if has_failed and isinstance(error, Exception):
            raise FuzzyVRPError(_failure(dispatcher.py_func, error)) from None


_watch = _Watch()


@cache
def watch_compiling() -> None:
    event.register("numba:compile", _watch)


def compile_seconds() -> float:
    """The time this process has spent compiling, which time limits do not count."""
    return _watch.seconds


def _is_ours(dispatcher: Any) -> bool:
    return dispatcher.py_func.__module__.partition(".")[0] == "fuzzyvrp"


def _failure(function: Any, error: Exception) -> str:
    """Numba's own account runs to a hundred lines of types, so it goes to a file."""
    versions = (
        f"Python {platform.python_version()}, Numba {numba.__version__}, llvmlite {llvmlite.__version__} "
        f"and NumPy {np.__version__} on {platform.system()} {platform.machine()}"
    )
    message = (
        f"the kernel {function.__module__}.{function.__name__} does not compile with {versions}\n"
        "this is a fault of fuzzyvrp, not of your input; another version of Python or Numba may avoid it"
    )
    path = cache_folder() / _REPORT
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, f"{message}\n\n{''.join(traceback.format_exception(error))}")
    except (OSError, InputError):
        return message
    return f"{message}\nfor a bug report, the details are in {path}"
