"""OR-Tools routing with guided local search. Gaps between windows are cut out of each arrival's domain."""

from itertools import pairwise

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from task import SCALE, Task, run


def solve(task: Task) -> list[list[int]]:
    manager = pywrapcp.RoutingIndexManager(len(task.weight), task.fleet, 0)
    model = pywrapcp.RoutingModel(manager)
    # Matrices rather than Python callbacks, which would cost the search most of its speed.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix((5 * task.distance).tolist()))
    model.SetFixedCostOfAllVehicles(1200 * SCALE)
    model.AddDimension(model.RegisterUnaryTransitVector(task.weight), 0, task.capacity, True, "load")
    ((opens, closes),) = task.windows[0]
    transit = model.RegisterTransitMatrix((task.duration + np.array(task.service)[:, None]).tolist())
    model.AddDimension(transit, closes, closes, False, "time")
    time = model.GetDimensionOrDie("time")
    time.SetSpanCostCoefficientForAllVehicles(1)
    for node, windows in enumerate(task.windows[1:], 1):
        start = time.CumulVar(manager.NodeToIndex(node))
        start.SetRange(windows[0][0], windows[-1][1])
        for (_, closed), (reopens, _) in pairwise(windows):
            start.RemoveInterval(closed + 1, reopens - 1)
    for vehicle in range(task.fleet):
        time.CumulVar(model.Start(vehicle)).SetValue(opens)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    # The most reliable start of four tried; savings is better on some instances, cheapest arc is far worse.
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(round(1000 * task.seconds))
    solution = model.SolveWithParameters(settings)
    routes: list[list[int]] = []
    for vehicle in range(task.fleet if solution else 0):
        routes.append([])
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            routes[-1].append(manager.IndexToNode(index))
    return routes


if __name__ == "__main__":
    run(solve)
