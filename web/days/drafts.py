"""What each kind of change makes of a version: its plan, what carries on, and the words that say what changed."""

from collections import Counter
from collections.abc import Collection

from ...core import InputError, Instance, Plan
from ...core.errors import counted, listed
from ...core.places import name_of
from ...planning.editing import move_stop
from ...planning.locking import standing_locks
from ...planning.revise import changes_between
from ...planning.whole_orders import order_title, whole_orders, with_partners
from ...validation.audit import audit
from ..limits import Refusal
from ..searches.stored import Task
from .versions import Draft, StopChange, Version, plan_text

_MOST_NAMED = 3
_IN_WORDS = {  # In the order in which a title has them.
    "new": "added",
    "replaced": "replaced",
    "cancelled": "cancelled",
    "left out": "left out",
    "moved": "moved to another vehicle",
    "reordered": "reordered",
}


def after_move(instance: Instance, version: Version, customer: str, route: int | None, position: int | None) -> Draft:
    """As `move_stop`. A customer or a pair that is left out stays out, until it is moved back."""
    before = version.plan
    source = _route_of(before, customer)
    if locked := {source, route}.intersection(version.locked):
        raise Refusal(409, f"route {locked.pop()} is locked")
    plan = audit(instance, move_stop(instance, before, customer, route, position)).completed_plan
    labels = with_partners(instance, [customer])
    (stops,) = whole_orders(one for one in instance.customers if str(one.id) in labels)
    name = order_title(stops)
    held_out = [label for label in version.held_out if label not in labels]
    if route is None:
        held_out += labels
        kind, title = "left out", f"Left out {name}"
    elif source is None:
        kind, title = "new", f"Put {name} on route {route}"
    elif source == route:
        stop = list(map(str, plan.routes[route - 1])).index(customer) + 1
        kind, title = "reordered", f"Made {_name_in(instance, customer)} stop {stop} of route {route}"
        title += f", with {name}" if len(stops) > 1 else ""
    else:
        kind, title = "moved", f"Moved {name} from route {source} to route {route}"
    locks = standing_locks(version.locked, before, plan)
    changes = [StopChange(str(one.id), name_of(one), kind, source, route) for one in stops]
    return Draft("move", title, plan_text(instance, plan), plan.cost, locks, held_out, changes)


def with_locks(version: Version, locked: Collection[int]) -> Draft:
    """The same routes, of which these are locked."""
    if unknown := [number for number in locked if not 1 <= number <= len(version.plan.routes)]:
        raise InputError(f"there is no route {unknown[0]}")
    changed = {"locked": set(locked) - set(version.locked), "unlocked": set(version.locked) - set(locked)}
    parts = [f"{verb} route{'s' * (len(own) > 1)} {listed(sorted(own))}" for verb, own in changed.items() if own]
    title = ", and ".join(parts).capitalize()
    return Draft("lock", title, version.content, version.cost, sorted(set(locked)), list(version.held_out))


def result_of(task: Task, instance: Instance, start: Plan | None, plan: Plan) -> Draft:
    """Of a search that began with the plan `start`. A pair is held out whole, even if it is new."""
    held_out = with_partners(instance, task.held_out)
    changes = [] if start is None else _changes(instance, start, plan, held_out, task.replaced)
    if start is None:
        title = "Planned"
    elif task.anew is not None:
        cause = f" after a change of {listed(task.anew)}" if task.anew else ""
        title = f"Planned anew{cause}: {_summary(changes) or 'the routes stay'}"
    elif task.keep:
        title = f"Late orders: {_summary(changes) or 'nothing changed'}"
    else:
        title = f"Improved: {_summary(changes)}" if changes else "Searched again: the routes stay"
    held_out = [label for label in held_out if instance.customer_node(label)]
    return Draft(task.kind, title, plan_text(instance, plan), plan.cost, task.locked, held_out, changes)


def _changes(
    instance: Instance, before: Plan, after: Plan, held_out: Collection[str], replaced: Collection[str]
) -> list[StopChange]:
    changes = {
        label: StopChange(label, _name_in(instance, label), change.kind, change.from_route, change.to_route)
        for change in changes_between(instance, before, after)
        if (label := str(change.customer)) not in held_out
    }
    for label in replaced:
        routes = _route_of(before, label), _route_of(after, label)
        changes[label] = StopChange(label, _name_in(instance, label), "replaced", *routes)
    return list(changes.values())


def _summary(changes: list[StopChange]) -> str:
    """A few stops are named, and more are counted."""
    counts = Counter(change.kind for change in changes)
    parts = []
    for kind in filter(counts.get, _IN_WORDS):
        names = [change.name for change in changes if change.kind == kind]
        who = listed(names) if len(changes) <= _MOST_NAMED else counted(len(names), "stop")
        parts.append(f"{who} {_IN_WORDS[kind]}")
    return "; ".join(parts)


def _route_of(plan: Plan, customer: str) -> int | None:
    return next((number for number, stops in enumerate(plan.routes, 1) if customer in map(str, stops)), None)


def _name_in(instance: Instance, customer: str) -> str:
    node = instance.customer_node(customer)
    return name_of(instance.places[node]) if node else f"customer {customer}"
