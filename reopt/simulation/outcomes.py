"""A plan driven on many days: its cost, lateness and failures under each policy."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ...core import InputError, Instance, Plan
from ...core.limits import whole
from ...core.plan import penalties_of
from ..demand.observed import Demands, observed_days
from ..demand.sampling import draw_batches
from ..journeys import Journey
from ..policies.choice import DEFAULT_POLICIES, Policies
from ..policies.own import Policy
from ..preparation import prepare
from ..results import Simulation
from .batches import drive
from .tally import Tally

MOST_DAYS = 10_000_000


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    policies: Iterable[str | Policy] | str | Policy | None = None,
    scenarios: int = 1000,
    seed: int = 0,
    demands: Demands | None = None,
    threshold: float = 0.5,
) -> Simulation:
    """Drive `plan` under each policy on the same days.

    Args:
        instance: Its demands and their distribution are what the policies expect.
        plan: It must serve each customer once. It may be late or overloaded: the days then pay for that.
        policies: By default "dtd", "pr", "oprs" and "lookahead". There is also "restock", or a `Policy` of your own.
        scenarios: How many days to draw.
        seed: One seed gives each customer the same draws under any plan.
        demands: Days to use in place of draws: a row for each, with a column for each customer. The columns of a
            DataFrame are matched to the ids by label; those of an array follow the order of the instance.
        threshold: The credibility below which `pr` reloads.
    """
    journeys = [journey for journey in prepare(instance, plan, threshold) if journey.order]
    chosen = [Policies(instance, policy) for policy in _as_list(policies)]
    if repeated := [name for name, count in Counter(policy.name for policy in chosen).items() if count > 1]:
        raise InputError(f"two policies are called {repeated[0]}; give each of your own a different attribute `name`")
    given = None if demands is None else observed_days(instance, demands)
    days = whole("scenarios", scenarios, 1, MOST_DAYS) if given is None else len(given)
    return drive_journeys(
        instance, journeys, chosen, days, whole("seed", seed, 0), given, penalties_of(instance, plan.routes)
    )


def drive_journeys(
    instance: Instance,
    journeys: Sequence[Journey],
    policies: Sequence[Policies],
    days: int,
    seed: int,
    given: np.ndarray | None = None,
    penalties: float = 0.0,
) -> Simulation:
    """On days that are drawn, or `given`. The `penalties` are paid on each."""
    tallies = {policy.name: Tally(days, penalties) for policy in policies}
    for journey in journeys:
        route, own = journey.customers, {policy.name: policy.of(journey) for policy in policies}
        batches = draw_batches(instance, route, days, seed) if given is None else [given[:, np.array(route) - 1]]
        first = 0
        for batch in batches:
            for name, policy in own.items():
                moves = drive(journey.setting.problem, policy, journey.order, batch)
                tallies[name].add(instance, journey, first, len(batch), moves)
            first += len(batch)
    planned = sum(journey.planned_cost for journey in journeys) + penalties
    results = {name: tally.result(planned) for name, tally in tallies.items()}
    return Simulation(planned, days, results, {name: tally.days["cost"] for name, tally in tallies.items()})


def _as_list(policies: Iterable[str | Policy] | str | Policy | None) -> list[str | Policy]:
    """Names are taken once each."""
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        return list(DEFAULT_POLICIES) if policies is None else [policies]
    unique = {policy if isinstance(policy, str) else id(policy): policy for policy in policies}
    return list(unique.values() or DEFAULT_POLICIES)
