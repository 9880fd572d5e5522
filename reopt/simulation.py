"""Stage two over many days, and the trace of one."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from ..core import Event, InputError, Instance, Plan, Trace
from ..core.compiled.problem import toy_problem
from ..core.limits import number, whole
from ..core.plan import nodes_of
from .days import drive
from .driving import Order, check_roads
from .observed import Demands, check_demand, observed_days
from .policies import POLICIES, policy_named
from .policies.protocol import Setting, setting_of
from .results import PolicyResult, Simulation
from .sampling import draw_batches
from .touring import reordered

MOST_DAYS = 10_000_000
_DAY = np.dtype([("cost", "f8"), ("late", "u2"), ("reloads", "u4"), ("failed", "?")])


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    policies: Iterable[str] | str | None = None,
    scenarios: int = 1000,
    seed: int = 0,
    demands: Demands | None = None,
    threshold: float = 0.5,
) -> Simulation:
    """Drive `plan` under each policy on the same days.

    Args:
        instance: Its fuzzy demands are what the policies expect.
        plan: It must serve each customer once. It may be late or overloaded: the days then pay for that.
        policies: Of "dtd", "pr", "oprs" and "lookahead"; all by default.
        scenarios: How many days to draw.
        seed: One seed gives each customer the same draws under any plan.
        demands: Days to use in place of draws: a row for each, with a column for each customer. The columns of a
            DataFrame are matched to the ids by label; those of an array follow the order of the instance.
        threshold: The credibility below which `pr` reloads.
    """
    setting, routes = prepare(instance, plan, threshold)
    names = [policies] if isinstance(policies, str) else policies or POLICIES
    chosen = {name: policy_named(name, setting) for name in names}
    given = None if demands is None else observed_days(instance, demands)
    days, seed = whole("scenarios", scenarios, 1, MOST_DAYS) if given is None else len(given), whole("seed", seed, 0)
    totals = {name: np.zeros(days, _DAY) for name in chosen}
    for route in filter(None, routes):
        first = 0
        for batch in draw_batches(instance, route, days, seed) if given is None else [given[:, np.array(route) - 1]]:
            for name, policy in chosen.items():
                total = totals[name][first:]
                for some, step, _ in drive(setting.problem, policy, route, batch):
                    total["cost"][some] += step.cost
                    if step.late:
                        total["late"][some] += 1
                    if reloads := sum(kind == "reload" for kind, *_ in step.stops):
                        total["reloads"][some] += reloads
                        total["failed"][some] |= step.stops[0][0] == "fail"
            first += len(batch)
    problem = setting.problem
    planned = sum(problem.vehicle_cost + reordered(problem, 0, problem.opens, route, 0)[0] for route in routes if route)
    results = {name: _summary(total, planned) for name, total in totals.items()}
    return Simulation(planned, days, results, {name: total["cost"] for name, total in totals.items()})


def trace_day(
    instance: Instance, plan: Plan, demands: Demands, *, policy: str = "lookahead", threshold: float = 0.5
) -> Trace:
    """Every stop of one day, on which the customers take `demands`: in the instance's order, or labelled by id."""
    setting, routes = prepare(instance, plan, threshold)
    days = observed_days(instance, demands)
    if len(days) != 1:
        raise InputError(f"a trace is of one day, but demands has {len(days)} rows")
    day, rule = days[0], policy_named(policy, setting)
    cost, late, events = 0.0, 0, []
    for route in routes:
        own: list[Event] = []
        for _, step, loads in drive(setting.problem, rule, route, day[None, np.array(route) - 1]) if route else ():
            cost, late = cost + step.cost, late + step.late
            for kind, node, arrival, departure in step.stops:
                load = {"reload": instance.capacity, "unload": 0.0, "fail": own[-1].load if own else instance.capacity}
                amounts = float(day[node - 1]) if node else 0.0, load.get(kind, float(loads[0]))
                own.append(Event(kind, instance.places[node].id, arrival, departure, *amounts))
        events.append(tuple(own))
    return Trace(policy, cost, late, tuple(events))


@cache
def load_policy_kernels() -> None:
    """Compile or load the kernels of every policy, so that a time limit can leave that out."""
    setting = Setting(toy_problem(), np.array([(0, 0, 0), (0.5, 1, 2), (0.5, 1, 2)]), 0.5)
    for make in POLICIES.values():
        list(drive(setting.problem, make(setting), (1, 2), np.full((1, 2), 1.5)))


def prepare(instance: Instance, plan: Plan, threshold: float) -> tuple[Setting, Sequence[Order]]:
    """The policies' setting and the plan's routes, once it is clear that they can be driven."""
    routes = nodes_of(instance, plan)
    check_roads(instance, routes)
    check_demand(instance, max(demand.high for demand in instance.demands))
    return setting_of(instance, number("threshold", threshold, 0, 1)), routes


def _summary(days: np.ndarray, planned: float) -> PolicyResult:
    def error(values: np.ndarray) -> float:
        return round(float(values.std(ddof=1) / np.sqrt(len(values))), 9) if len(values) > 1 else 0.0

    mean, percentiles = float(days["cost"].mean()), np.percentile(days["cost"], range(101))
    return PolicyResult(
        mean_cost=mean,
        standard_error=error(days["cost"]),
        extra_cost=round(mean - planned, 9) + 0.0,
        mean_late_customers=float(days["late"].mean()),
        late_standard_error=error(days["late"]),
        failure_probability=float(days["failed"].mean()),
        mean_reloads=float(days["reloads"].mean()),
        percentiles=tuple(percentiles.round(6).tolist()),
    )
