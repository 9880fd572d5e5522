"""Where a campaign's runs are carried out: local processes or a Dask cluster."""

import atexit
import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from typing import Any, Protocol

from ..core import InputError

_REMINDER_SECONDS = 60


class Runner(Protocol):
    def slots(self) -> int:
        """How many runs should be under way at once."""

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future:
        """Start a run."""

    def close(self) -> None:
        """Abandon what is under way."""


class LocalRunner:
    """Each worker is a pool of its own, so that one death takes no other run with it."""

    def __init__(self, workers: int) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held = self._context.Pipe(duplex=False)
        self._pools = [self._new_pool() for _ in range(workers)]
        self._running: list[Future | None] = [None] * workers

    def slots(self) -> int:
        return len(self._pools)

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future:
        slot = next(index for index, future in enumerate(self._running) if future is None or future.done())
        try:
            future = self._pools[slot].submit(function, argument)
        except BrokenProcessPool:
            self._pools[slot] = self._new_pool()
            future = self._pools[slot].submit(function, argument)
        self._running[slot] = future
        return future

    def close(self) -> None:
        if any(future and not future.done() for future in self._running):
            self._held.close()
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, self._context, _follow_campaign, (self._lifeline,))


class DaskRunner:
    """Instances travel with their runs, so workers need no shared disk. Dask itself reruns a dead worker's task."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs the extra dask: in fuzzyvrp\'s folder, run pip install ".[dask]"'
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._next_reminder = time.perf_counter()

    def slots(self) -> int:
        if self._client.status != "running":
            raise InputError("the scheduler has gone; the same command resumes the campaign")
        threads = sum(self._client.nthreads().values())
        if not threads and time.perf_counter() >= self._next_reminder:
            self._next_reminder = time.perf_counter() + _REMINDER_SECONDS
            address = self._client.scheduler.address
            logging.getLogger("fuzzyvrp").warning(
                "the scheduler has no worker; waiting for one. Start it with `dask worker %s`, or stop with Ctrl-C",
                address,
            )
        return 1 + threads

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future:
        return self._executor.submit(function, argument)

    def close(self) -> None:
        self._client.close()


def _follow_campaign(lifeline: Connection) -> None:
    """Leave Ctrl-C to the campaign, and exit as soon as it closes the line or dies."""

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(1)

    atexit.register(gc.freeze)  # Or the campaign would wait while Python looks through Numba's objects at the exit.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
