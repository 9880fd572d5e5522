"""A worker's program: one search after another, until one fails or its plan is gone, or the server is.

A search's best plan so far goes to the store, and its outcome to the server. The argument is the server's process id.
"""

import os
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import msgspec

from ...core import FuzzyVRPError, Instance, Plan
from ...core.errors import collecting_warnings, warn
from ...core.memory import is_out_of_memory
from ...core.processes import wait_for_end
from ...planning.next_plan import next_plan, plan_anew
from ...planning.request import Request, default_seconds
from ...reopt.preparation import load_dispatch_kernels
from ..days.drafts import result_of
from ..days.versions import Draft, plan_in, plan_text
from ..limits import MOST_SECONDS, Refusal
from ..reading.uploads import instance_of
from ..store.database import Store, StoreError, disk_fault
from .stored import Plans, set_best_so_far, task_of
from .workers import Brief, Outcome

_REPORT_SECONDS = 0.3
_PATIENCE = 15  # Reports.
_NICENESS = 10  # The page and the drivers come first.
_SHOWING_A_CUSTOMER = 5e-4  # Seconds in which the page drives a plan for the real day before it shows that,
_MOST_FOR_SHOWING = 0.1  # of which so much of the limit is taken off the search.


class _Search:
    def __init__(self, brief: Brief) -> None:
        self._began = time.perf_counter()
        self._brief = brief
        self._plans = Plans(Store(Path(brief.store)))
        self._stop = threading.Event()
        self._is_over = threading.Event()
        self._best: Plan | None = None
        self._instance: Instance | None = None

    def run(self, to_server: BinaryIO) -> bool:
        """Returns whether it has a result."""
        outcome = self._outcome()
        _send(to_server, b"\n" + msgspec.json.encode(outcome))
        if outcome.result and self._instance:
            load_dispatch_kernels(self._instance)  # On a first run they are compiled here, and not in the server.
        return outcome.result is not None

    def _outcome(self) -> Outcome:
        reporter = threading.Thread(target=self._report, daemon=True)
        reporter.start()
        try:
            with collecting_warnings() as notes:
                result = self._searched()
        except Exception as error:
            if fault := disk_fault(error):
                return Outcome(error=fault, may_pass=True)
            if isinstance(error, FuzzyVRPError):
                return Outcome(error=str(error))
            if is_out_of_memory(error):
                return Outcome(error="the server has too little memory for this search")
            raise
        finally:
            self._is_over.set()
            reporter.join()
        return Outcome(result, list(dict.fromkeys(map(str, notes))))  # A doubt is a kind of text that JSON lacks.

    def _searched(self) -> Draft:
        order = self._plans.order(self._brief.plan)
        task = task_of(self._plans.row(self._brief.plan))
        instance = self._instance = instance_of(order, self._brief.roads)
        options = order.options.for_search
        if options["time_limit"] is None:
            options["time_limit"] = MOST_SECONDS if options["iterations"] else default_seconds(instance)
        start = plan_in(task.start) if task.start else None
        if start is not None:
            options["algorithm"] = "hybrid"
        request = Request(
            **options,
            workers=None if options["iterations"] else self._brief.threads,
            start=start,
            progress=None,
            keep=False,
            locked=task.locked,
            stop=self._stop,
            on_plan=self._note,
        )
        if request.looks_at_the_day:
            request = replace(request, time_limit=self._left_of(options["time_limit"], instance))
        if task.anew is None:
            plan = next_plan(instance, request, held_out=task.held_out, keep=task.keep, settles=task.settles)
        else:
            plan = plan_anew(instance, request, held_out=task.held_out)
        for note in task.notes:
            warn(note)
        return result_of(task, instance, start, plan)

    def _left_of(self, seconds: float, instance: Instance) -> float:
        """What reading the orders and showing the plan leave of a limit: at least half."""
        showing = min(_SHOWING_A_CUSTOMER * len(instance.customers), _MOST_FOR_SHOWING * seconds)
        return max(seconds / 2, seconds - (time.perf_counter() - self._began) - showing)

    def _note(self, plan: Plan) -> None:
        self._best = plan

    def _report(self) -> None:
        """A search that is asked to stop before it has a plan gets a little longer to find one."""
        reported = None
        waited = 0
        while not self._is_over.wait(_REPORT_SECONDS):
            try:
                row = self._plans.row(self._brief.plan)
            except Refusal:
                os._exit(0)
            except StoreError:
                continue
            best = self._best
            waited += row["stop_wanted"] * (self._instance is not None)
            if row["stop_wanted"] and (best is not None or waited > _PATIENCE):
                self._stop.set()
            if best is not None and best is not reported and self._instance:
                with suppress(StoreError):  # The search needs no disk, so it goes on.
                    with self._plans.store.changing() as database:
                        set_best_so_far(database, self._brief.plan, plan_text(self._instance, best), best.cost)
                    reported = best


def _send(to_server: BinaryIO, line: bytes) -> None:
    with suppress(OSError):  # The server may be gone.
        to_server.write(line + b"\n")
        to_server.flush()


def _end_with(server_pid: int) -> None:
    wait_for_end(server_pid)
    os._exit(1)


def _take_standard_output() -> BinaryIO:
    """For the server alone. Whatever a library prints goes to the server's log."""
    own = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return own


def _serve(server_pid: int) -> None:
    threading.Thread(target=_end_with, args=[server_pid], daemon=True).start()
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)
    to_server = _take_standard_output()
    for line in sys.stdin.buffer:  # Nothing is imported while it waits here, which Windows would not bear.
        if not _Search(msgspec.json.decode(line, type=Brief)).run(to_server):
            break
        _send(to_server, b"ready")


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
