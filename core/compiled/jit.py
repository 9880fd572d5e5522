"""The decorators that compile a kernel, and the time that compiling takes."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from .cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function`. It runs without the GIL and without reference counting, so it cannot allocate arrays."""
    return _compile(function)


def inline_kernel(function: _Function) -> _Function:
    """As `kernel`, for a small helper of a hot loop, where a call would cost more than the work."""
    return _compile(function, forceinline=True)


def compile_seconds() -> float:
    """The time this process has spent compiling, which time limits do not count."""
    return _watch.seconds


def _compile(function: _Function, **options: bool) -> _Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)
    compiled._cache = KernelCache(function.__module__, function.__name__)
    return compiled


class _CompileWatch(event.Listener):
    """Announces compilation once, and times it."""

    def __init__(self) -> None:
        self.seconds, self._depth, self._began = 0.0, 0, 0.0

    def on_start(self, started: Any) -> None:
        if not self._began and started.data["dispatcher"].py_func.__module__.startswith("fuzzyvrp"):
            logging.getLogger("fuzzyvrp").info("compiling the kernels; this happens once and takes some seconds")
            self._began = time.perf_counter()
        elif self._began and not self._depth:
            self._began = time.perf_counter()
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._began and not self._depth:
            self.seconds += time.perf_counter() - self._began


_watch = _CompileWatch()
event.register("numba:compile", _watch)
