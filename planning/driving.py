"""Driving a plan on many days or on one, under the policies or in hindsight."""

from collections import Counter
from collections.abc import Iterable

from ..core import InputError, Instance, Plan, Trace
from ..core.limits import number, positive, whole
from ..core.plan import penalties_of
from ..reopt.policies.choice import DEFAULT_POLICIES, Policies
from ..reopt.policies.own import Policy
from ..reopt.preparation import load_policies_together, prepare
from ..reopt.results import HINDSIGHT, Simulation
from ..reopt.simulation.outcomes import Driver, Simulator
from ..reopt.simulation.trace import trace_of
from ..uncertainty.observed import Demands, observed_days

MOST_DAYS = 10_000_000
_NOT_IN_HINDSIGHT = ("further loads", "returns", "pairs", "a break")


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    policies: Iterable[str | Policy] | str | Policy | None = None,
    scenarios: int = 1000,
    seed: int = 0,
    demands: Demands | None = None,
    threshold: float = 0.5,
    time_limit: float | None = None,
) -> Simulation:
    """Drive `plan` under each policy on the same days.

    Args:
        instance: Its demands, their distribution and the noise on its times are what the policies expect.
        plan: It must serve each customer once, and keep each pair whole. It may be late or overloaded: the days
            then pay for that.
        policies: By default "dtd", "pr", "oprs" and "lookahead". There is also "restock", or a `Policy` of your own.
            "hindsight" is the least that a vehicle which knew the demands would pay. It takes up to about a second
            for each route and day, so give it few `scenarios`.
        scenarios: How many days to draw.
        seed: One seed gives each customer the same draws under any plan.
        demands: Days to use in place of draws: a row for each, with a column for each customer. The columns of a
            DataFrame are matched to the ids by label; those of an array follow the order of the instance.
            A pair's amount is certain, so any value for its stops is ignored.
        threshold: The credibility below which `pr` reloads.
        time_limit: Seconds for the proofs of "hindsight": by default 3 for each route and day, and at most 600. A
            day that is not proven by then counts with its lower bound, and among `unproven_days`.
    """
    routes = [route for route in prepare(instance, plan) if route.order]
    given = None if demands is None else observed_days(instance, demands)
    days = whole("scenarios", scenarios, 1, MOST_DAYS) if given is None else len(given)
    seconds = None if time_limit is None else positive("the time limit", time_limit)
    drivers = [_driver(instance, policy, threshold, len(routes), days, seconds) for policy in _as_list(policies)]
    if repeated := [name for name, count in Counter(driver.name for driver in drivers).items() if count > 1]:
        raise InputError(f"two policies are called {repeated[0]}; give each of your own a different attribute `name`")
    simulator = Simulator(routes, drivers, whole("seed", seed, 0), penalties_of(instance, plan.routes))
    load_policies_together([driver.name for driver in drivers])
    simulator.drive(days, given)
    return simulator.simulation()


def trace_day(
    instance: Instance,
    plan: Plan,
    demands: Demands,
    *,
    policy: str | Policy = "lookahead",
    threshold: float = 0.5,
    seed: int = 0,
) -> Trace:
    """Every stop of one day, on which the customers take `demands`: in the instance's order, or labelled by id.

    Under "hindsight" it is the best day that was found, proven or not. Uncertain times are those of the first day
    that `simulate` draws for the `seed`.
    """
    routes = prepare(instance, plan)
    days = observed_days(instance, demands)
    if len(days) != 1:
        raise InputError(f"a trace is of one day, but demands has {len(days)} rows")
    driver = _driver(instance, policy, threshold, len(routes), 1, None)
    return trace_of(instance, routes, driver, days[0], penalties_of(instance, plan.routes), whole("seed", seed, 0))


def _driver(
    instance: Instance, policy: str | Policy, threshold: float, routes: int, days: int, seconds: float | None
) -> Driver:
    threshold = number("threshold", threshold, 0, 1)
    if not (isinstance(policy, str) and policy == HINDSIGHT):
        return Policies(policy, threshold)
    rules = [rule for rule in instance.route_rules if rule in _NOT_IN_HINDSIGHT]
    if rules := rules + ["uncertain times"] * bool(instance.noise):
        raise InputError(f"{HINDSIGHT} is not worked out with {' or '.join(rules)}; use the policies")
    from .hindsight import InHindsight  # It needs Pyomo, which is slow to import.

    return InHindsight(routes, days, seconds)


def _as_list(policies: Iterable[str | Policy] | str | Policy | None) -> list[str | Policy]:
    """Names are taken once each."""
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        return list(DEFAULT_POLICIES) if policies is None else [policies]
    unique = {policy if isinstance(policy, str) else id(policy): policy for policy in policies}
    return list(unique.values() or DEFAULT_POLICIES)
