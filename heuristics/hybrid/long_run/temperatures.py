"""The scale of a large plan's temperatures."""

from itertools import pairwise

import numpy as np

from ....core import Routes
from ....kernels.any_problem import places_of
from ....kernels.tours import customers_in
from ..annealing.arcs import mean_short_arc
from ..context import Context
from ..parameters import Cooling


def in_mean_legs(cooling: Cooling, search: Context, routes: Routes) -> Cooling:
    """Returns in short arcs a cooling that is given in mean legs of these routes."""
    leg = mean_leg(search, routes)
    return cooling._replace(start=leg * cooling.start, end=leg * cooling.end)


def mean_leg(search: Context, routes: Routes) -> float:
    """Returns the mean leg between two customers, in short arcs. Tight windows lengthen it, and every move with it."""
    distance = places_of(search.problem).distance
    limits = search.parameters.long_run.mean_leg_limits
    legs = [leg for route in routes for leg in pairwise(customers_in(route))]
    short = mean_short_arc(distance, search.engine.arcs)
    return float(np.clip(distance[*np.transpose(legs)].mean() / short, *limits)) if legs and short else 1.0
