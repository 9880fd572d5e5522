"""Entries as numbered turns, which is how programs written for release 1.2.0 make them.

A request for a turn that has been taken is answered as before if it is the same, and refused if it is not.
"""

import sqlite3

import msgspec

from ...planning.control.logbook import Report
from ...planning.control.reporting import enter_report
from ..control.days import Days
from ..limits import Refusal
from ..store.database import Store
from .links import Link
from .views import DriverView, driver_view


class Turn(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A visit to a `customer` with its real `amount` and perhaps its `time`, such as "09:40"; or else an `undo`."""

    turn: int
    customer: str = ""
    amount: float = 0.0
    time: str = ""
    reloaded: bool | None = None
    undo: bool = False


def turns_taken(store: Store, link: Link) -> list[Turn]:
    with store.reading() as database:
        query = "SELECT request FROM turns WHERE day = ? AND vehicle = ? ORDER BY turn"
        return [msgspec.json.decode(row["request"], type=Turn) for row in database.execute(query, link[1:])]


def take_turn(days: Days, link: Link, turn: Turn) -> DriverView:
    def keep_turn(database: sqlite3.Connection) -> None:
        row = link.day, link.vehicle, turn.turn, msgspec.json.encode(turn).decode()
        database.execute("INSERT INTO turns (day, vehicle, turn, request) VALUES (?, ?, ?, ?)", row)

    with days.changing(link.day, link, keep_turn) as day:
        taken = turns_taken(days.store, link)
        doubts = []
        if turn.turn == len(taken):
            doubts = enter_report(day, link.vehicle, _report_of(turn))
            taken.append(turn)
        elif not 0 <= turn.turn < len(taken) or taken[turn.turn] != turn:
            raise Refusal(409, "something else has been entered meanwhile; the page now shows it")
        return driver_view(day, link.vehicle, None, len(taken), doubts)


def _report_of(turn: Turn) -> Report:
    name = f"turn {turn.turn}"
    if turn.undo:
        return Report(name, "undo")
    return Report(
        name, customer=turn.customer, wanted=turn.amount, time=turn.time, reloaded=turn.reloaded, is_sure=True
    )
