"""A sheet for each driver: the stops, and beside each a timeline of all its windows."""

import math
from html import escape

from ..core.clock import clock_text, span_text
from ..validation.findings import Audit, RouteAudit
from .exports import stops_of
from .plots import day_span, route_colour, tick_minutes
from .tables import credibility_text, customer_of, latest_departure_text

_COLUMNS = {"arrival": "Arrive", "start": "Start", "departure": "Leave", "window": "Window", "waiting": "Wait"}
_COLUMNS |= {"demand": "Demand", "load": "Left"}
LEGEND = (
    '<p class="note"><b class="key window"></b> window <b class="key used"></b> window used '
    '<b class="key wait"></b> waiting (minutes) <b class="key serve"></b> service. '
    "Left: what a full vehicle has on board if every demand is the likely one.</p>"
)


def driver_sheet(checked: Audit, route: RouteAudit) -> str:
    opens, end = day_span(checked, route)

    def at(time: float) -> float:
        return 100 * (min(max(time, opens), end) - opens) / (end - opens)

    def bar(kind: str, start: float, stop: float) -> str:
        box = f"left:{at(start):.1f}%;width:{at(stop) - at(start):.1f}%"
        shown = start < end and stop >= opens and (kind != "wait" or stop > start)
        return f'<i class="{kind}" style="{box}" title="{span_text((start, stop))}"></i>' if shown else ""

    rows, visits = [], iter(route.visits)
    for stop in stops_of(checked, route):
        visit, line = next(visits) if checked.instance.customer_node(stop["id"]) else None, ""
        if visit:
            windows = customer_of(checked.instance, visit.customer).windows
            line = "".join(bar("used" if window == visit.window else "window", *window) for window in windows)
            line += bar("wait", visit.arrival, visit.start) + bar("serve", visit.start, visit.departure)
        name = escape(stop["name"]) if stop["name"] != stop["id"] else ""
        depot = "Reload" if stop.get("remark") else "Depot"
        depot += f" {stop['id']}" if checked.instance.other_depots else ""
        who = f"<b>{escape(stop['id'] if visit else depot)}</b> {name}"
        details = customer_of(checked.instance, visit.customer).details if visit else ()
        who += "".join(f'<div class="detail">{escape(title)}: {escape(text)}</div>' for title, text in details)
        values = (f"{round(v, 1):g}" if isinstance(v := stop[key], float) else v for key in _COLUMNS)
        cells = "".join(f'<td class="n">{value}</td>' for value in values)
        rows.append(
            f'<tr><td class="n">{stop["stop"] if visit else ""}</td><td>{who}</td>{cells}'
            f'<td class="line"><div>{line}</div></td></tr>'
        )
    step = 2 * tick_minutes(end - opens)
    times = (step * tick for tick in range(math.ceil(opens / step), math.ceil((end - 0.15 * (end - opens)) / step)))
    ticks = "".join(f'<span style="left:{at(time):.1f}%">{clock_text(time)}</span>' for time in times)
    titles = "".join(f'<th class="n">{title}</th>' for title in _COLUMNS.values())
    return (
        f'<section class="sheet"><h3 style="border-color:{route_colour(route.number)}">Route {route.number}</h3>'
        f'<p class="note">{escape(_summary(checked, route))}</p>'
        f'<table><thead><tr><th></th><th>Customer</th>{titles}<th class="line"><div>{ticks}</div></th></tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>{LEGEND}</section>"
    )


def _summary(checked: Audit, route: RouteAudit) -> str:
    sentences = [f"{len(route.visits)} stops, {route.distance:.1f} km."]
    if checked.instance.fleet_rules:
        sentences.insert(0, f"Type {route.vehicle.name}, leaving at {clock_text(route.departure)}.")
    for number, trip in enumerate(route.trips, 1):
        low, likely, high = (f"{round(amount, 1):g}" for amount in trip.load)
        lead, credibility = f"Trip {number}: load" if route.reloads else "Load", credibility_text(trip.credibility)
        sentences.append(
            f"{lead} {likely} (from {low} to {high}) of {route.vehicle.capacity:g}; credibility {credibility}."
        )
    if latest := latest_departure_text(route):
        sentences.append(f"To keep its windows it must leave by {latest}.")
    return " ".join(sentences)
