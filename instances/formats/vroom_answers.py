"""VROOM's answer as a plan, so that it can be audited and driven. Its times are worked out anew."""

from typing import Any

import msgspec

from ...core import Assignment, Id, InputError, Instance, Plan
from ...core.json_text import shaped
from .vroom_details import has_numbered_jobs, has_numbered_vehicles


class _Step(msgspec.Struct):
    type: str
    id: int | None = None
    job: int | None = None  # The older name.
    description: str = ""

    @property
    def number(self) -> int | None:
        return self.job if self.id is None else self.id


class _Route(msgspec.Struct):
    vehicle: int
    steps: list[_Step]
    description: str = ""


class Answer(msgspec.Struct):
    code: int
    error: str = ""
    routes: list[_Route] = []


def is_answer(document: dict[str, Any]) -> bool:
    return "code" in document and ("summary" in document or "error" in document)


def read_answer(document: dict[str, Any]) -> Answer:
    answer = shaped(document, Answer)
    if answer.code:
        raise InputError(f"this is an error from VROOM, not a plan: {answer.error}")
    for index, route in enumerate(answer.routes):
        if any(step.type in ("pickup", "delivery") for step in route.steps):
            raise InputError(f"routes[{index}]: fuzzyvrp does not apply paired pickup and delivery (shipments)")
        if any(step.type == "job" and step.number is None for step in route.steps):
            raise InputError(f"routes[{index}]: a job has no id")
    return answer


def plan_in_answer(answer: Answer, instance: Instance | None = None) -> Plan:
    """With an `instance` whose customers or vehicles are not numbered, they are known by their descriptions."""
    jobs_are_described = instance is not None and not has_numbered_jobs(instance)
    routes = [
        [_id_of(step, jobs_are_described) for step in route.steps if step.type == "job"] for route in answer.routes
    ]
    if instance is None or has_numbered_vehicles(instance):
        return Plan(routes, assignments=[Assignment(vehicle=str(route.vehicle)) for route in answer.routes])
    if not instance.fleet:
        return Plan(routes)
    return Plan(routes, assignments=[_described_vehicle(route, instance) for route in answer.routes])


def _id_of(step: _Step, is_described: bool) -> Id:
    return step.description if is_described and step.description.strip() else step.number or 0


def _described_vehicle(route: _Route, instance: Instance) -> Assignment:
    name = route.description.strip() or str(route.vehicle)
    is_listed = any(vehicle.is_listed and vehicle.name == name for vehicle in instance.vehicle_types)
    return Assignment(vehicle=name) if is_listed else Assignment(name)
