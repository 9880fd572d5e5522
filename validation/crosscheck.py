"""Hold the exact and the heuristic methods against each other, and the policies against hindsight."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core import InfeasibleError, Instance, NoPlanFoundError, Plan, Travel
from ..core.budget import Budget
from ..core.limits import positive, whole
from ..core.plan import nodes_of
from ..heuristics.search import ALGORITHMS, load_kernels
from ..models.formulations import load_proof_kernels
from ..reopt.policies import POLICIES
from ..reopt.sampling import sample_demands
from ..reopt.simulation import trace_day
from .audit import audit
from .certificate import Certificate
from .comparison import Crosscheck
from .hindsight import hindsight_cost
from .replay import audit_trace
from .solvers import certify, find_plan

_PAPER_UP_TO, _SHORT_ROUTE, _SLACK = 8, 6, 1e-5


def crosscheck(
    instance: Instance, *, time_limit: float = 60.0, search_time: float = 1.0, scenarios: int = 20, seed: int = 0
) -> Crosscheck:
    """Run every method on one instance and look for contradictions.

    The policies are tried on the first six customers of the longest route, with a vehicle that only just takes
    their likely demand, so that about half of the days need a repair.

    Args:
        instance: Up to 8 customers both formulations are run, and above that only "routes".
        time_limit: Seconds for each formulation.
        search_time: Seconds for each search, on one core.
        scenarios: Days on which the policies are set against hindsight.
        seed: For the searches and the days.
    """
    time_limit, search_time = positive("the time limit", time_limit), positive("the search time", search_time)
    scenarios = whole("scenarios", scenarios, 0)
    load_proof_kernels("routes")
    plans: dict[str, Plan] = {}
    for algorithm in ALGORITHMS:
        load_kernels(algorithm, budget := Budget(search_time))
        try:
            plans[algorithm] = find_plan(instance, algorithm, budget, seed)
        except (InfeasibleError, NoPlanFoundError):
            continue
    heuristics = {name: plans[name].cost if name in plans else None for name in ALGORITHMS}
    formulations = ["routes", "paper"] if len(instance.customers) <= _PAPER_UP_TO else ["routes"]
    exact = {name: certify(instance, name, Budget(time_limit), seed + 1) for name in formulations}
    plans |= {name: certificate.plan for name, certificate in exact.items() if certificate.plan}
    failures = list(_contradictions(instance, plans, exact))
    recourse: dict[str, float] = {}
    if plans and scenarios:
        route = max(nodes_of(instance, min(plans.values(), key=lambda plan: plan.cost or 0.0)), key=len)
        recourse = _against_hindsight(_short_route(instance, route[:_SHORT_ROUTE]), scenarios, seed, failures)
    return Crosscheck(instance.name, exact, heuristics, recourse, tuple(failures))


def _contradictions(instance: Instance, plans: dict[str, Plan], exact: dict[str, Certificate]) -> Iterator[str]:
    for name, plan in plans.items():
        cost = audit(instance, plan).cost
        if not math.isclose(cost, plan.cost or 0.0, abs_tol=1e-6):
            yield f"{name} costs its plan at {plan.cost}, but the audit at {cost}"
        for formulation, certificate in exact.items():
            if cost < certificate.lower_bound - _SLACK:
                yield f"{name} found a plan of {cost}, below the bound of {certificate.lower_bound} from {formulation}"


def _short_route(instance: Instance, nodes: tuple[int, ...]) -> Instance:
    corner = np.ix_((0, *nodes), (0, *nodes))
    travel = Travel(distance=instance.distance[corner], duration=instance.duration[corner])
    capacity = sum(instance.demands[node].likely for node in nodes) or instance.capacity
    customers = [instance.customers[node - 1] for node in nodes]
    return replace(instance, customers=customers, capacity=capacity, travel=travel, spread=instance.spread or 0.25)


def _against_hindsight(short: Instance, scenarios: int, seed: int, failures: list[str]) -> dict[str, float]:
    if np.isinf(short.distance[0]).any() or np.isinf(short.distance[:, 0]).any():
        return {}
    plan, totals = Plan([[customer.id for customer in short.customers]]), dict.fromkeys(["hindsight", *POLICIES], 0.0)
    for day, demands in enumerate(sample_demands(short, scenarios, seed=seed), 1):
        traces = [trace_day(short, plan, demands, policy=policy) for policy in POLICIES]
        best = hindsight_cost(short, dict(enumerate(demands.tolist(), 1)), min(trace.cost for trace in traces) + 1)
        totals["hindsight"] += best
        for trace in traces:
            totals[trace.policy] += trace.cost
            failures += [
                f"{trace.policy} on day {day}: {fault}" for fault in audit_trace(short, trace, plan).violations
            ]
            if trace.cost < best - _SLACK:
                failures.append(f"{trace.policy} costs {trace.cost} on day {day}, below {best} in hindsight")
    return {name: total / scenarios for name, total in totals.items()}
