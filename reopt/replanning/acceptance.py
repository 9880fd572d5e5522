"""Whether a proposal still holds, and the token that carries it from its making to its acceptance."""

import hashlib
from collections.abc import Sequence

import msgspec

from ...core import InputError
from ...core.clock import clock_text
from ..dispatch.entries import AnyEntry, Change, Entry
from .outlook import Judge

LONGEST_WAIT = 30.0
"""Minutes after which a proposal's times no longer hold."""


class _Token(msgspec.Struct):
    """The `change`, for the day of so many `entries`, which have this `digest`."""

    change: Change
    entries: int
    digest: str


def token_for(change: Change, entries: Sequence[AnyEntry], day_identity: str) -> str:
    """Returns the change as text, tied to the day that it was made for."""
    return msgspec.json.encode(_Token(change, len(entries), _digest(entries, day_identity))).decode()


def change_in(token: str, entries: Sequence[AnyEntry], day_identity: str, judge: Judge) -> Change:
    """Returns the token's change as of the judge's time, or raises an `InputError` if the day has overtaken it.

    That is so after any entry but a visit by a vehicle whose route stays, and once a vehicle whose route is to change
    has left for a stop.
    """
    try:
        stored = msgspec.json.decode(token, type=_Token)
    except (msgspec.DecodeError, TypeError):
        raise InputError("this is not a proposal that `replan` has made") from None
    change = stored.change
    if _digest(entries[: stored.entries], day_identity) != stored.digest:
        raise _overtaken("it was made for another day, or an entry has been taken back")
    for entry in entries[stored.entries :]:
        if not (isinstance(entry, Entry) and entry.is_visit and not entry.kind):
            raise _overtaken("the orders or the vehicles have changed")
        if entry.vehicle in change.vehicles:
            raise _overtaken(f"{judge.day.vehicles[entry.vehicle].route.title} has been to customer {entry.customer}")
    if judge.now <= change.time or not change.routes:
        return change
    if judge.now > change.time + LONGEST_WAIT:
        date = judge.day.instance.date
        raise _overtaken(f"it was made at {clock_text(change.time, date)}, and it is {clock_text(judge.now, date)}")
    routes = []
    for route in change.routes:
        resource = None if route.joins_as else judge.resource(route.vehicle)
        if resource and resource.progress != (route.reloaded, route.heading_for):
            raise _overtaken(f"{resource.title} has left for its next stop")
        departure = None if route.departure is None else max(route.departure, judge.now)
        routes.append(msgspec.structs.replace(route, departure=departure))
    return Change(judge.now, tuple(routes))


def _digest(entries: Sequence[AnyEntry], day_identity: str) -> str:
    # A number may be read back from the file as a float, so each entry is first taken through its type.
    plain = [msgspec.convert(msgspec.to_builtins(entry), type(entry)) for entry in entries]
    return hashlib.sha256(msgspec.json.encode([day_identity, plain])).hexdigest()[:16]


def _overtaken(cause: str) -> InputError:
    return InputError(f"the day has overtaken this proposal: {cause}; re-plan again")
