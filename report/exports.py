"""An audited plan for other programs: a stop list, or GeoJSON."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..core import InputError
from ..core.clock import clock_text, span_text
from ..core.errors import listed, require, warn
from ..core.storage import FilePath, write_atomically
from ..instances.documents import render_document
from ..instances.tables.titles import plain_title
from ..instances.tables.writing import TABLE_FORMATS, detail_titles, details_of, render_table
from ..validation.findings import Audit, RouteAudit
from .tables import customer_of, latest_departure_text

EXPORTS = (*TABLE_FORMATS, "geojson")
_STOP_COLUMNS: tuple[str, ...] = ("route", "stop", "id", "name", "arrival", "start", "departure", "window", "waiting")
_STOP_COLUMNS += ("demand_low", "demand", "demand_high", "load", "latest_departure")


def export_plan(path: FilePath, checked: Audit) -> None:
    """Write the audited plan as a stop list (.csv, .tsv, .xlsx) or as a map (.geojson), by the suffix of `path`."""
    require("checked", checked, Audit)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in EXPORTS:
        raise InputError(f"{path}: a plan is exported as .{', .'.join(EXPORTS)}")
    warn_if_failed(checked, f"{path} holds a plan that fails the audit")
    if kind == "geojson":
        write_atomically(path, render_document(_geojson(path, checked)))
    else:
        write_atomically(path, render_table(_stop_list(checked), kind))


def warn_if_failed(checked: Audit, lead: str) -> None:
    if not checked.ok:
        warn(f"{lead}: {listed(checked.violations, separator='; ')}")


def stops_of(checked: Audit, route: RouteAudit) -> Iterator[dict[str, Any]]:
    """A route's stops from depot to depot. `load` is what a full vehicle has left if demands are the likely ones."""
    instance, load = checked.instance, checked.instance.capacity
    blank = dict.fromkeys(_STOP_COLUMNS, "") | {"route": route.number}
    depot = blank | {"stop": 0, "id": str(instance.depot.id), "name": instance.depot.name}
    leaving = {"departure": clock_text(instance.depot.opens), "latest_departure": latest_departure_text(route)}
    yield depot | leaving | {"load": load}
    for number, visit in enumerate(route.visits, 1):
        demand = instance.demands[instance.node(visit.customer) or 0]
        load -= demand.likely
        yield blank | {
            "stop": number,
            "id": str(visit.customer),
            "name": customer_of(instance, visit.customer).name,
            **{name: clock_text(getattr(visit, name)) for name in ("arrival", "start", "departure")},
            "window": span_text(visit.window),
            # From the rounded times, so that the row adds up.
            "waiting": round(visit.start) - round(visit.arrival) if clock_text(visit.start) else "",
            "demand_low": round(demand.low, 6),
            "demand": round(demand.likely, 6),
            "demand_high": round(demand.high, 6),
            "load": round(load, 6),
        }
    yield depot | {"stop": len(route.visits) + 1, "arrival": clock_text(route.back), "load": round(load, 6)}


def _stop_list(checked: Audit) -> list[list[Any]]:
    """The first row ends with the plan's parameters, so that the list can be read back as the plan."""
    stops = [stop for route in _stops_with_details(checked) for stop in route]
    rows = [[*stop.values(), ""] for stop in stops]
    if rows and checked.plan.parameters:
        rows[0][-1] = json.dumps(checked.plan.parameters, ensure_ascii=False)
    return [[*(stops[0] if stops else _STOP_COLUMNS), "parameters"], *rows]


def _stops_with_details(checked: Audit) -> Iterator[list[dict[str, Any]]]:
    """For each route, its stops with the other columns of the customer table."""
    instance = checked.instance
    titles = detail_titles(
        instance, lambda title: plain_title(title) in map(plain_title, (*_STOP_COLUMNS, "parameters"))
    )
    for route in checked.routes:
        yield [
            stop | details_of(instance.places[instance.node(stop["id"]) or 0], titles)
            for stop in stops_of(checked, route)
        ]


def _geojson(path: FilePath, checked: Audit) -> dict[str, Any]:
    instance = checked.instance
    if any(place.x is None for place in instance.places):
        raise InputError(f"{path}: GeoJSON needs coordinates, and this instance has none")

    def feature(kind: str, coordinates: list, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    home = [instance.depot.x, instance.depot.y]
    features = [feature("Point", home, {"id": str(instance.depot.id), "name": instance.depot.name, "depot": True})]
    for route, stops in zip(checked.routes, _stops_with_details(checked), strict=True):
        customers = [customer_of(instance, visit.customer) for visit in route.visits]
        points = [[customer.x, customer.y] for customer in customers]
        facts = {
            "route": route.number,
            "distance": route.distance,
            "credibility": route.credibility,
            "cost": route.cost,
        }
        features.append(feature("LineString", [home, *points, home], facts))
        features += [feature("Point", point, stop) for point, stop in zip(points, stops[1:-1], strict=True)]
    return {"type": "FeatureCollection", "features": features}
