"""PyVRP: one client for each window, in a required group. Its objective is ours times four, plus a constant."""

import pyvrp
from task import SCALE, Task, run


def solve(task: Task) -> list[list[int]]:
    clients, groups = [], []
    for node, windows in enumerate(task.windows[1:], 1):
        several = len(windows) > 1
        group = len(groups) if several else None
        if several:
            groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows)))))
        for start, end in windows:
            times = {"service_duration": task.service[node], "tw_early": start, "tw_late": end}
            clients.append(pyvrp.Client(node, [task.weight[node]], **times, required=not several, group=group))
    ((opens, closes),) = task.windows[0]
    fleet = pyvrp.VehicleType(
        task.fleet,
        [task.capacity],
        fixed_cost=1200 * SCALE,
        tw_early=opens,
        tw_late=closes,
        start_late=opens,
        unit_distance_cost=5,
        unit_duration_cost=1,
        reload_depots=[0] * task.reloads,
    )
    locations = [pyvrp.Location(x, y) for x, y in task.points]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [task.distance], [task.duration], groups)
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(task.seconds), seed=task.seed, collect_stats=False).best
    routes = [[clients[stop.idx].location if stop.is_client() else 0 for stop in route] for route in best.routes()]
    return [route[1:-1] for route in routes]  # A 0 that remains is a reload.


if __name__ == "__main__":
    run(solve)
