"""Hold plans against proofs, and driven days against hindsight. Whatever is found here is a defect in a method."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..core import Instance, Plan, Trace
from ..core.plan import left_out
from .audit import audit
from .certificate import Certificate
from .hindsight import hindsight_cost
from .replay import audit_trace

_SLACK = 1e-5


class DrivenDay(NamedTuple):
    """The customers' real demands in the instance's order, and the trace of each policy."""

    demands: Sequence[float]
    traces: Sequence[Trace]


def contradictions(instance: Instance, plans: Mapping[str, Plan], exact: Mapping[str, Certificate]) -> Iterator[str]:
    """Each plan that its maker costs differently from the audit, or that is cheaper than a bound allows."""
    for name, plan in plans.items():
        cost = audit(instance, plan).cost
        if not math.isclose(cost, plan.cost or 0.0, abs_tol=1e-6):
            yield f"{name} costs its plan at {plan.cost}, but the audit at {cost}"
        for formulation, certificate in exact.items():
            # A partial plan may be cheaper by leaving out more of those who must be served.
            is_comparable = certificate.plan is None or _missing(instance, plan) <= _missing(instance, certificate.plan)
            if is_comparable and cost < certificate.lower_bound - _SLACK:
                yield f"{name} found a plan of {cost}, below the bound of {certificate.lower_bound} from {formulation}"


def _missing(instance: Instance, plan: Plan) -> int:
    return sum(customer.penalty is None for customer in left_out(instance, plan.routes))


def against_hindsight(instance: Instance, plan: Plan, days: Sequence[DrivenDay]) -> tuple[dict[str, float], list[str]]:
    """For a plan of one short route: the mean cost in hindsight and under each policy, and every failure."""
    totals: dict[str, float] = defaultdict(float)
    failures = []
    for number, (demands, traces) in enumerate(days, 1):
        best = hindsight_cost(instance, dict(enumerate(demands, 1)), min(trace.cost for trace in traces) + 1)
        totals["hindsight"] += best
        for trace in traces:
            totals[trace.policy] += trace.cost
            for violation in audit_trace(instance, trace, plan).violations:
                failures.append(f"{trace.policy} on day {number}: {violation}")
            if trace.cost < best - _SLACK:
                failures.append(f"{trace.policy} costs {trace.cost} on day {number}, below {best} in hindsight")
    return {name: total / len(days) for name, total in totals.items()}, failures
