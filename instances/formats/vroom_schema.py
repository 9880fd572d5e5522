"""The fields of a problem in VROOM's JSON, as of its version 1.15. Times are in seconds and distances in metres."""

from typing import Annotated, Any, NamedTuple

import msgspec

from ...core.places import Role
from ...core.roads import DEFAULT_PROFILE

Whole = Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]
Span = tuple[Whole, Whole]
Point = Annotated[tuple[float, ...], msgspec.Meta(min_length=2)]  # Longitude, latitude, and perhaps an altitude.
Priority = Annotated[int, msgspec.Meta(ge=0, le=100)]
Matrix = list[list[Whole]]

DEFAULT_PER_HOUR = 3600


class _Strict(msgspec.Struct, forbid_unknown_fields=True):
    """A field that we do not know may be a rule."""


class Step(_Strict):
    """The pickup or the delivery of a shipment. A job has these fields too."""

    id: Whole
    description: str = ""
    location: Point | None = None
    location_index: Whole | None = None
    setup: Whole = 0
    service: Whole = 0
    setup_per_type: dict[str, Whole] = {}
    service_per_type: dict[str, Whole] = {}
    time_windows: list[Span] = []

    def __post_init__(self) -> None:
        self.location = _without_altitude(self.location)


class Job(Step):
    amount: list[Whole] = []
    delivery: list[Whole] = []
    pickup: list[Whole] = []
    skills: list[Whole] = []
    priority: Priority = 0

    @property
    def delivered(self) -> list[int]:
        """`amount` is the older name, which counts only if neither of the newer is there."""
        return self.delivery if self.delivery or self.pickup else self.amount


class Shipment(_Strict):
    pickup: Step
    delivery: Step
    amount: list[Whole] = []
    skills: list[Whole] = []
    priority: Priority = 0

    def job_at(self, step: Step) -> Job:
        """Returns one of its steps with all that the two share."""
        return Job(**msgspec.structs.asdict(step), amount=self.amount, skills=self.skills, priority=self.priority)


class Task(NamedTuple):
    """A job, or a step of a shipment as one. `path` is its place in the file, and `pair` the id of its pickup."""

    path: str
    job: Job
    role: Role | None = None
    pair: int | None = None


class Prices(_Strict):
    fixed: Whole = 0
    per_hour: Whole = DEFAULT_PER_HOUR
    per_task_hour: Whole = 0
    per_km: Whole = 0


class Pause(_Strict):
    id: Whole
    time_windows: list[Span] = []
    service: Whole = 0
    description: str = ""
    max_load: list[Whole] | None = None


class VroomVehicle(_Strict):
    id: Whole
    profile: str = DEFAULT_PROFILE
    description: str = ""
    start: Point | None = None
    start_index: Whole | None = None
    end: Point | None = None
    end_index: Whole | None = None
    capacity: list[Whole] = []
    costs: Prices = msgspec.field(default_factory=Prices)
    skills: list[Whole] = []
    type: str = ""
    time_window: Span | None = None
    breaks: list[Pause] = []
    speed_factor: Annotated[float, msgspec.Meta(gt=0, le=5)] = 1.0
    max_tasks: Whole | None = None
    max_travel_time: Whole | None = None
    max_distance: Whole | None = None
    steps: list[Any] = []

    def __post_init__(self) -> None:
        self.profile = self.profile or DEFAULT_PROFILE
        self.start = _without_altitude(self.start)
        self.end = _without_altitude(self.end)


class Matrices(_Strict):
    durations: Matrix | None = None
    distances: Matrix | None = None
    costs: Matrix | None = None


class Problem(_Strict):
    vehicles: list[VroomVehicle]
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: Matrix | None = None
    options: Any = None  # For VROOM's server, about the form of its answer.

    def tasks(self) -> list[Task]:
        """Returns the jobs, and then the pickup and the delivery of each shipment."""
        tasks = [Task(f"jobs[{index}]", job) for index, job in enumerate(self.jobs)]
        for index, shipment in enumerate(self.shipments):
            steps: dict[Role, Step] = {"pickup": shipment.pickup, "delivery": shipment.delivery}
            for role, step in steps.items():
                tasks.append(Task(f"shipments[{index}].{role}", shipment.job_at(step), role, shipment.pickup.id))
        return tasks

    @property
    def further_amounts(self) -> set[tuple[int, bool]]:
        """The position of each amount in use after the first, with whether a job picks it up."""
        return {
            (position, is_pickup)
            for job in (task.job for task in self.tasks())
            for is_pickup, amounts in ((False, job.delivered), (True, job.pickup))
            for position, amount in enumerate(amounts)
            if position and amount
        }

    def matrices_of(self, vehicle: VroomVehicle) -> Matrices:
        return self.matrices.get(vehicle.profile) or Matrices(self.matrix)


def _without_altitude(point: Point | None) -> Point | None:
    return None if point is None else point[:2]
