"""VROOM's answer as a plan, so that it can be audited and driven. Its times are worked out anew."""

from collections.abc import Mapping
from typing import Any

import msgspec

from ...core import Assignment, Id, InputError, Instance, Plan
from ...core.json_text import shaped
from .vroom_details import has_numbered_jobs, has_numbered_vehicles, job_number, stop_ids

_ROLES = {"job": None, "pickup": "pickup", "delivery": "delivery"}
"""The types of the steps that are stops, and the role of each in a pair."""


class _Step(msgspec.Struct):
    type: str = "job"  # Older versions give none for what is unassigned.
    id: int | None = None
    job: int | None = None  # The older name.
    description: str = ""

    @property
    def number(self) -> int | None:
        return self.job if self.id is None else self.id

    @property
    def task(self) -> tuple[str | None, int]:
        """The role and the number of a stop."""
        return _ROLES[self.type], self.number or 0


class _Route(msgspec.Struct):
    vehicle: int
    steps: list[_Step]
    description: str = ""


class Answer(msgspec.Struct):
    code: int
    error: str = ""
    routes: list[_Route] = []
    unassigned: list[_Step] = []


def is_answer(document: dict[str, Any]) -> bool:
    return "code" in document and ("summary" in document or "error" in document)


def read_answer(document: dict[str, Any]) -> Answer:
    answer = shaped(document, Answer)
    if answer.code:
        raise InputError(f"this is an error from VROOM, not a plan: {answer.error}")
    for index, route in enumerate(answer.routes):
        if any(step.type in _ROLES and step.number is None for step in route.steps):
            raise InputError(f"routes[{index}]: a job has no id")
    return answer


def plan_in_answer(answer: Answer, instance: Instance | None = None) -> Plan:
    """With an `instance` whose customers or vehicles are not numbered, they are known by their descriptions."""
    jobs_are_described = instance is not None and not has_numbered_jobs(instance)
    ids = _ids_by_task(answer, instance)
    routes = [
        [_id_of(step, ids, jobs_are_described) for step in route.steps if step.type in _ROLES]
        for route in answer.routes
    ]
    if instance is None or has_numbered_vehicles(instance):
        return Plan(routes, assignments=[Assignment(vehicle=str(route.vehicle)) for route in answer.routes])
    if not instance.fleet:
        return Plan(routes)
    return Plan(routes, assignments=[_described_vehicle(route, instance) for route in answer.routes])


def _ids_by_task(answer: Answer, instance: Instance | None) -> dict[tuple[str | None, int], Id]:
    """Returns our id for each role and number. Without an instance, the answer shows which numbers are shared."""
    steps = [*(step for route in answer.routes for step in route.steps), *answer.unassigned]
    tasks = list({step.task for step in steps if step.type in _ROLES})
    ids = dict(zip(tasks, stop_ids(tasks), strict=True))
    for customer in instance.customers if instance else ():
        if customer.role and (number := job_number(customer)) is not None:
            ids[customer.role, number] = customer.id
    return ids


def _id_of(step: _Step, ids: Mapping[tuple[str | None, int], Id], is_described: bool) -> Id:
    return step.description if is_described and step.description.strip() else ids[step.task]


def _described_vehicle(route: _Route, instance: Instance) -> Assignment:
    name = route.description.strip() or str(route.vehicle)
    is_listed = any(vehicle.is_listed and vehicle.name == name for vehicle in instance.vehicle_types)
    return Assignment(vehicle=name) if is_listed else Assignment(name)
