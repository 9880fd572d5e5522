"""Planning a firm as it stands: as a new day, or as the next version of a day that it has planned before."""

import sqlite3
from functools import partial

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings, listed
from ..days.edits import check_editable
from ..days.late_orders import clashes_between
from ..days.versions import day_row
from ..desk import Desk
from ..limits import Refusal
from ..reading.uploads import Order, with_late_orders
from ..reading.wording import without_flags
from ..searches import starting
from .made_with import differences_between
from .stored import Firms
from .tables import FirmTables
from .today import today_of


class PlanRequest(msgspec.Struct, forbid_unknown_fields=True):
    """What to plan.

    Attributes:
        stamp: That of the firm as the planner saw it. The request is refused if the firm has changed since.
        day, version: The day that the plan is for, and its live version if it has one. Without them it is a new day.
        keeps_late_orders: Whether that version's late orders carry on.
    """

    stamp: str | None = None
    day: str | None = None
    version: int | None = None
    keeps_late_orders: bool = True


def plan_firm(desk: Desk, firm_id: str, request: PlanRequest) -> str:
    """Queues the search, and returns its id."""
    kept = Firms(desk.store).kept(firm_id)
    if request.stamp not in (None, kept.stamp):
        raise Refusal(409, "the firm has changed meanwhile, perhaps in another window; check it, and plan again")
    today = today_of(kept, FirmTables(kept), desk.roads)
    order, instance = today.order, today.attempt.instance
    if order is None or instance is None:
        raise InputError("\n".join(map(without_flags, today.attempt.faults)))
    if request.day is None:
        return desk.submit(order, firm=firm_id)
    date = instance.date.isoformat() if instance.date else None
    check = partial(_check_day, day_id=request.day, seen=request.version, firm_id=firm_id, date=date)
    with desk.store.reading() as database:
        check(database)
    if request.version is None:
        return starting.try_again(desk, request.day, order, check)
    version = desk.live(request.day)
    former = desk.plans.order(version.plan_id)
    notes = []
    if request.keeps_late_orders and former.additions:
        order = order._replace(additions=former.additions)
        notes = _notes_on_late_orders(desk, order, instance)
    return starting.plan_anew(desk, version, order, differences_between(former, order), notes, check)


def _check_day(database: sqlite3.Connection, day_id: str, seen: int | None, firm_id: str, date: str | None) -> None:
    day = day_row(database, day_id)
    if (day["firm"], day["date"]) != (firm_id, date):
        raise Refusal(409, "that day is of another firm, or has another date than these orders")
    check_editable(database, day_id, seen)


def _notes_on_late_orders(desk: Desk, order: Order, without: Instance) -> list[str]:
    """Late orders go before the rows of the sheet, so the planner is told where the two differ."""
    instance = without
    with collecting_warnings():  # The worker stores them with the plan.
        for table in order.additions:
            instance = with_late_orders(instance, order, table, desk.roads)
    ids = [clash.id for clash in clashes_between(without, instance)]
    return [f"for {listed(ids)} the late orders count, and not the rows of the sheet"] if ids else []
