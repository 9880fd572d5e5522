"""A plan driven on many days: its cost, lateness and failures under each policy."""

from collections.abc import Iterable

import numpy as np

from ...core import Instance, Plan
from ...core.limits import whole
from ...core.plan import penalties_of
from ..demand.observed import Demands, observed_days
from ..demand.sampling import draw_batches
from ..journeys import Journey, Policies
from ..policies import POLICIES
from ..preparation import prepare
from ..results import PolicyResult, Simulation
from .batches import Move, drive

MOST_DAYS = 10_000_000
_DAY = np.dtype([("cost", "f8"), ("late", "u2"), ("reloads", "u4"), ("failed", "?"), ("excess", "f8")])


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
    journeys = [journey for journey in prepare(instance, plan, threshold) if journey.order]
    names = [policies] if isinstance(policies, str) else policies or POLICIES
    chosen = {name: Policies(name) for name in names}
    given = None if demands is None else observed_days(instance, demands)
    days = whole("scenarios", scenarios, 1, MOST_DAYS) if given is None else len(given)
    seed = whole("seed", seed, 0)
    totals = {name: np.zeros(days, _DAY) for name in chosen}
    for journey in journeys:
        route, own = journey.customers, {name: policy.of(journey) for name, policy in chosen.items()}
        batches = draw_batches(instance, route, days, seed) if given is None else [given[:, np.array(route) - 1]]
        first = 0
        for batch in batches:
            for name, policy in own.items():
                moves = drive(journey.setting.problem, policy, journey.order, batch)
                _add_route(instance, journey, totals[name][first : first + len(batch)], moves)
            first += len(batch)
    penalties = penalties_of(instance, plan.routes)
    for total in totals.values():
        total["cost"] += penalties
    planned = sum(journey.planned_cost for journey in journeys) + penalties
    results = {name: _summary(total, planned) for name, total in totals.items()}
    return Simulation(planned, days, results, {name: total["cost"] for name, total in totals.items()})


def _add_route(instance: Instance, journey: Journey, days: np.ndarray, moves: Iterable[Move]) -> None:
    """Add what happens on one route to the totals of each day."""
    limit, kilometres = journey.vehicle.max_distance, np.zeros(len(days))
    for some, step, _, origin in moves:
        days["cost"][some] += step.cost
        if step.late:
            days["late"][some] += 1
        if reloads := sum(kind == "reload" for kind, *_ in step.stops):
            days["reloads"][some] += reloads
            days["failed"][some] |= step.stops[0][0] == "fail"
        if limit < np.inf:
            kilometres[some] += journey.kilometres(instance, origin, step)
    days["excess"] += np.maximum(0, kilometres - limit)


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
        mean_excess_distance=round(float(days["excess"].mean()), 9),
    )
