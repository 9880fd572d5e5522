"""A problem in VROOM's JSON as an instance.

The first amount is the demand and the returns, and the others are further loads. A shipment is a pair. Every vehicle
is a listed one that pays for driving alone. As in VROOM, it leaves as late as it can, and jobs that cannot be served
are left out.
"""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core import Costs, Customer, Depot, FuzzyDemand, Id, InputError, Instance, Travel, VehicleType, Window
from ...core.clock import DAY, UNIX_EPOCH
from ...core.errors import located
from ...core.fleet import DEFAULT_TYPE, OPEN_END
from ...core.json_text import shaped
from ...core.limits import MAX_MAGNITUDE, check_customer_count
from ...core.roads import DEFAULT_PROFILE
from ...core.travel import distance_matrix, duration_matrix, matrix_size, points_of
from ...roads.profiles import profile_in
from .vroom_details import (
    AMOUNTS,
    BREAK_DESCRIPTION,
    BREAK_OF,
    INDEX,
    PRIORITY,
    SETUP,
    VEHICLE_DESCRIPTION,
    described,
    further_load,
    stop_ids,
)
from .vroom_doubts import warn_of_profiles, warn_of_zeros
from .vroom_rules import check_rules
from .vroom_schema import DEFAULT_PER_HOUR, Matrices, Point, Problem, Span, Task, VroomVehicle

_LEAST_TIMESTAMP = 1e8  # Seconds, or three years. Later times count from 1970.
_END_OF_TIME = 1e8  # Minutes.
_INSTANT = 1e-4  # Minutes: more than our tolerance, and far less than VROOM's second.
_NO_ROOM = 1e-3  # A capacity must be above 0, and VROOM's amounts are whole.
_MOST_WINDING = 30  # The roads of a map may still take the place of straight lines, and at a walking pace.
_SECONDS_A_DAY = 60 * DAY


_Detail = tuple[str, int | str | None]


class _Spot(NamedTuple):
    row: int | None
    point: Point | None


def is_problem(document: dict[str, Any]) -> bool:
    return isinstance(document.get("vehicles"), list) or "jobs" in document or "shipments" in document


def instance_of(document: dict[str, Any], has_map: bool = False) -> Instance:
    """Profiles without a matrix are kept only if the caller `has_map` to take their roads from."""
    problem = shaped(document, Problem)
    if not problem.vehicles:
        raise InputError("there are no vehicles")
    check_rules(problem)
    if not problem.jobs and not problem.shipments:
        raise InputError("there are no jobs and no shipments")
    check_customer_count(len(problem.jobs) + 2 * len(problem.shipments))
    instance = _Reader(problem, has_map).instance()
    warn_of_zeros(problem)
    if not has_map:
        warn_of_profiles(problem)
    return instance


class _Reader:
    def __init__(self, problem: Problem, has_map: bool) -> None:
        self._problem = problem
        self._tasks = problem.tasks()
        self._has_map = has_map
        self._matrices = problem.matrices_of(problem.vehicles[0])
        self._midnight = _first_midnight(problem)
        self._depots: dict[object, tuple[Depot, _Spot]] = {}
        # Whether a further load is delivered or picked up, it adds up along a route.
        self._loads = {further_load(*load): load for load in sorted(problem.further_amounts)}
        amounts = [own for task in self._tasks for own in (task.job.delivered, task.job.pickup)]
        lengths = {len(own) for own in (*amounts, *(one.capacity for one in problem.vehicles)) if own}
        if len(lengths) > 1:
            raise InputError("the capacities and the jobs' amounts differ in their length")
        length = max(lengths, default=0)
        used = 1 + max((position for position, _ in self._loads.values()), default=0)
        self._length_of_amounts = None if length == used else length  # Only where the loads do not tell it.

    def instance(self) -> Instance:
        problem = self._problem
        fleet = []
        for index, vehicle in enumerate(problem.vehicles):
            with located(f"vehicles[{index}] (id {vehicle.id})"):
                fleet.append(self._vehicle_type(vehicle))
        customers = []
        _check_ids(self._tasks)
        ids = stop_ids([(task.role, task.job.id) for task in self._tasks])
        spots = [_Spot(task.job.location_index, task.job.location) for task in self._tasks]
        for task, label, spot in zip(self._tasks, ids, spots, strict=True):
            with located(f"{task.path} (id {task.job.id})"):
                customers.append(self._customer(task, label, spot))
        (depot, first_spot), *others = self._depots.values()
        instance = Instance(
            depot,
            customers,
            max(vehicle.capacity or 0.0 for vehicle in fleet),
            costs=Costs(vehicle=0, distance=0, waiting=0, late=DEFAULT_PER_HOUR),
            travel=self._travel([first_spot, *spots, *(spot for _, spot in others)]),
            fleet=fleet,
            other_depots=[other for other, _ in others],
            departure="late",
            partial=True,
            date=UNIX_EPOCH + dt.timedelta(seconds=self._midnight) if self._midnight else None,
        )
        return _with_priorities(instance, [task.job.priority for task in self._tasks])

    def _customer(self, task: Task, label: Id, spot: _Spot) -> Customer:
        job = task.job
        delivered, picked_up = ([], job.amount) if task.role == "pickup" else (job.delivered, job.pickup)
        amounts = {
            name: (job.pickup if is_pickup else job.delivered)[position : position + 1]
            for name, (position, is_pickup) in self._loads.items()
        }
        return Customer(
            label,
            FuzzyDemand.around(sum(delivered[:1])),
            service=(job.setup + job.service) / 60,
            windows=list(map(self._window, job.time_windows)),
            name=job.description,
            pickup=sum(picked_up[:1]),
            loads={name: sum(own) for name, own in amounts.items()},
            needs=list(map(str, job.skills)),
            pair=task.pair,
            role=task.role,
            **self._place(spot, "location", [(PRIORITY, job.priority or None), (SETUP, job.setup or None)]),
        )

    def _vehicle_type(self, vehicle: VroomVehicle) -> VehicleType:
        end = _Spot(vehicle.end_index, vehicle.end)
        shift = vehicle.time_window and self._window(vehicle.time_window)
        # For its times VROOM keeps two decimals of the factor's inverse, but for its costs all of them.
        speed_factor = 100 / math.floor(100 / vehicle.speed_factor + 0.5)
        return VehicleType(
            vehicle.type.strip() or DEFAULT_TYPE,
            vehicle=str(vehicle.id),
            count=0 if vehicle.max_tasks == 0 else None,
            capacity=sum(vehicle.capacity[:1]) or _NO_ROOM,
            limits={
                name: sum(vehicle.capacity[position : position + 1]) for name, (position, _) in self._loads.items()
            },
            vehicle_cost=vehicle.costs.fixed,
            distance_cost=vehicle.costs.per_km,
            driving_cost=vehicle.costs.per_hour * speed_factor / vehicle.speed_factor,
            start=self._depot(_start_of(vehicle), "start"),
            end=OPEN_END if end == (None, None) else self._depot(end, "end"),
            shift=shift,
            max_distance=None if vehicle.max_distance is None else max(vehicle.max_distance / 1000, _INSTANT),
            max_driving=None if vehicle.max_travel_time is None else max(vehicle.max_travel_time / 60, _INSTANT),
            skills=list(map(str, vehicle.skills)),
            max_stops=vehicle.max_tasks or None,
            speed_factor=speed_factor,
            profile=self._profile(vehicle),
            **self._break(vehicle, shift or (0.0, math.inf)),
        )

    def _profile(self, vehicle: VroomVehicle) -> str | None:
        """None where the one matrix, straight lines or a map's usual roads are for all."""
        if self._matrices.durations is not None:
            return None if self._problem.matrices_of(vehicle) == self._matrices else vehicle.profile
        if not self._has_map or {one.profile for one in self._problem.vehicles} == {DEFAULT_PROFILE}:
            return None
        return profile_in(vehicle.profile) or vehicle.profile

    def _break(self, vehicle: VroomVehicle, shift: Window) -> dict[str, Any]:
        """In VROOM every route takes its break, so the window is cut to lie inside the shift.

        No route can then leave too late to owe it. One that ends too early has time to take it at its end.
        """
        if not vehicle.breaks:
            return {}
        (pause,) = vehicle.breaks
        opens, closes = self._window(pause.time_windows[0]) if pause.time_windows else shift
        minutes = max(pause.service / 60, _INSTANT)
        opens = max(opens, shift[0])
        closes = min(closes, shift[1] - pause.service / 60, _END_OF_TIME)
        if closes < opens - _INSTANT:
            raise InputError("its break does not fit into its time_window")
        opens = max(opens, shift[0] + _INSTANT)
        return {"break_time": minutes, "break_window": (opens, max(opens, closes))}

    def _depot(self, spot: _Spot, key: str) -> str:
        likeness = self._likeness(spot)
        if likeness not in self._depots:
            based_here = [one for one in self._problem.vehicles if self._likeness(_start_of(one)) == likeness]
            details = [detail for one in based_here for detail in _details_of(one)]
            if not self._depots:
                details.append((AMOUNTS, self._length_of_amounts))
            self._depots[likeness] = Depot(id=f"depot {len(self._depots) + 1}", **self._place(spot, key, details)), spot
        return str(self._depots[likeness][0].id)

    def _likeness(self, spot: _Spot) -> object:
        return spot.point if self._matrices.durations is None else spot.row

    def _place(self, spot: _Spot, key: str, details: Sequence[_Detail]) -> dict[str, Any]:
        durations = self._matrices.durations
        if durations is None and spot.point is None:
            raise InputError(f"there is no matrix of durations, so it needs a {key}")
        if durations is not None and (spot.row is None or spot.row >= len(durations)):
            raise InputError(f"{key}_index must be a row of the matrix, from 0 to {len(durations) - 1}")
        x, y = spot.point or (None, None)
        return {
            "x": x,
            "y": y,
            "details": [pair for pair in [(INDEX, spot.row), *details] if pair[1] is not None],
        }

    def _window(self, span: Span) -> Window:
        start, end = ((seconds - self._midnight) / 60 for seconds in span)
        return max(start, 0.0), end if end < _END_OF_TIME else math.inf

    def _travel(self, spots: Sequence[_Spot]) -> Travel:
        if self._matrices.durations is None:
            return Travel(geographic=True)
        rows = [spot.row or 0 for spot in spots]
        vehicles = self._problem.vehicles
        others = {one.profile: self._problem.matrices_of(one) for one in vehicles if self._profile(one)}
        are_degrees = all(spot.point and abs(spot.point[0]) <= 180 and abs(spot.point[1]) <= 90 for spot in spots)
        return Travel(
            geographic=are_degrees,
            profile=vehicles[0].profile if others else None,
            other_profiles={name: Travel(**self._corners(matrices, rows)) for name, matrices in others.items()},
            **self._corners(self._matrices, rows),
        )

    def _corners(self, matrices: Matrices, rows: list[int]) -> dict[str, Any]:
        corners = {}
        for name, matrix, unit in (("duration", matrices.durations, 60), ("distance", matrices.distances, 1000)):
            if matrix is None:
                continue
            if {len(matrix), *map(len, matrix)} != {len(self._matrices.durations or ())}:
                raise InputError(f"the matrix of {name}s must be square, and as large as the first of durations")
            corners[name] = np.array(matrix, float)[np.ix_(rows, rows)] / unit
        return corners


def _check_ids(tasks: Sequence[Task]) -> None:
    first_paths: dict[tuple[str | None, int], str] = {}
    for task in tasks:
        first = first_paths.setdefault((task.role, task.job.id), task.path)
        if first != task.path:
            raise InputError(f"{task.path}: the id {task.job.id} is repeated from {first}")


def _start_of(vehicle: VroomVehicle) -> _Spot:
    return _Spot(vehicle.start_index, vehicle.start)


def _details_of(vehicle: VroomVehicle) -> Iterator[_Detail]:
    if vehicle.description:
        yield VEHICLE_DESCRIPTION, described(vehicle.id, vehicle.description)
    for pause in vehicle.breaks:
        yield BREAK_OF.format(vehicle.id), pause.id
        if pause.description:
            yield BREAK_DESCRIPTION, described(vehicle.id, pause.description)


def _first_midnight(problem: Problem) -> int:
    """In seconds, if the times are timestamps. A vehicle without hours gets a day to reach the first job."""
    spans = [
        *(span for task in problem.tasks() for span in task.job.time_windows),
        *(one.time_window for one in problem.vehicles),
    ]
    first = min((span[0] for span in spans if span), default=0)
    if not _LEAST_TIMESTAMP <= first <= 60 * MAX_MAGNITUDE:
        return 0
    return (first // _SECONDS_A_DAY - (None in spans)) * _SECONDS_A_DAY


def _with_priorities(instance: Instance, priorities: Sequence[int]) -> Instance:
    """VROOM serves the highest sum of priorities, then the most jobs, and only then looks at the cost.

    It counts a shipment as two jobs, each with the priority.

    Penalties keep that order if each step of it is worth more than all that follows. With one level above zero, the
    jobs on it need none, since leaving one out is the last resort anyway.
    """
    if len(set(priorities)) == 1:
        return instance
    any_cost = _most_cost(instance)
    step = math.gcd(*priorities)
    penalties: list[float | None] = [any_cost * (1 + priority // step * len(priorities)) for priority in priorities]
    if len(set(priorities) - {0}) == 1:
        penalties = [None if priority else any_cost for priority in priorities]
    if max(filter(None, penalties)) > MAX_MAGNITUDE:
        raise InputError(
            "jobs: fuzzyvrp cannot keep so many levels of priority for so many jobs; use 0 and one other value"
        )
    return replace(
        instance, customers=[replace(one, penalty=own) for one, own in zip(instance.customers, penalties, strict=True)]
    )


def _most_cost(instance: Instance) -> float:
    """A whole number that the cost of all routes stays below."""
    fleet = instance.vehicle_types
    travels = [instance.travel, *instance.travel.other_profiles.values()]
    distances = [distance_matrix(travel, points_of(instance.places)) for travel in travels]
    legs = 0.0
    for matrices, price in (
        (distances, max(one.distance_cost for one in fleet)),
        (map(duration_matrix, travels, distances), max(one.driving_cost / 60 / one.speed_factor for one in fleet)),
    ):
        longest = np.max([matrix.max(axis=1) for matrix in matrices], axis=0)
        legs += price * (longest[1 : len(instance.customers) + 1].sum() + sum(longest[one.start] for one in fleet))
    legs *= _MOST_WINDING if matrix_size(instance.travel) is None else 1
    return float(math.ceil(legs + sum(one.vehicle_cost for one in fleet)) + 1)
