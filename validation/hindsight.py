"""The day in hindsight by trying everything, against which its Pyomo model is held."""

import math
from collections.abc import Mapping

from ..core import TOLERANCE, Instance
from .vehicle_day import overtime_cost, serve


def hindsight_cost(instance: Instance, demands: Mapping[int, float], ceiling: float = math.inf) -> float:
    """The least cost of one vehicle serving these nodes, or `ceiling` if nothing is cheaper.

    It tries every order and every reload, and failures too: where a detour is shorter than the road, or driving is
    cheaper than waiting, a failure can pay. The work grows factorially, so keep to about seven customers.
    """
    nodes = [0, *demands]
    full = instance.capacity
    rate = instance.costs.distance
    legs = {(i, j): instance.legs([i, j])[0] for i in nodes for j in nodes}
    best = ceiling
    hands_over = instance.shortage == "partial"

    def explore(here: int, clock: float, load: float, left: frozenset[int], cost: float) -> None:
        nonlocal best
        if not cost + rate * sum(shortest_way_in[node] for node in left) < best:
            return
        distance, minutes = legs[here, 0]
        if not left:
            best = min(best, cost + rate * distance + overtime_cost(instance, clock + minutes, instance.depot.closes))
            return
        for node in left:
            arrival = clock + legs[here, node][1]
            spent = cost + rate * legs[here, node][0]
            may_fetch_more = hands_over or load >= full - TOLERANCE
            trips = max(0, math.ceil((demands[node] - load - TOLERANCE) / full)) if may_fetch_more else 0
            if demands[node] <= load + trips * full + TOLERANCE:
                length, time = (legs[node, 0][part] + legs[0, node][part] if trips else 0.0 for part in (0, 1))
                departure, charge, _ = serve(instance, node, arrival + trips * time)
                rest = max(0.0, load + trips * full - demands[node])
                explore(node, departure, rest, left - {node}, spent + rate * trips * length + charge)
            fails = demands[node] > load + TOLERANCE and not hands_over
            if fails and (load < full - TOLERANCE or node not in failed_full):
                failed_full.append(node if load >= full - TOLERANCE else 0)
                explore(0, arrival + legs[node, 0][1], full, left, spent + rate * legs[node, 0][0])
                failed_full.pop()
        if here:
            explore(0, clock + minutes, full, left, cost + rate * distance)

    shortest_way_in = {j: min(legs[i, j][0] for i in nodes if i != j) for j in demands}
    failed_full: list[int] = []
    explore(0, instance.depot.opens, full, frozenset(demands), instance.costs.vehicle)
    return best
