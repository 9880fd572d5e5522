"""Run every link of the chain on one instance, and hand the results to the cross-checks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core import InfeasibleError, Instance, NoPlanFoundError, Plan, Travel
from ..core.budget import Budget
from ..core.limits import positive, whole
from ..core.parameters import DEMAND_DEFAULTS
from ..core.plan import CostedPlan, nodes_of
from ..core.storage import FilePath
from ..heuristics.search import load_kernels, warm_up
from ..instances.reading import read_instance
from ..kernels.any_problem import forms_of
from ..kernels.first_run import compiling_beside
from ..reopt.policies.choice import POLICIES
from ..reopt.preparation import prepare
from ..reopt.simulation.trace import trace_of
from ..uncertainty.demands import sample_demands
from ..validation.certificate import Certificate
from ..validation.comparison import Crosscheck
from ..validation.crosscheck import DrivenDay, Findings, against_hindsight, contradictions
from .balance import unbalanced
from .driving import trace_day
from .hindsight import InHindsight
from .planned import find_plan
from .prove import certify, load_kernels_for_proof
from .request import as_instance
from .translation import FailedAudit

_MOST_CUSTOMERS = {"paper": 8, "compact": 15}  # For which each Pyomo model is run.
_SHORT_ROUTE = 7
_SPREAD = 0.25  # For crisp demands, which would never need a repair.


def bundled_cases() -> list[Instance]:
    """Between them: both sides of α = 0.5, several windows, places on the globe, and long and short routes."""
    return [
        replace(read_instance("small", customers=6), name="small, first 6"),
        replace(read_instance("city", customers=10, alpha=0.3), name="city, first 10"),
        replace(read_instance("hundred", customers=12, capacity=70), name="hundred, first 12"),
    ]


def crosscheck(
    instance: Instance | FilePath,
    *,
    time_limit: float = 60.0,
    search_time: float = 1.0,
    scenarios: int = 20,
    seed: int = 0,
) -> Crosscheck:
    """Run the proofs, searches and policies on one instance, and look for contradictions between them.

    Branch and price and the hybrid search always run. The Pyomo model "compact" runs for up to 15 customers, and
    "paper" for up to 8. Those two models and IGWO are left out under rules for fleets.

    The policies are tried on the first seven customers of the longest route. Their vehicle only just holds the likely
    demand, so that about half of the days need a repair.

    Args:
        instance: The instance to check, or a file or a name for `read_instance`.
        time_limit: The seconds for each formulation.
        search_time: The seconds for each search, on one core.
        scenarios: The number of days on which the policies are compared with hindsight. With 0 they are left out.
        seed: The seed of the searches and of the days.

    Returns:
        The result of each method, and every contradiction. A contradiction raises no error.

    Raises:
        InputError: If a time is not above 0, or `scenarios` is negative.
    """
    instance = unbalanced(as_instance(instance))  # The methods are compared on their costs.
    time_limit, search_time = positive("the time limit", time_limit), positive("the search time", search_time)
    scenarios = whole("scenarios", scenarios, 0)
    with compiling_beside(partial(warm_up, "hybrid", forms_of(instance), len(instance.customers))):
        load_kernels_for_proof(instance, "routes")
    findings = Findings()
    algorithms = ["hybrid"] if instance.fleet_rules else ["hybrid", "igwo"]
    plans = _searched_plans(instance, algorithms, search_time, seed, findings)
    heuristics = {name: plans[name].cost if name in plans else None for name in algorithms}
    exact = _certificates(instance, time_limit, seed, findings)
    plans |= {name: certificate.plan for name, certificate in exact.items() if certificate.plan}
    contradictions(instance, plans, exact, findings)
    recourse: dict[str, float] = {}
    if scenarios and any(plan.routes for plan in plans.values()):
        best = min(plans.values(), key=lambda plan: plan.cost)
        recourse = _check_policies(instance, best, scenarios, seed, findings)
    return Crosscheck(instance.name, exact, heuristics, recourse, tuple(findings.failures), findings.audits)


def _searched_plans(
    instance: Instance, algorithms: Sequence[str], seconds: float, seed: int, findings: Findings
) -> dict[str, CostedPlan]:
    plans = {}
    for algorithm in algorithms:
        budget = Budget(seconds)
        load_kernels(instance, algorithm, budget)
        try:
            with suppress(InfeasibleError, NoPlanFoundError):
                plans[algorithm] = find_plan(instance, algorithm, budget, seed)
        except FailedAudit as error:
            findings.note_audit(algorithm, [str(error)])
    return plans


def _certificates(instance: Instance, seconds: float, seed: int, findings: Findings) -> dict[str, Certificate]:
    """Each proof starts from a search of its own."""
    models = [name for name, most in _MOST_CUSTOMERS.items() if len(instance.customers) <= most]
    exact = {}
    for name in ["routes"] if instance.fleet_rules else [*models, "routes"]:
        try:
            exact[name] = certify(instance, name, Budget(seconds), seed + 1)
        except FailedAudit as error:
            findings.note_audit(name, [str(error)])
    return exact


def _check_policies(instance: Instance, best: Plan, scenarios: int, seed: int, findings: Findings) -> dict[str, float]:
    short = _with_only(instance, max(nodes_of(instance, best, complete=False), key=len)[:_SHORT_ROUTE])
    if np.isinf(short.distance[0]).any() or np.isinf(short.distance[:, 0]).any():
        return {}
    plan = Plan([[customer.id for customer in short.customers]])
    routes = prepare(short, plan)
    foresight = InHindsight(1, scenarios, None)
    days = []
    for demands in sample_demands(short, scenarios, seed=seed):
        traces = [trace_day(short, plan, demands, policy=policy) for policy in POLICIES]
        in_hindsight = trace_of(short, routes, foresight, demands, 0.0, seed)
        days.append(DrivenDay(demands.tolist(), traces, in_hindsight, foresight.latest_bound))
    return against_hindsight(short, plan, days, findings)


def _with_only(instance: Instance, nodes: tuple[int, ...]) -> Instance:
    """These customers alone, in the paper's problem, with a vehicle that only just takes their likely demand."""
    corner = np.ix_((0, *nodes), (0, *nodes))
    travel = Travel(distance=instance.distance[corner], duration=instance.duration[corner])
    plain: dict[str, Any] = {"penalty": None, "pickup": 0, "loads": (), "needs": (), "vehicles": (), "pair": None}
    customers = [replace(instance.customers[node - 1], **plain) for node in nodes]
    capacity = sum(customer.demand.likely for customer in customers) or instance.capacity
    kept = {name: getattr(instance, name) for name in ("alpha", "costs", *DEMAND_DEFAULTS)}
    return Instance(instance.depot, customers, capacity, spread=instance.spread or _SPREAD, travel=travel, **kept)
