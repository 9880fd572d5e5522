"""VROOM at its deepest exploration level. It takes several windows as they are, but cannot price waiting."""

from datetime import timedelta

import numpy as np
import vroom
from task import SCALE, Task, run


def solve(task: Task) -> list[list[int]]:
    problem = vroom.Input()
    problem.set_durations_matrix("car", task.duration.astype(np.uint32))
    problem.set_costs_matrix("car", task.distance.astype(np.uint32))
    day, costs = vroom.TimeWindow(*task.windows[0][0]), vroom.VehicleCosts(fixed=200 * SCALE)  # 300 is 200 km.
    for number in range(task.fleet):
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, capacity=[task.capacity], time_window=day, costs=costs))
    for node, times in enumerate(task.windows[1:], 1):
        windows, load = [vroom.TimeWindow(*window) for window in times], [task.weight[node]]
        problem.add_job(vroom.Job(node, node, default_service=task.service[node], delivery=load, time_windows=windows))
    steps = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=task.seconds)).routes
    jobs = steps[steps["type"] == "job"]
    return [[int(node) for node in route["id"]] for _, route in jobs.groupby("vehicle_id")]


if __name__ == "__main__":
    run(solve)
