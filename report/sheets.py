"""A sheet for each driver: the stops, and beside each a timeline of all its windows."""

import math
from collections.abc import Iterable, Iterator, Sized
from html import escape
from typing import Any

from ..core import Customer, Instance
from ..core.activity import Activity
from ..core.clock import clock_text, span_text
from ..core.errors import counted
from ..core.fleet import Vehicle
from ..core.wording import words_for
from ..instances.tables.writing import is_a_round
from ..reopt.results import Simulation
from ..validation.findings import Audit, RouteAudit, Trip
from .day_tables import telling_outcome
from .exports import activity_rows, order_columns
from .margins import how_often, share_text
from .plots import day_span, route_colour, tick_minutes
from .reloads import ExpectedReload, expected_reloads, reload_chances
from .roads import NO_WAIT_FOR_FERRIES, navigation_link, reached_by_ferry
from .tables import credibility_text, customer_of, driver_of, latest_departure, most_on_board

_TIME_COLUMNS = {"arrival": "Arrive", "start": "Start", "departure": "Leave", "window": "Window", "waiting": "Wait"}
_WORTH_A_MENTION = 0.05  # The share of days with a reload from one customer.
_KEYS = (
    '<span class="legend"><b class="key window"></b> window <b class="key used"></b> window used '
    '<b class="key wait"></b> waiting (minutes) <b class="key serve"></b> service.</span>'
)


def driver_sheet(checked: Audit, route: RouteAudit, simulation: Simulation | None) -> str:
    instance = checked.instance
    timeline = _Timeline(*day_span(checked, route))
    reloads = expected_reloads(instance, route, telling_outcome(simulation))
    expected_before = {reload.before: reload for reload in reloads}
    columns = _columns(instance)
    after_a_ferry = reached_by_ferry(instance, route)
    rows = []
    for activity, cells in activity_rows(instance, route, reloads):
        if activity.is_stop and activity.place in expected_before:
            rows.append(_note_row(_reload_text(instance, expected_before[activity.place]), columns))
        if activity in after_a_ferry:
            rows.append(_note_row(f"<b>Ferry</b> on the way to the next place. {NO_WAIT_FOR_FERRIES}", columns))
        if activity.type == "break":
            rows.append(_note_row(f"<b>Break</b> from {cells['start']} to {cells['departure']}.", columns))
        else:
            rows.append(_place_row(instance, route, activity, cells, columns, timeline))
    titles = "".join(f'<th class="n {_style_of(key)}">{escape(title)}</th>' for key, title in columns.items())
    heading = f"Route {route.number}: {route.vehicle.name}" if route.vehicle.is_listed else f"Route {route.number}"
    heading += f", {driver}" if (driver := driver_of(instance, route.vehicle)) and driver != route.vehicle.name else ""
    return (
        f'<section class="sheet"><h3 style="border-color:{route_colour(route.number)}">{escape(heading)}</h3>'
        f'<p class="note">{escape(" ".join(_summary(instance, route, reloads, simulation)))}</p><div class="wide">'
        f'<table><thead><tr><th></th><th>Customer</th>{titles}<th class="line"><div>{timeline.ticks()}</div></th></tr>'
        f"</thead><tbody>{''.join(rows)}</tbody></table></div>{_legend(instance)}</section>"
    )


def _columns(instance: Instance) -> dict[str, str]:
    amounts = {"demand": "Collect", "room": "Room"} if instance.collect else {"demand": "Demand", "load": "Left"}
    pickup = "Pick up" if instance.pairs else "Take back"
    further = {
        key: pickup if key == "pickup" else key.removeprefix("load_").capitalize() for key in order_columns(instance)
    }
    if instance.pairs:
        further["carried"] = "Carried"
    if 2 * len(instance.pairs) == len(instance.customers):  # Nothing comes from the depot.
        del amounts["load"]
    return _TIME_COLUMNS | ({} if is_a_round(instance) else amounts) | further


def _style_of(column: str) -> str:
    """The name of a further load is the user's text, and has no place in a class."""
    return f"of-{column.partition('_')[0]}"


def _legend(instance: Instance) -> str:
    if is_a_round(instance):
        return f'<p class="note">{_KEYS}</p>'
    spare = "Room: what still fits" if instance.collect else "Left: the goods still on board"
    meanings = {
        words_for(instance).spare: f"{spare} if every demand is the likely one.",
        "carried": "Carried: what has been picked up and is on board after the stop.",
    }
    texts = [text for column, text in meanings.items() if column in _columns(instance)]
    return f'<p class="note">{_KEYS} {" ".join(texts)}</p>'


class _Timeline:
    def __init__(self, opens: float, end: float) -> None:
        self._opens = opens
        self._end = end

    def of(self, instance: Instance, stop: Activity) -> str:
        windows = customer_of(instance, stop.place).windows
        bars = [self._bar("used" if window == stop.window else "window", *window) for window in windows]
        bars += [self._bar("wait", stop.arrival, stop.start), self._bar("serve", stop.start, stop.departure)]
        return "".join(bars)

    def ticks(self) -> str:
        span = self._end - self._opens
        step = 2 * tick_minutes(span)
        last = self._end - 0.15 * span  # A label needs that much room.
        times = (step * tick for tick in range(math.ceil(self._opens / step), math.ceil(last / step)))
        return "".join(f'<span style="left:{self._percent(time):.1f}%">{clock_text(time)}</span>' for time in times)

    def _percent(self, time: float) -> float:
        return 100 * (min(max(time, self._opens), self._end) - self._opens) / (self._end - self._opens)

    def _bar(self, kind: str, start: float, stop: float) -> str:
        box = f"left:{self._percent(start):.1f}%;width:{self._percent(stop) - self._percent(start):.1f}%"
        shown = start < self._end and stop >= self._opens and (kind != "wait" or stop > start)
        return f'<i class="{kind}" style="{box}" title="{span_text((start, stop))}"></i>' if shown else ""


def _place_row(
    instance: Instance,
    route: RouteAudit,
    activity: Activity,
    cells: dict[str, Any],
    columns: Iterable[str],
    timeline: _Timeline,
) -> str:
    """Returns the row of a stop or a depot, from its `cells` in the stop list."""
    place = instance.places[activity.node]
    name = escape(place.name) if place.name != cells["id"] else ""
    depot = words_for(instance).reload.capitalize() if activity.type == "reload" else "Depot"
    depot += f" {place.id}" if instance.other_depots else ""
    who = f"<b>{escape(cells['id'] if activity.is_stop else depot)}</b> {name}"
    if activity.type != "start" and (link := navigation_link(instance, route, place)):
        who += f' <a class="navigate" href="{escape(link)}" rel="noreferrer">Navigate</a>'
    if cells.get("date", str(instance.date)) != str(instance.date):
        who += f'<div class="detail">On {cells["date"]}</div>'
    number = bars = ""
    if isinstance(place, Customer):
        number = cells["stop"]
        bars = timeline.of(instance, activity)
        details = [*place.details, ("Needs", ", ".join(place.needs))] if place.needs else place.details
        if place.pair is not None:
            details = [(f"Pair {place.pair}", cells["task"]), *details]
        who += "".join(f'<div class="detail">{escape(title)}: {escape(text)}</div>' for title, text in details)
    figures = "".join(f'<td class="n {_style_of(key)}">{_cell_text(cells[key])}</td>' for key in columns)
    line = f'<td class="line"><div>{bars}</div></td>'
    return f'<tr><td class="n">{number}</td><td class="who">{who}</td>{figures}{line}</tr>'


def _cell_text(value: object) -> str:
    return f"{round(value, 1 if abs(value) >= 10 else 2):g}" if isinstance(value, float) else str(value)


def _reload_text(instance: Instance, reload: ExpectedReload) -> str:
    verb = words_for(instance).reload
    if reload.share:
        text = f"<b>Expect to {verb} here,</b> as the policy does {how_often(reload.share)}."
    else:
        text = (
            f"<b>One load is unlikely to last past here.</b> Where to {verb}, by now at the latest, depends on the day."
        )
    if math.isfinite(reload.minutes):
        text += f" The times below do not count that detour, of about {counted(round(reload.minutes), 'minute')}."
    return f"{text} Another order may then be better."


def _note_row(text: str, columns: Sized) -> str:
    return f'<tr class="expected"><td></td><td colspan="{len(columns) + 2}">{text}</td></tr>'


def _summary(
    instance: Instance, route: RouteAudit, reloads: list[ExpectedReload], simulation: Simulation | None
) -> Iterator[str]:
    vehicle = route.vehicle
    leaves = clock_text(route.departure, instance.date)
    has_a_type = instance.fleet_rules and (not vehicle.is_listed or vehicle.type != vehicle.name)
    yield f"Type {vehicle.type}, leaving at {leaves}." if has_a_type else f"Leaving at {leaves}."
    yield f"{counted(len(route.stops()), 'stop')}, {route.distance:.1f} km."
    outcome = telling_outcome(simulation)
    loadings = [activity for activity in route.activities if activity.type in ("start", "reload")]
    for trip, loading in zip(route.trips, loadings, strict=True):
        low, likely, high = (f"{round(amount, 1):g}" for amount in trip.load)
        lead = f"Trip {loading.trip}: orders" if len(route.trips) > 1 else "Orders"
        if low == high and not is_a_round(instance) and (trip.load[1] or not trip.paired):
            yield f"{lead} of {likely}, for a capacity of {vehicle.capacity:g}."
        elif low != high:
            credibility = f"the credibility that they fit in one load is {credibility_text(trip.credibility)}"
            yield f"{lead} of {likely} (from {low} to {high}), for a capacity of {vehicle.capacity:g}; {credibility}."
        if trip.paired:
            peak = f"the fullest point needs {round(most_on_board(route, loading.trip), 1):g} of {vehicle.capacity:g}"
            on_trip = f" on trip {loading.trip}" * (len(route.trips) > 1)
            yield f"Pairs of {round(trip.paired, 1):g} in all{on_trip}; {peak}."
        yield from _cargo_notes(vehicle, trip, loading.load)
        chances = reload_chances(trip, outcome) if outcome else {}
        if simulation and (places := [one for one in chances if chances[one] >= _WORTH_A_MENTION]):
            shares = ", ".join(f"from {one} on {share_text(chances[one], simulation.scenarios)}" for one in places)
            yield f"It went back to {words_for(instance).reload} {shares} of the simulated days."
    # A reload takes time that the latest departure does not allow for.
    if not reloads and route.departure <= route.latest_departure < route.back:
        latest = clock_text(latest_departure(route), instance.date)
        yield f"If it is held up, it must leave by {latest} to keep its windows."


def _cargo_notes(vehicle: Vehicle, trip: Trip, loading: float) -> Iterator[str]:
    for name, amount in trip.loads:
        limit = vehicle.limit_of(name)
        peak = "up to " * bool(trip.paired)
        yield f"{name.capitalize()} {peak}{round(amount, 2):g}{f' of {limit:g}' if limit < math.inf else ''}."
    if trip.pickup:
        advice = f", so load no more than {round(loading, 1):g}" if loading < vehicle.capacity else ""
        yield f"There is {round(trip.pickup, 1):g} to take back{advice}."
    elif trip.paired and trip.load[2] and loading < vehicle.capacity:
        yield f"To leave room for the pairs, load no more than {round(loading, 1):g}."
