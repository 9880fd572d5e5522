"""Construction and then route elimination: of the whole instance, or of one district after another."""

import math
from dataclasses import replace

from ....core import Routes
from ....core.limits import MOST_WITH_MATRICES
from ..annealing.annealer import Run
from ..context import Context
from ..fleet.engine import FleetEngine
from ..long_run.regions import Regions
from ..plain.engine import PlainEngine
from .construction import construct
from .elimination import RouteElimination
from .fleet_construction import construct_for_fleet
from .savings import routes_by_savings


def open_search(search: Context, start: Routes) -> RouteElimination:
    """There may still be no incumbent after it, but then the budget is spent."""
    elimination = RouteElimination(search)
    if isinstance(search.engine, FleetEngine):
        construct_for_fleet(search, search.engine, start)
    else:
        construct(search, start)
        elimination.meet_fleet_limit()
    elimination.eliminate_while_easy()
    return elimination


def open_by_districts(whole: Context, start: Routes) -> Regions:
    """A district is a very large region, so that it has room for a vehicle to spare.

    A tight fleet may need more room than that, so districts grow while there is no plan.
    """
    regions = Regions(whole, start)
    settings = whole.parameters
    count = regions.count_for(settings.district)
    regions.visit(_insert_greedily, count, settings.construction.share)
    regions.visit(_open_district, count, settings.elimination.opening_phase)
    while not whole.incumbent.found and not whole.finished:
        regions.visit(_open_district, count, settings.elimination.opening_phase)
        count = max(count // 2, math.ceil(whole.customers / MOST_WITH_MATRICES))
    return regions


def _insert_greedily(search: Context, routes: Routes) -> Routes:
    engine = search.engine
    if isinstance(engine, PlainEngine) and not engine.arcs.timed and not routes:
        routes = routes_by_savings(engine.problem, engine.arcs)
    fleet = search.incumbent.fleet if isinstance(engine, FleetEngine) else search.customers
    search.workers.run_round(Run(routes, fleet, 1, search.parameters.construction.cooling))
    return search.workers.last_routes


def _open_district(search: Context, routes: Routes) -> Routes:
    """Its budget is only that of the opening phase, so the shares are scaled up."""
    settings = search.parameters
    phase = search.parameters.elimination.opening_phase
    construction = settings.construction._replace(share=settings.construction.share / phase)
    elimination = settings.elimination._replace(
        opening_phase=1, attempt_share=settings.elimination.attempt_share / phase
    )
    search = replace(search, parameters=settings._replace(construction=construction, elimination=elimination))
    opened = open_search(search, routes)
    if search.incumbent.found:
        return opened.routes_to_go_on_from()
    return search.workers.fewest_routes or search.workers.last_routes
