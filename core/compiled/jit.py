"""The decorator that compiles a kernel, with a disk cache that cannot go stale.

Numba only notices changes to the file that defines a function. Here each module's kernels are cached in a folder
named by a digest of that module and of everything it imports from this package, so any change to a callee or a
constant, by an edit or an upgrade, leads to a new folder.
"""

import hashlib
import logging
import re
import tempfile
import time
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from ..storage import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RELATIVE_IMPORT = re.compile(rb"^from (\.[\w.]*) import", re.MULTILINE)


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
    folder = _kernel_folder(function.__module__)
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
        return numba.njit(cache=bool(folder), **settings, **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _kernel_folder(module: str) -> str:
    """Where the module's kernels are cached, or "" if nothing can be written there."""
    digest, pending, seen = hashlib.sha256(numba.__version__.encode()), [module], {module}
    try:
        while pending:
            spec = find_spec(pending.pop())
            assert spec and spec.origin
            source = Path(spec.origin).read_bytes()
            digest.update(source)
            for relative in _RELATIVE_IMPORT.findall(source):
                if (name := resolve_name(relative.decode(), spec.parent)) not in seen:
                    seen.add(name)
                    pending.append(name)
        folder = cache_folder() / "kernels" / digest.hexdigest()[:20]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


class _CompileWatch(event.Listener):
    """Announces compilation once, and times it."""

    def __init__(self) -> None:
        self.seconds, self._depth, self._began = 0.0, 0, 0.0

    def on_start(self, started: Any) -> None:
        if not self._began and started.data["dispatcher"].py_func.__module__.startswith("fuzzyvrp"):
            logging.getLogger("fuzzyvrp").info("compiling the kernels; this happens once and takes some seconds")
            self._began = time.monotonic()
        elif self._began and not self._depth:
            self._began = time.monotonic()
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._began and not self._depth:
            self.seconds += time.monotonic() - self._began


_watch = _CompileWatch()
event.register("numba:compile", _watch)
