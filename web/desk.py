"""What the planner asks of a plan. Each answer is the package's, and this only fetches, calls and stores."""

import json
import tempfile
import threading
import time
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec

from ..core import Instance
from ..core.errors import collecting_warnings
from ..planning.editing import move_stop
from ..reopt.preparation import load_dispatch_kernels, toy_instance
from ..report.exports import export_plan
from ..roads.maps.router import RoadSource
from ..validation.audit import audit
from .jobs import Jobs
from .limits import MOST_ADDITIONS, Refusal
from .plans import DONE, Plans, Task, editable, finished, plan_in, plan_text
from .store import Store
from .uploads import Order, Upload, instance_of
from .views import days_for, view_of

DOWNLOADS = {
    "stops.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "stops.csv": "text/csv",
    "report.html": "text/html",
    "plan.json": "application/json",
    "routes.geojson": "application/geo+json",
}
_KEPT_INSTANCES = 8


class Desk:
    def __init__(self, store: Store, roads: RoadSource | None) -> None:
        self.roads = roads
        self.plans = Plans(store)
        self.jobs = Jobs(store, roads, lambda: load_dispatch_kernels(toy_instance()))
        self.instance = lru_cache(_KEPT_INSTANCES)(lambda plan_id: self._read(self.plans.order(plan_id)))
        self._drawing = threading.Lock()  # Matplotlib's settings are shared by all threads.

    def submit(self, order: Order, task: Task | None = None) -> str:
        """The upload is read first, so that a fault in it is told at once."""
        with self.plans.store.reading() as database:
            self.plans.check_room(database)
        plan_id = self.plans.add(order, self._read(order).name, task or Task())
        self.jobs.wake()
        return plan_id

    def status(self, plan_id: str) -> dict[str, Any]:
        row = self.plans.row(plan_id)
        status = {name: row[name] for name in ("id", "name", "status", "revision")}
        if row["status"] == DONE:
            return status | {"plan": json.loads(row["plan"]), "notes": json.loads(row["notes"])}
        if row["error"]:
            return status | {"error": row["error"]}
        limit = json.loads(row["options"]).get("time_limit")
        seconds = time.time() - row["started"] if row["started"] else 0.0
        progress = {"seconds": round(seconds, 1), "time_limit": limit, "cost": row["cost"]}
        if delay := self.jobs.delay_of(plan_id, row["status"]):
            progress["delay"] = delay
        return status | {"progress": progress}

    def view(self, plan_id: str) -> dict[str, Any]:
        """Of the finished plan, or of the best so far."""
        row = self.plans.row(plan_id)
        if row["plan"] is None:
            raise Refusal(409, "there is no plan yet")
        view = view_of(self.instance(plan_id), plan_in(row["plan"]), with_risks=row["status"] == DONE)
        state = {"revision": row["revision"], "locked": json.loads(row["locked"]), "has_begun": row["day"] is not None}
        return view | state | {"can_undo": self.plans.can_undo(plan_id)}

    def move(self, plan_id: str, revision: int, customer: str, route: int | None, position: int | None) -> None:
        with self.plans.store.reading() as database:
            row = editable(database, plan_id, revision)
        instance = self.instance(plan_id)
        plan = plan_in(row["plan"])
        touched = {route, *(number for number, stops in enumerate(plan.routes, 1) if customer in map(str, stops))}
        if locked := touched.intersection(json.loads(row["locked"])):
            raise Refusal(409, f"route {locked.pop()} is locked")
        with collecting_warnings():
            moved = audit(instance, move_stop(instance, plan, customer, route, position)).completed_plan
        self.plans.edit(plan_id, revision, plan_text(instance, moved), moved.cost)

    def improve(self, plan_id: str, time_limit: float | None) -> str:
        """A new plan, which starts from this one and keeps its locked routes."""
        order = self.plans.order(plan_id)
        options = msgspec.structs.replace(order.options, time_limit=time_limit or order.options.time_limit)
        return self.submit(order._replace(options=options), self._task_from(plan_id, keep=False))

    def add_orders(self, plan_id: str, table: Upload) -> str:
        """A new plan, which is this one with the late orders fitted in."""
        order = self.plans.order(plan_id)
        if len(order.additions) >= MOST_ADDITIONS:
            raise Refusal(413, f"a plan takes {MOST_ADDITIONS} tables of late orders; begin anew with all orders")
        options = msgspec.structs.replace(order.options, objective="planned", policy=None, max_late=None)
        order = order._replace(options=options, additions=(*order.additions, table))
        return self.submit(order, self._task_from(plan_id, keep=True))

    def delete(self, plan_id: str) -> None:
        self.plans.delete(plan_id)
        self.instance.cache_clear()

    def download(self, plan_id: str, name: str) -> bytes:
        if name not in DOWNLOADS:
            raise Refusal(404, f"there are only the downloads {', '.join(DOWNLOADS)}")
        with self.plans.store.reading() as database:
            text = finished(database, plan_id)["plan"]
        if name == "plan.json":
            return text.encode()
        with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder, collecting_warnings(), self._drawing:
            checked = audit(self.instance(plan_id), plan_in(text))
            path = Path(folder, name)
            if name == "report.html":
                from ..report.page import write_report

                write_report(path, checked, simulation=days_for(checked))
            elif name == "routes.geojson" and any(place.x is None for place in checked.instance.places):
                raise Refusal(409, "this plan has no coordinates")
            else:
                export_plan(path, checked)
            return path.read_bytes()

    def _task_from(self, plan_id: str, keep: bool) -> Task:
        with self.plans.store.reading() as database:
            row = finished(database, plan_id)
        return Task(row["plan"], keep, json.loads(row["locked"]))

    def _read(self, order: Order) -> Instance:
        with collecting_warnings():  # The preview has shown them, and the worker stores them with the plan.
            return instance_of(order, self.roads)
