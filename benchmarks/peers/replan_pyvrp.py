"""PyVRP for the rest of a day. It answers each line of JSON on its input with one line of routes.

It has no soft windows, so each order is a group of clients: one for each window, and some later ones with a smaller
prize. Its objective is ours times four, plus a constant.
"""

import json
import sys
import time

import numpy as np
import pyvrp

SCALE = 100
LATE_BANDS = ((0, 20), (20, 60), (60, 150), (150, 5000))  # Minutes after an order is due.
PRIZE = 2000 * SCALE


def scaled(value: float) -> int:
    return round(SCALE * value)


def clients_of(task: dict) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
    clients, groups = [], []
    for node, order in enumerate(task["orders"], 1):
        choices = [(opens, closes, 0.0) for opens, closes in order["windows"]]
        choices += [(order["due"] + a, order["due"] + b, min((a + b) / 2, 300)) for a, b in LATE_BANDS]
        groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(choices)))))
        for opens, closes, late in choices:
            times = {"service_duration": scaled(order["service"]), "tw_early": scaled(opens), "tw_late": scaled(closes)}
            prize = PRIZE - scaled(4 * late)
            clients.append(
                pyvrp.Client(node, [scaled(order["demand"])], **times, prize=prize, required=False, group=node - 1)
            )
    return clients, groups


def solve(task: dict) -> list[tuple[int, list[int]]]:
    duration = np.array(task["duration"])
    cost = 6 * np.array(task["distance"]) - duration  # All minutes are charged, but only waiting should be.
    cost += cost[:, 0] - cost[:, :1]  # A route then costs what it adds to its vehicle's way home.
    starts = list(dict.fromkeys([0, *(vehicle["start"] for vehicle in task["vehicles"])]))
    fleet = [
        pyvrp.VehicleType(
            vehicle["count"],
            [scaled(task["capacity"])],
            start_depot=starts.index(vehicle["start"]),
            fixed_cost=scaled(4 * vehicle["cost"]),
            tw_early=scaled(vehicle["clock"]),
            start_late=scaled(vehicle["clock"]),
            shift_duration=scaled(max(0, task["closes"] - vehicle["clock"])),
            max_overtime=scaled(5000),
            unit_overtime_cost=4,
            unit_duration_cost=1,
            initial_load=[scaled(vehicle["delivered"])],
            reload_depots=[0],
        )
        for vehicle in task["vehicles"]
    ]
    clients, groups = clients_of(task)
    matrices = [[np.rint(SCALE * np.maximum(matrix, 0)).astype(int)] for matrix in (cost, duration)]
    locations = [pyvrp.Location(x, y) for x, y in task["points"]]
    data = pyvrp.ProblemData(locations, clients, list(map(pyvrp.Depot, starts)), fleet, *matrices, groups)
    deadline = time.process_time() + task["seconds"]
    start = present_routes(task, data, duration)
    best = pyvrp.solve(data, lambda _: time.process_time() > deadline, collect_stats=False, initial_solution=start).best
    return [
        (route.vehicle_type(), [clients[stop.idx].location if stop.is_client() else 0 for stop in route][1:-1])
        for route in best.routes()
    ]


def present_routes(task: dict, data: pyvrp.ProblemData, duration: np.ndarray) -> pyvrp.Solution:
    """The search may start from the routes as they are, each stop in the first window that it keeps."""
    routes = []
    for index, vehicle in enumerate(task["vehicles"]):
        here, clock, activities = vehicle["start"], scaled(vehicle["clock"]), []
        for node in vehicle["stops"]:
            clock += scaled(duration[here, node])
            here = node
            if not node:
                activities.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, 0))
                continue
            client = next(one for one in data.group(node - 1).clients if clock <= data.client(one).tw_late)
            clock = max(clock, data.client(client).tw_early) + data.client(client).service_duration
            activities.append(pyvrp.Activity(pyvrp.ActivityType.CLIENT, client))
        if activities:
            routes.append(pyvrp.Route(data, activities, index))
    return pyvrp.Solution(data, routes)


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
