"""What the server has at hand: the store, the queue of searches, and the instance and the view of each version."""

import sqlite3
from dataclasses import replace
from functools import lru_cache

import msgspec

from ..core import Instance
from ..core.errors import collecting_warnings
from ..planning.control.day import load_kernels
from ..planning.locking import without_customers
from ..planning.whole_orders import with_partners
from ..roads.maps.router import RoadSource
from .board.views import PlanView, VersionView, view_of
from .days.versions import Version, day_row, has_begun, is_live, live_version, plan_in
from .limits import Refusal
from .reading.uploads import Order, instance_of
from .searches.jobs import Jobs
from .searches.stored import NewDay, Plans, Task, check_room, options_of, row_of, task_of
from .store.database import Store, forget_unused_files

_KEPT_INSTANCES = 8
_KEPT_VIEWS = 16


class Desk:
    def __init__(self, store: Store, roads: RoadSource | None) -> None:
        self.store = store
        self.roads = roads
        self.plans = Plans(store)
        self.jobs = Jobs(store, roads, load_kernels)
        self.instance = lru_cache(_KEPT_INSTANCES)(lambda plan_id: self.read(self.plans.order(plan_id)))
        self._without = lru_cache(_KEPT_INSTANCES)(self._instance_without)
        self._plan_view = lru_cache(_KEPT_VIEWS)(self._new_plan_view)

    def submit(self, order: Order, firm: str | None = None) -> str:
        """Makes a day and queues its first search, whose id it returns. A fault in the upload is told at once."""
        with self.store.reading() as database:
            check_room(database)
        instance = self.read(order)
        day = NewDay(instance.name, instance.date.isoformat() if instance.date else None, firm)
        plan_id = self.plans.add(order, day, Task(settles=firm is not None))
        self.jobs.wake()
        return plan_id

    def read(self, order: Order) -> Instance:
        with collecting_warnings():  # The preview has shown them, and the worker stores them with the plan.
            return instance_of(order, self.roads)

    def live(self, day_id: str) -> Version:
        with self.store.reading() as database:
            return live_version(database, day_id)

    def order(self, day_id: str) -> Order:
        """Returns what the day's live version is read from."""
        return self.plans.order(self.live(day_id).plan_id)

    def driven(self, version: Version) -> Instance:
        """Returns its instance without the customers that are left out by hand, if a plan may not lack them."""
        return self._without(version.plan_id, version.held_out)

    def view(self, version: Version, counts_held_out: bool = False) -> VersionView:
        """If it `counts_held_out`, a customer that is left out by hand breaks a rule as any other that is missing."""
        with self.store.reading() as database:
            row = row_of(database, version.plan_id)
            is_driven = has_begun(database, version.day) and is_live(database, version)
        held_out = () if counts_held_out else version.held_out
        view = self._plan_view(version.plan_id, version.content, held_out, options_of(row).max_late)
        return VersionView(
            **msgspec.structs.asdict(view),
            day=version.day,
            plan=version.plan_id,
            version=version.number,
            revision=row["revision"],
            locked=version.locked,
            has_begun=is_driven,
            can_undo=version.parent is not None and not is_driven,
        )

    def best_so_far(self, row: sqlite3.Row) -> VersionView:
        """Of the search with this row, which has no result."""
        plan_id = row["id"]
        if row["best_so_far"] is None:
            raise Refusal(409, "there is no plan yet")
        task = task_of(row)
        view = view_of(self._without(plan_id, tuple(task.held_out)), plan_in(row["best_so_far"]), with_risks=False)
        return VersionView(
            **msgspec.structs.asdict(view),
            day=row["day"],
            plan=plan_id,
            version=None,
            revision=row["revision"],
            locked=task.locked,
            has_begun=False,
            can_undo=False,
        )

    def delete_plan(self, plan_id: str) -> None:
        self.plans.delete(plan_id)
        self._forget()

    def delete_day(self, day_id: str) -> None:
        """With its versions, links and entries, and the files that nothing else has. Its searches then end."""
        with self.store.changing(erases=True) as database:
            day_row(database, day_id)
            database.execute("DELETE FROM days WHERE id = ?", (day_id,))
            forget_unused_files(database)
        self._forget()

    def _instance_without(self, plan_id: str, held_out: tuple[str, ...]) -> Instance:
        instance = self.instance(plan_id)
        required = {str(one.id) for one in instance.customers if one.penalty is None and not instance.partial}
        absent = with_partners(instance, required.intersection(held_out))
        return instance if len(absent) == len(instance.customers) else without_customers(instance, absent)

    def _new_plan_view(self, plan_id: str, content: str, held_out: tuple[str, ...], max_late: float | None) -> PlanView:
        held = [customer for customer in self.instance(plan_id).customers if str(customer.id) in held_out]
        instance = self._without(plan_id, held_out)
        plan = plan_in(content)
        plan = replace(plan, unserved=[label for label in plan.unserved if instance.node(label)])
        return view_of(instance, plan, with_risks=True, held_out=held, max_late=max_late)

    def _forget(self) -> None:
        for cache in (self.instance, self._without, self._plan_view):
            cache.cache_clear()
