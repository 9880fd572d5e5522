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
    """Drive a plan on many days, under each policy on the same days.

    Args:
        instance: The instance. The policies expect its demands, their distribution and the noise on its times.
        plan: The plan to drive. It may be late or overloaded, and the days then pay for that.
        policies: One policy or several, each a name or a `Policy` of your own. The default is "dtd", "pr", "oprs" and
            "lookahead". The other names are "restock" and "hindsight". Hindsight is the least that a vehicle would pay
            if it knew the demands. It takes up to about a second for each route and day, so give it few `scenarios`.
        scenarios: The number of days to draw.
        seed: The seed of the draws. One seed gives each customer the same demands under any plan.
        demands: Days to use instead of draws, with a row for each day and a column for each customer. A DataFrame, a
            Series or a mapping is matched to the customers by label. A plain array follows the order of
            `instance.customers`. Any value for the stop of a pair is ignored.
        threshold: The credibility below which the policy "pr" reloads.
        time_limit: The seconds for all the proofs of "hindsight". The default is 3 for each route and day, up to 600. A
            day that is not proven by then counts with its lower bound, and among the `unproven_days`.

    Returns:
        The costs and risks under each policy.

    Raises:
        InputError: If the plan cannot be driven: it repeats or lacks a customer, names an unknown one, parts a pair or
            needs a missing road. Also if a policy is unknown or makes an impossible decision, or if `demands` does not
            fit the customers. Hindsight is refused with further loads, returns, pairs, a break or uncertain times.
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
    """Drive a plan on one day with given demands, and record every stop.

    Args:
        instance: The instance.
        plan: The plan to drive.
        demands: What each customer really takes, in the order of `instance.customers` or labelled with the ids.
        policy: A name or a `Policy` of your own, as for `simulate`. "hindsight" gives the best day that was found,
            whether or not it is proven to be the best.
        threshold: The credibility below which the policy "pr" reloads.
        seed: The seed of uncertain times. They are those of the first day that `simulate` draws for this seed.

    Returns:
        The events of each vehicle, and the cost of the day.

    Raises:
        InputError: If `demands` holds more than one day, and in the same cases as `simulate`.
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
