"""Plans and proofs as tables, for the terminal, the HTML report and files alike."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..core import TOLERANCE, Customer, Id, Instance
from ..core.activity import customer_before
from ..core.clock import clock_text
from ..core.digits import figure_text
from ..core.errors import counted, listed
from ..core.fleet import Vehicle
from ..core.pairs import Pair
from ..core.table import Table
from ..core.wording import words_for
from ..instances.tables.writing import has_capacity, is_a_round
from ..reopt.results import PolicyResult
from .reloads import ExpectedReload, expected_reloads
from .roads import ferry_notes

if TYPE_CHECKING:
    from ..planning.results import Change
    from ..validation.certificate import Certificate
    from ..validation.findings import Audit, RouteAudit, Verdict

_MOST_LISTED = 20  # Customers that are left out for one reason.
_PAIRS_LEGEND = "A>B is a pickup at A for B. Peak is the most on board, with the likely orders."


def assumptions(instance: Instance) -> str:
    """The units and the source of travel times, in a sentence."""
    travel = instance.travel
    speed = f"{instance.travel.speed:g} km/h"
    if travel.map is not None:
        profiles = " and ".join(dict.fromkeys(map(instance.profile_of, instance.vehicle_types)))
        source = f"by {profiles} on the roads of {travel.map}"
    elif travel.distance is not None:
        source = "road distances " + ("and durations" if travel.duration is not None else f"at {speed}")
    elif travel.duration is not None:
        source = f"road durations, with distances from {speed}"
    else:
        source = f"{'great-circle' if travel.geographic else 'straight-line'} distances at {speed}"
    loads = [_fleet_text(instance), f"alpha {instance.alpha:g}", _demand_text(instance)]
    if is_a_round(instance):
        loads = [*loads[:1] * (len(instance.fleet) > 1), "no amounts"]
    rules = ", ".join([*loads, *_optional_rules(instance)])
    day = f" on {instance.date}" if instance.date else ""
    return f"{counted(len(instance.customers), 'customer')}{day}, {rules}; km and minutes, {source}"


def _fleet_text(instance: Instance) -> str:
    rows = instance.vehicle_types
    single = sum(vehicle.is_listed for vehicle in rows)
    if len(rows) == 1 and not single:
        return f"capacity {rows[0].capacity:g}" if instance.fleet or has_capacity(instance) else "no capacity"
    parts = {"listed vehicle": single, "vehicle type": len(rows) - single}
    return " and ".join(counted(number, noun) for noun, number in parts.items() if number)


def _demand_text(instance: Instance) -> str:
    ranges = sum(customer.demand.low < customer.demand.high for customer in instance.customers)
    plain = len(instance.customers) - 2 * len(instance.pairs)
    if not plain:
        return "certain amounts"
    if ranges == plain or (ranges and not instance.spread):
        return "demands from low to high as given"
    if instance.spread:
        return f"spread {instance.spread:g}" + (" where no range is given" if ranges else "")
    return "certain demands" if instance.distribution == "triangular" else "mean demands as given"


def _optional_rules(instance: Instance) -> list[str]:
    optional = sum(customer.penalty is not None for customer in instance.customers)
    rules = {
        f"{len(instance.depots)} depots": instance.other_depots,
        "free departure": instance.departure == "free",
        f"routes of at most {instance.max_duration:g} minutes": instance.max_duration < math.inf,
        f"routes of at most {instance.max_distance:g} km": instance.max_distance < math.inf,
        f"at most {instance.max_driving:g} minutes of driving": instance.max_driving < math.inf,
        "planned reloads": instance.reloads,
        f"{instance.reload_time:g} minutes to reload": instance.reload_time,
        f"{optional:,} optional": optional,
        "partial plans": instance.partial,
        "Poisson demand": instance.distribution == "poisson",
        f"correlation {instance.correlation:g}": instance.correlation,
        "partial delivery": instance.shortage == "partial",
        f"travel noise {instance.travel_noise:g}": instance.travel_noise,
        f"service noise {instance.service_noise:g}": instance.service_noise,
        f"time correlation {instance.time_correlation:g}": instance.time_correlation,
        counted(len(instance.pairs), "pair"): instance.pairs,
        **{rule: rule != "pairs" for rule in instance.route_rules},
        "a collection": instance.collect,
        f"balance within {instance.balance or 0:.1%}": instance.balance is not None,
    }
    return [text for text, applies in rules.items() if applies]


def credibility_text(credibility: float) -> str:
    """Rounded down, so that 1.00 means certain."""
    return f"{math.floor(100 * credibility + 1e-6) / 100:.2f}"


def customer_of(instance: Instance, customer: Id) -> Customer:
    return instance.customers[(instance.node(customer) or 0) - 1]


def task_text(instance: Instance, pair: Pair, node: int) -> str:
    """What is done at this stop of the pair, and for or from whom."""
    other = instance.places[pair.partner_of(node)]
    who = f"{other.id} ({other.name})" if other.name not in ("", str(other.id)) else str(other.id)
    return f"pick up for {who}" if node == pair.pickup else f"deliver from {who}"


def most_on_board(route: RouteAudit, trip: int) -> float:
    """Of the likely orders from the depot, the returns and the pairs together."""
    activities = [activity for activity in route.activities if activity.trip == trip]
    not_ordered = activities[0].load - route.trips[trip - 1].load[1]
    return max(activity.load - not_ordered + activity.returns for activity in activities)


def driver_of(instance: Instance, vehicle: Vehicle) -> str:
    """The name that the fleet gives, or ""."""
    return next((one.driver for one in instance.fleet if (one.vehicle or one.name) == vehicle.name), "")


def cost_parts(checked: Audit) -> dict[str, float]:
    routes = checked.routes
    parts = {
        "Vehicles": sum(route.vehicle.vehicle_cost for route in routes),
        "Distance": sum(route.vehicle.distance_cost * route.distance for route in routes),
        "Waiting": checked.instance.costs.waiting * sum(route.waiting for route in routes) / 60,
    }
    paid_hours = [route for route in routes if route.vehicle.hour_cost]
    others = {
        "Hours": sum(route.vehicle.hour_cost * (route.back - route.departure) for route in paid_hours) / 60,
        "Driving": sum(route.vehicle.driving_cost * route.driving for route in routes if route.vehicle.driving_cost)
        / 60,
        "Penalties": sum(omission.penalty or 0 for omission in checked.unserved),
    }
    return parts | {name: cost for name, cost in others.items() if cost}


def latest_departure(route: RouteAudit) -> float:
    """Rounded down to the minute. Infinite if nothing limits it, or if the route is late in any case."""
    return math.floor(route.latest_departure + TOLERANCE) if math.isfinite(route.latest_departure) else math.inf


def verdict_line(verdict: Verdict) -> str:
    if verdict.ok:
        return "Audit passed."
    if verdict.feasible:
        return f"The plan is feasible, and costs {verdict.cost:.2f}. Audit failed on its stated cost alone."
    return f"Audit failed: {counted(len(verdict.violations), 'violation')}."


def changes_table(changes: Sequence[Change]) -> Table:
    rows = tuple(
        (str(one.customer), one.kind, *(str(number or "") for number in (one.from_route, one.to_route, one.stop)))
        for one in changes
    )
    note = "Every other stop keeps its vehicle and its order." if rows else "Nothing has changed."
    return Table("Changes", ("Customer", "Change", "From route", "To route", "As stop"), rows, (note,))


def route_table(checked: Audit, outcome: PolicyResult | None = None) -> Table:
    """Under rules for fleets with each route's vehicle or type. A bar between customers is a reload.

    The `outcome` of driving the plan tells where reloads that are not planned are to be expected.
    """
    instance = checked.instance
    is_listed = any(vehicle.is_listed for vehicle in instance.vehicle_types)
    naming = ["Vehicle" if is_listed else "Type"] if instance.fleet_rules else []
    loads = _load_columns(checked)
    header = ("Route", *naming, "km", "Wait", "Leaves", "Back", *loads, "Cost", "Customers")
    rows = tuple(
        (
            str(route.number),
            *[route.vehicle.name] * len(naming),
            f"{route.distance:.1f}",
            f"{route.waiting:.0f}",
            clock_text(route.departure, instance.date),
            clock_text(route.back, instance.date),
            *(cells[index] for cells in loads.values()),
            f"{route.cost:.2f}",
            " | ".join(" ".join(_stop_text(instance, stop) for stop in trip.customers) for trip in route.trips),
        )
        for index, route in enumerate(checked.routes)
    )
    parts = " + ".join(f"{name.lower()} {cost:.2f}" for name, cost in cost_parts(checked).items())
    total = f"Cost {checked.cost:.2f} with {counted(len(rows), 'vehicle')}: {parts}"
    title = f"Routes on {instance.date}" if instance.date else "Routes"
    notes = (*_working_time_notes(checked), *_reload_notes(checked, outcome), *_omission_notes(checked))
    legend = [_PAIRS_LEGEND] if instance.pairs and rows else []
    return Table(title, header, rows, (total, *legend, *ferry_notes(checked), *notes))


def _load_columns(checked: Audit) -> dict[str, list[str]]:
    """Returns the cells under each title. Where all stops are in pairs, nothing comes from the depot."""
    instance = checked.instance
    routes = checked.routes
    columns = {}
    if 2 * len(instance.pairs) < len(instance.customers):
        columns["Load"] = ["/".join(f"{round(amount, 1):g}" for amount in route.load) for route in routes]
        columns["Cr"] = [credibility_text(route.credibility) for route in routes]
    if instance.pairs:
        peaks = (max(most_on_board(route, trip + 1) for trip in range(len(route.trips))) for route in routes)
        columns["Peak"] = [f"{round(peak, 1):g}" for peak in peaks]
    return columns


def _stop_text(instance: Instance, stop: Id) -> str:
    node = instance.node(stop) or 0
    pair = instance.pair_at(node)
    return f"{stop}>{instance.places[pair.delivery].id}" if pair and node == pair.pickup else str(stop)


def _working_time_notes(checked: Audit) -> Iterator[str]:
    instance = checked.instance
    breaks = []
    for route in checked.routes:
        for index, activity in enumerate(route.activities):
            if activity.type == "break":
                customer = customer_before(route.activities, index)
                where = "on its first leg" if customer is None else f"after {customer}"
                breaks.append(f"route {route.number} at {clock_text(activity.start, instance.date)}, {where}")
    if breaks:
        yield f"Breaks: {listed(breaks, _MOST_LISTED, '; ')}."
    durations = [route.back - route.departure for route in checked.routes]
    if instance.balance is not None and durations:
        yield f"Routes take from {min(durations):.0f} to {max(durations):.0f} minutes."


def _reload_notes(checked: Audit, outcome: PolicyResult | None) -> Iterator[str]:
    by_route = {route.number: expected_reloads(checked.instance, route, outcome) for route in checked.routes}
    places = [
        f"route {number} {' and '.join(map(_reload_place, reloads))}" for number, reloads in by_route.items() if reloads
    ]
    if not places:
        return
    words = words_for(checked.instance)
    yield f"Orders are likely to exceed one load. Vehicles {words.reload} on {listed(places, _MOST_LISTED, '; ')}."
    counted_in = "The expected cost includes them" if outcome else "`simulate` gives the cost with them"
    yield f"The table is of the plan without those {words.reloads}. {counted_in}."


def _reload_place(reload: ExpectedReload) -> str:
    return f"after {reload.after}" if reload.share else f"somewhere before {reload.before}"


def _omission_notes(checked: Audit) -> list[str]:
    by_reason: dict[str, list[Id]] = {}
    for omission in checked.unserved:
        by_reason.setdefault(omission.reason, []).append(omission.customer)
    return [f"Left out: {listed(ids, _MOST_LISTED)}: {reason}." for reason, ids in by_reason.items()]


def omission_table(checked: Audit) -> Table:
    rows = tuple(
        (
            str(omission.customer),
            customer_of(checked.instance, omission.customer).name,
            "" if omission.penalty is None else f"{omission.penalty:.2f}",
            omission.reason,
        )
        for omission in checked.unserved
    )
    return Table("Left out", ("Customer", "Name", "Penalty", "Why"), rows)


def certificate_line(certificate: Certificate) -> str:
    line = f"Status: {certificate.status}."
    if certificate.status != "infeasible":
        line += f" Lower bound {certificate.lower_bound:.2f}"
        line += "." if certificate.gap is None else f", proven gap {percent_text(certificate.gap)}."
    return f"{line} Note: {certificate.note}." if certificate.plan and certificate.note else line


def percent_text(share: float) -> str:
    return f"{figure_text(100 * share)}%"
