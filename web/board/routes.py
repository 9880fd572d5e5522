"""The API for the streets under the routes. A route's docstring is its description in OpenAPI."""

import logging
import math
import os
from functools import lru_cache
from pathlib import Path
from typing import Annotated

from litestar import get
from litestar.datastructures import State
from litestar.params import Parameter

from ...core import InputError
from ...core.roads import is_address
from ...roads.base_map import BaseMap, Bounds, Excerpt, excerpt_of
from ...roads.base_map_cache import base_map_for
from ...roads.maps.router import RoadSource
from ..desk import Desk
from ..firm.stored import Firms
from ..limits import Refusal
from ..reading.uploads import roads_of

_KEPT_MAPS = 2
_CLOSEST_ZOOM = 20
_log = logging.getLogger("fuzzyvrp")


@get("/api/streets", sync_to_thread=True)
def streets(
    state: State,
    west: float,
    south: float,
    east: float,
    north: float,
    zoom: Annotated[int, Parameter(ge=0, le=_CLOSEST_ZOOM)],
    firm: str | None = None,
    plan: str | None = None,
) -> Excerpt:
    """Streets, waters and towns within these degrees, from the server's extract or that of a firm or a plan.

    The data is © OpenStreetMap contributors, under the ODbL.
    """
    bounds = Bounds(west, south, east, north)
    if not all(map(math.isfinite, bounds)):
        raise Refusal(400, "west, south, east and north must be degrees")
    base_map = base_map_of(_roads_for(state.desk, firm, plan))
    return excerpt_of(base_map, bounds, zoom) if base_map else Excerpt()


def base_map_of(roads: RoadSource | None) -> BaseMap | None:
    """None unless the `roads` are an extract that can be read. Plans can be made and read without streets."""
    if not isinstance(roads, str | os.PathLike) or is_address(roads) or not os.path.isfile(roads):
        return None
    return _base_map(Path(roads), os.path.getmtime(roads))


@lru_cache(_KEPT_MAPS)
def _base_map(path: Path, _modified: float) -> BaseMap | None:
    try:
        return base_map_for(path)
    except InputError as error:
        _log.warning("the map is drawn without streets: %s", error)
        return None


def _roads_for(desk: Desk, firm_id: str | None, plan_id: str | None) -> RoadSource | None:
    if plan_id:
        return roads_of(desk.plans.order(plan_id), desk.roads)
    return (Firms(desk.store).map_of(firm_id) if firm_id else None) or desk.roads


ROUTES = [streets]
