"""One search, as a program. It reports to the store, and ends as soon as the server or its plan is gone."""

import json
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

import msgspec

from ..core import FuzzyVRPError, Instance, Plan
from ..core.errors import collecting_warnings
from ..planning.request import default_seconds
from ..planning.solve import solve
from ..reopt.preparation import load_dispatch_kernels
from .jobs import Brief
from .limits import MOST_SECONDS, Refusal
from .plans import DONE, RUNNING, Plans, Task, fail, plan_in, plan_text, set_plan
from .store import Store
from .uploads import instance_of

_REPORT_SECONDS = 0.3
_PATIENCE = 15  # Reports.
_NICENESS = 10  # The page and the drivers come first.


class _Search:
    def __init__(self, brief: Brief) -> None:
        self._brief = brief
        self._plans = Plans(Store(Path(brief.store)))
        self._stop = threading.Event()
        self._is_over = threading.Event()
        self._best: Plan | None = None
        self._instance: Instance | None = None

    def run(self) -> None:
        reporter = threading.Thread(target=self._report, daemon=True)
        reporter.start()
        try:
            with collecting_warnings() as notes:
                instance, plan = self._searched()
        except FuzzyVRPError as error:
            with self._plans.store.changing() as database:
                fail(database, self._brief.plan, str(error))
            return
        finally:
            self._is_over.set()
            reporter.join()
        with self._plans.store.changing() as database:
            set_plan(database, self._brief.plan, plan_text(instance, plan), plan.cost)
            values = DONE, json.dumps(list(dict.fromkeys(notes))), self._brief.plan
            database.execute("UPDATE plans SET status = ?, notes = ? WHERE id = ?", values)
        load_dispatch_kernels(instance)  # On a first run they are compiled here, and not in the server.

    def _searched(self) -> tuple[Instance, Plan]:
        order = self._plans.order(self._brief.plan)
        task = msgspec.json.decode(self._plans.row(self._brief.plan)["task"], type=Task)
        instance = self._instance = instance_of(order, self._brief.roads)
        options = order.options.for_search
        if options["time_limit"] is None:
            options["time_limit"] = MOST_SECONDS if options["iterations"] else default_seconds(instance)
        if task.start:
            options |= {"algorithm": "hybrid", "start": plan_in(task.start)}
        plan = solve(
            instance,
            **options,
            keep=task.keep,
            locked=task.locked,
            workers=None if options["iterations"] else self._brief.threads,
            stop=self._stop,
            on_plan=self._note,
        )
        return instance, plan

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
            best = self._best
            waited += row["stop_wanted"] * (self._instance is not None)
            if row["stop_wanted"] and (best is not None or waited > _PATIENCE):
                self._stop.set()
            if best is not None and best is not reported and self._instance and row["status"] == RUNNING:
                with self._plans.store.changing() as database:
                    set_plan(database, self._brief.plan, plan_text(self._instance, best), best.cost)
                reported = best


def _end_with_server() -> None:
    """Its end of the pipe closes however it ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    given = msgspec.json.decode(sys.stdin.buffer.readline(), type=Brief)
    threading.Thread(target=_end_with_server, daemon=True).start()
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)
    _Search(given).run()
