"""The searches that go on with a day: an improvement, fitting late orders in, and planning it anew."""

import sqlite3
from collections.abc import Callable

import msgspec

from ...core.errors import listed
from ...core.places import name_of
from ...planning.whole_orders import with_partners
from ..days.late_orders import LateOrders
from ..days.versions import Version
from ..desk import Desk
from ..reading.uploads import Order
from .stored import Task, queue

Check = Callable[[sqlite3.Connection], object]
"""Raises a `Refusal` if the search may not be queued. It runs in the transaction that queues it."""


def improve(desk: Desk, version: Version, time_limit: float | None, check: Check, settles: bool) -> str:
    """Queues a search under the version's own settings, and returns its id."""
    order = desk.plans.order(version.plan_id)
    options = msgspec.structs.replace(order.options, time_limit=time_limit or order.options.time_limit)
    task = msgspec.structs.replace(_task_from(version), settles=settles)
    return _queued(desk, version.day, order._replace(options=options), task, check)


def fit_in(desk: Desk, version: Version, late: LateOrders, check: Check) -> str:
    """Queues the search that fits these orders in, and returns its id. An order that is replaced is not held out."""
    replaced = [str(one.new.id) for one in late.replaced]
    names = [name_of(one.old) for one in late.replaced]
    released = with_partners(late.instance, replaced)
    task = msgspec.structs.replace(
        _task_from(version),
        keep=True,
        held_out=[label for label in version.held_out if label not in released],
        replaced=replaced,
        notes=[f"the late orders have replaced the earlier ones of {listed(names)}"] if names else [],
    )
    return _queued(desk, version.day, late.order, task, check)


def plan_anew(desk: Desk, version: Version, order: Order, changed: list[str], notes: list[str], check: Check) -> str:
    """Queues a search with other files or settings, of which these have `changed`, and returns its id."""
    task = msgspec.structs.replace(_task_from(version), anew=changed, notes=notes, settles=True)
    return _queued(desk, version.day, order, task, check)


def try_again(desk: Desk, day_id: str, order: Order, check: Check) -> str:
    """Queues another first search for a day that has no plan, and returns its id."""
    return _queued(desk, day_id, order, Task(settles=True), check)


def _task_from(version: Version) -> Task:
    return Task(version.content, locked=list(version.locked), parent=version.number, held_out=list(version.held_out))


def _queued(desk: Desk, day_id: str, order: Order, task: Task, check: Check) -> str:
    with desk.store.changing() as database:
        check(database)
        plan_id = queue(database, day_id, order, task)
    desk.jobs.wake()
    return plan_id
