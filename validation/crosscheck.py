"""Hold plans against proofs, and driven days against hindsight. Whatever is found here is a defect in a method."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core import Instance, Plan, Trace
from .audit import audit
from .certificate import Certificate
from .hindsight import hindsight_cost
from .omissions import missing
from .replay import audit_trace

_SLACK = 1e-5
_SELF_DOUBT = "rounding errors"  # How a proof's note begins if its solver has ruled out a plan, or found a false one.
_MOST_ENUMERATED = 7  # Customers.


@dataclass
class Findings:
    """The `failures` so far, and for each method whether all its results have passed their `audits`."""

    failures: list[str] = field(default_factory=list)
    audits: dict[str, bool] = field(default_factory=dict)

    def note_audit(self, method: str, faults: Iterable[object], when: str = "") -> None:
        found = [f"{method}{when}: {fault}" for fault in faults]
        self.failures += found
        self.audits[method] = self.audits.get(method, True) and not found


class DrivenDay(NamedTuple):
    """The real `demands` in the instance's order, each policy's trace, and that in `hindsight` with its `bound`."""

    demands: Sequence[float]
    traces: Sequence[Trace]
    hindsight: Trace
    bound: float


def contradictions(
    instance: Instance, plans: Mapping[str, Plan], exact: Mapping[str, Certificate], findings: Findings
) -> None:
    """Note each plan that fails the audit or is cheaper than a bound allows, and each model at odds with one."""
    for name, plan in plans.items():
        checked = audit(instance, plan)
        faults: list[object] = [violation for violation in checked.violations if violation.kind != "cost"]
        if not math.isclose(checked.cost, plan.cost or 0.0, abs_tol=1e-6):
            faults.append(f"it costs its plan at {plan.cost}, but the audit at {checked.cost}")
        findings.note_audit(name, faults)
        for formulation, certificate in exact.items():
            # A partial plan may be cheaper by leaving out more of those who must be served.
            is_comparable = certificate.plan is None or missing(instance, plan) <= missing(instance, certificate.plan)
            if is_comparable and checked.cost < certificate.lower_bound - _SLACK:
                bound = f"the bound of {certificate.lower_bound} from {formulation}"
                findings.failures.append(f"{name} found a plan of {checked.cost}, below {bound}")
    for name, certificate in exact.items():
        if certificate.note.startswith(_SELF_DOUBT):
            findings.failures.append(f"{name} disagrees with the route rules: {certificate.note}")


def against_hindsight(
    instance: Instance, plan: Plan, days: Sequence[DrivenDay], findings: Findings
) -> dict[str, float]:
    """For a plan of one short route: the mean cost in hindsight and under each policy."""
    totals: dict[str, float] = defaultdict(float)
    for number, day in enumerate(days, 1):
        totals[day.hindsight.policy] += day.bound
        for trace in (day.hindsight, *day.traces):
            findings.note_audit(trace.policy, audit_trace(instance, trace, plan).violations, f" on day {number}")
        for trace in day.traces:
            totals[trace.policy] += trace.cost
            if trace.cost < day.bound - _SLACK:
                findings.failures.append(
                    f"{trace.policy} costs {trace.cost} on day {number}, below {day.bound} in hindsight"
                )
        if len(instance.customers) <= _MOST_ENUMERATED:
            best = hindsight_cost(instance, dict(enumerate(day.demands, 1)), day.hindsight.cost + 1)
            if not day.bound - _SLACK <= best <= day.hindsight.cost + _SLACK:
                findings.failures.append(
                    f"hindsight costs {day.bound} on day {number}, but {best} by trying everything"
                )
    return {name: total / len(days) for name, total in totals.items()}
