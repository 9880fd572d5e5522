"""The first run, which has to compile: keeping that out of time limits, and sharing it with a second core."""

import contextlib
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from numba.core import event

from ..core.budget import Budget
from .compiling import compile_seconds

_PROGRAM = "import pickle, sys; pickle.load(sys.stdin.buffer)()"


@contextlib.contextmanager
def loading_kernels(budget: Budget) -> Iterator[None]:
    """A block that compiles is not charged to the budget. One that only loads takes at most half of it."""
    began = time.perf_counter()
    compiled = compile_seconds()
    yield
    loading = time.perf_counter() - began if compile_seconds() == compiled else 0.0
    budget.excuse(time.perf_counter() - began - min(loading, budget.seconds / 2))


@contextlib.contextmanager
def compiling_beside(load: Callable[[], object]) -> Iterator[None]:
    """If the block has to compile, another process meanwhile calls `load`, which leaves its kernels in the cache.

    Numba compiles one kernel at a time, so a thread would not do. Nothing depends on that process: whatever
    it fails to compile is compiled when it is needed.
    """
    helper = _Helper(load)
    try:
        with event.install_listener("numba:compile", helper):
            yield
        if helper.process:
            helper.process.wait()
    finally:
        if helper.process:
            helper.process.kill()
            helper.process.wait()


class _Helper(event.Listener):
    def __init__(self, load: Callable[[], object]) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        # In an embedded or frozen Python, the executable is the host's own program.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        self._load = load if is_python and (os.cpu_count() or 1) > 1 else None

    def on_start(self, started: Any) -> None:
        load = self._load
        self._load = None
        if load is None:
            return
        with contextlib.suppress(OSError):
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
            assert self.process.stdin
            with self.process.stdin as pipe:
                pickle.dump(load, pipe)

    def on_end(self, ended: Any) -> None:
        """Only the first start matters."""
