"""VROOM's answer as a plan, so that it can be audited and driven. Its times are worked out anew."""

from typing import Any

import msgspec

from ...core import Assignment, InputError, Plan
from ..documents import shaped


class _Step(msgspec.Struct):
    type: str
    id: int | None = None
    job: int | None = None  # The older name.


class _Route(msgspec.Struct):
    vehicle: int
    steps: list[_Step]


class _Answer(msgspec.Struct):
    code: int
    error: str = ""
    routes: list[_Route] = []


def is_answer(document: dict[str, Any]) -> bool:
    return "code" in document and ("summary" in document or "error" in document)


def plan_in_answer(document: dict[str, Any]) -> Plan:
    answer = shaped(document, _Answer)
    if answer.code:
        raise InputError(f"this is an error from VROOM, not a plan: {answer.error}")
    routes = []
    for index, route in enumerate(answer.routes):
        if any(step.type in ("pickup", "delivery") for step in route.steps):
            raise InputError(f"routes[{index}]: fuzzyvrp does not apply paired pickup and delivery (shipments)")
        jobs = [step.job if step.id is None else step.id for step in route.steps if step.type == "job"]
        if None in jobs:
            raise InputError(f"routes[{index}]: a job has no id")
        routes.append([job for job in jobs if job is not None])
    return Plan(routes, assignments=[Assignment(vehicle=str(route.vehicle)) for route in answer.routes])
