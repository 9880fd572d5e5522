"""What a user learns of compiling: how far it has got, the time that it takes, and in short why it has failed."""

import gc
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
_PROGRESS_SECONDS = 4
_log = logging.getLogger("fuzzyvrp")


class _Watch(event.Listener):
    """Numba reports each function that it compiles, and inside that each one that it calls."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._began: float | None = None
        self._functions = 0
        self._next_word = 0.0  # In seconds of compiling.
        self._was_collecting = False

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth == 1 and _is_ours(started.data["dispatcher"]):
            self._began = time.perf_counter()
            self._was_collecting = gc.isenabled()
            gc.disable()  # Compiling makes so many objects that a seventh of its time would go to looking through them.
        if self._began is not None:
            self._tell_progress(self.seconds + time.perf_counter() - self._began)
            self._functions += 1

    def _tell_progress(self, seconds: float) -> None:
        if not self._functions:
            _log.info("compiling the kernels; this happens once and takes some seconds")
        elif seconds >= self._next_word:
            _log.info("still compiling: %d functions after %.0f s", self._functions, seconds)
        else:
            return
        self._next_word = seconds + _PROGRESS_SECONDS

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        # Further in, a failure is routine: Numba tries literal arguments, for example, and then plain ones.
        if self._depth or self._began is None:
            return
        self.seconds += time.perf_counter() - self._began
        self._began = None
        if self._was_collecting:
            gc.enable()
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
