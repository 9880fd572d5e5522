"""The rules that a VROOM problem can state and that we do not apply. Each is refused by name."""

from collections import Counter
from collections.abc import Iterator

from ...core import InputError
from ...core.errors import listed, warn
from .vroom_schema import Point, Problem, VroomVehicle


def check_rules(problem: Problem) -> None:
    places: dict[str, list[str]] = {}
    for place, rule in _unsupported(problem):
        places.setdefault(rule, []).append(place)
    if places:
        raise InputError("\n".join(f"{listed(own, 3)}: fuzzyvrp does not apply {rule}" for rule, own in places.items()))
    if any(vehicle.steps for vehicle in problem.vehicles):
        warn("the vehicles' steps only tell VROOM where to start its search, and were left aside; --start takes a plan")


def _unsupported(problem: Problem) -> Iterator[tuple[str, str]]:
    for index, vehicle in enumerate(problem.vehicles):
        yield from ((f"vehicles[{index}]", rule) for rule in _of_vehicle(problem, vehicle))
    starts = [_place(vehicle.start_index, vehicle.start) for vehicle in problem.vehicles]
    tasks = problem.tasks()
    visitors = Counter([*starts, *(_place(task.job.location_index, task.job.location) for task in tasks)])
    types = {vehicle.type for vehicle in problem.vehicles}
    for path, job, *_ in tasks:
        if job.setup and visitors[_place(job.location_index, job.location)] > 1:
            yield path, "a setup time that is shared by several stops at one place (setup)"
        for name, usual in (("service_per_type", job.service), ("setup_per_type", job.setup)):
            if any(seconds != usual for type_name, seconds in getattr(job, name).items() if type_name in types):
                yield path, f"times that depend on the vehicle ({name})"
    positions = [position for position, _ in problem.further_amounts]
    if len(set(positions)) < len(positions):
        others = "deliveries or shipments" if problem.shipments else "deliveries"
        yield "jobs", f"both {others} and pickups in any amount but the first (pickup)"


def _of_vehicle(problem: Problem, vehicle: VroomVehicle) -> Iterator[str]:
    matrices = problem.matrices_of(vehicle)
    others_have_a_matrix = any(problem.matrices_of(other).durations is not None for other in problem.vehicles)
    lacks_distances = matrices.durations is not None and matrices.distances is None
    rules = {
        "a route that starts at its first job (no start)": vehicle.start is None and vehicle.start_index is None,
        "a matrix for only some of the profiles (profile)": matrices.durations is None and others_have_a_matrix,
        "a matrix of costs (costs)": matrices.costs is not None,
        "a price of service time (per_task_hour)": vehicle.costs.per_task_hour,
        "per_km or max_distance without a matrix of distances": lacks_distances
        and (vehicle.costs.per_km or vehicle.max_distance is not None),
        "more than one break (breaks)": len(vehicle.breaks) > 1,
        "a break with several windows (time_windows)": any(len(one.time_windows) > 1 for one in vehicle.breaks),
        "a limit on the load during a break (max_load)": any(one.max_load is not None for one in vehicle.breaks),
    }
    return (rule for rule, applies in rules.items() if applies)


def _place(index: int | None, point: Point | None) -> object:
    return point if index is None else index
