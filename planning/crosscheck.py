"""Run every method on one instance, and hand the results to the cross-checks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core import InfeasibleError, Instance, NoPlanFoundError, Plan, Travel
from ..core.budget import Budget
from ..core.instance import DEMAND_DEFAULTS
from ..core.limits import positive, whole
from ..core.plan import CostedPlan, nodes_of
from ..core.storage import FilePath
from ..heuristics.search import ALGORITHMS, load_kernels
from ..reopt.demand.sampling import sample_demands
from ..reopt.policies.choice import POLICIES
from ..reopt.simulation.trace import trace_day
from ..validation.comparison import Crosscheck
from ..validation.crosscheck import DrivenDay, against_hindsight, contradictions
from .planned import find_plan
from .prove import certify, load_kernels_for_proof
from .request import as_instance

_PAPER_UP_TO = 8  # Customers.
_SHORT_ROUTE = 6  # Hindsight tries every order.
_SPREAD = 0.25  # For crisp demands, which would never need a repair.


def crosscheck(
    instance: Instance | FilePath,
    *,
    time_limit: float = 60.0,
    search_time: float = 1.0,
    scenarios: int = 20,
    seed: int = 0,
) -> Crosscheck:
    """Run every method on one instance and look for contradictions.

    The policies are tried on the first six customers of the longest route, with a vehicle that only just takes
    their likely demand, so that about half of the days need a repair.

    Args:
        instance: Up to 8 customers both formulations are run, and above that only "routes". IGWO and "paper" are
            left out under rules for fleets.
        time_limit: Seconds for each formulation.
        search_time: Seconds for each search, on one core.
        scenarios: Days on which the policies are set against hindsight.
        seed: For the searches and the days.
    """
    instance = as_instance(instance)
    time_limit, search_time = positive("the time limit", time_limit), positive("the search time", search_time)
    scenarios = whole("scenarios", scenarios, 0)
    load_kernels_for_proof(instance, "routes")
    algorithms = ["hybrid"] if instance.fleet_rules else ALGORITHMS
    plans = _searched_plans(instance, algorithms, search_time, seed)
    heuristics = {name: plans[name].cost if name in plans else None for name in algorithms}
    suits_paper = len(instance.customers) <= _PAPER_UP_TO and not instance.fleet_rules
    formulations = ["routes", "paper"] if suits_paper else ["routes"]
    exact = {name: certify(instance, name, Budget(time_limit), seed + 1) for name in formulations}
    plans |= {name: certificate.plan for name, certificate in exact.items() if certificate.plan}
    failures = list(contradictions(instance, plans, exact))
    recourse: dict[str, float] = {}
    if scenarios and any(plan.routes for plan in plans.values()):
        recourse, more = _check_policies(instance, min(plans.values(), key=lambda plan: plan.cost), scenarios, seed)
        failures += more
    return Crosscheck(instance.name, exact, heuristics, recourse, tuple(failures))


def _searched_plans(instance: Instance, algorithms: Sequence[str], seconds: float, seed: int) -> dict[str, CostedPlan]:
    plans = {}
    for algorithm in algorithms:
        budget = Budget(seconds)
        load_kernels(instance, algorithm, budget)
        with suppress(InfeasibleError, NoPlanFoundError):
            plans[algorithm] = find_plan(instance, algorithm, budget, seed)
    return plans


def _check_policies(instance: Instance, best: Plan, scenarios: int, seed: int) -> tuple[dict[str, float], list[str]]:
    short = _with_only(instance, max(nodes_of(instance, best), key=len, default=(1,))[:_SHORT_ROUTE])
    if np.isinf(short.distance[0]).any() or np.isinf(short.distance[:, 0]).any():
        return {}, []
    plan = Plan([[customer.id for customer in short.customers]])
    days = [
        DrivenDay(demands.tolist(), [trace_day(short, plan, demands, policy=policy) for policy in POLICIES])
        for demands in sample_demands(short, scenarios, seed=seed)
    ]
    return against_hindsight(short, plan, days)


def _with_only(instance: Instance, nodes: tuple[int, ...]) -> Instance:
    """These customers alone, in the paper's problem, with a vehicle that only just takes their likely demand."""
    corner = np.ix_((0, *nodes), (0, *nodes))
    travel = Travel(distance=instance.distance[corner], duration=instance.duration[corner])
    capacity = sum(instance.demands[node].likely for node in nodes) or instance.capacity
    customers = [replace(instance.customers[node - 1], penalty=None) for node in nodes]
    kept = {name: getattr(instance, name) for name in ("alpha", "costs", *DEMAND_DEFAULTS)}
    return Instance(instance.depot, customers, capacity, spread=instance.spread or _SPREAD, travel=travel, **kept)
