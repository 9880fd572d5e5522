"""An audited plan for other programs: a stop list, or GeoJSON."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..core import InputError, Window
from ..core.errors import listed, require, warn
from ..core.storage import FilePath, write_atomically
from ..instances.documents import render_document
from ..instances.tables.clock import clock_text
from ..instances.tables.writing import TABLE_FORMATS, render_table
from ..validation.findings import Audit, RouteAudit
from .tables import customer_of

EXPORTS = (*TABLE_FORMATS, "geojson")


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
        stops = [stop for route in checked.routes for stop in stops_of(checked, route)]
        write_atomically(
            path, render_table([[*stops[0]] if stops else ["route"], *([*s.values()] for s in stops)], kind)
        )


def warn_if_failed(checked: Audit, lead: str) -> None:
    if not checked.ok:
        warn(f"{lead}: {listed(checked.violations, separator='; ')}")


def window_text(window: Window) -> str:
    start, end = map(clock_text, window)
    return f"{start}-{end}" if end else f"from {start}" if window[0] else "any time"


def stops_of(checked: Audit, route: RouteAudit) -> Iterator[dict[str, Any]]:
    """A route's stops from depot to depot. `load` is what a full vehicle has left if demands are the likely ones."""
    instance, load = checked.instance, checked.instance.capacity
    blank = dict.fromkeys(
        ("arrival", "start", "departure", "window", "waiting", "demand_low", "demand", "demand_high"), ""
    )
    depot = {"route": route.number, "stop": 0, "id": str(instance.depot.id), "name": instance.depot.name, **blank}
    yield depot | {"departure": clock_text(instance.depot.opens), "load": load}
    for number, visit in enumerate(route.visits, 1):
        demand = instance.demands[instance.node(visit.customer) or 0]
        load -= demand.likely
        yield depot | {
            "stop": number,
            "id": str(visit.customer),
            "name": customer_of(instance, visit.customer).name,
            **{name: clock_text(getattr(visit, name)) for name in ("arrival", "start", "departure")},
            "window": window_text(visit.window),
            "waiting": round(visit.waiting, 1) if clock_text(visit.start) else "",
            "demand_low": round(demand.low, 6),
            "demand": round(demand.likely, 6),
            "demand_high": round(demand.high, 6),
            "load": round(load, 6),
        }
    yield depot | {"stop": len(route.visits) + 1, "arrival": clock_text(route.back), "load": round(load, 6)}


def _geojson(path: FilePath, checked: Audit) -> dict[str, Any]:
    instance = checked.instance
    if any(place.x is None for place in instance.places):
        raise InputError(f"{path}: GeoJSON needs coordinates, and this instance has none")

    def feature(kind: str, coordinates: list, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    home = [instance.depot.x, instance.depot.y]
    features = [feature("Point", home, {"id": str(instance.depot.id), "name": instance.depot.name, "depot": True})]
    for route in checked.routes:
        customers = [customer_of(instance, visit.customer) for visit in route.visits]
        points = [[customer.x, customer.y] for customer in customers]
        facts = {
            "route": route.number,
            "distance": route.distance,
            "credibility": route.credibility,
            "cost": route.cost,
        }
        features.append(feature("LineString", [home, *points, home], facts))
        stops = list(stops_of(checked, route))[1:-1]
        features += [feature("Point", point, stop) for point, stop in zip(points, stops, strict=True)]
    return {"type": "FeatureCollection", "features": features}
