"""From plans for fixed demands to the plan that is best on the real day.

A route's true expected cost takes too long to steer a search, so estimates do that and true values make the last
choice. Pooling routes and choosing among them by set partitioning is after Mendoza and Villegas (2013), "A multi-space
sampling heuristic for the vehicle routing problem with stochastic demands".

1. Anneal the starting plans on quick estimates of the repairs, in rounds that keep the better half and recombine the
   routes met. The hybrid search adds routes from further afield.
2. Find the true values of the routes that matter, and choose among those.
3. Drive the choice on fresh days, which give its expected cost and check its chances of lateness.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core import Instance, NoPlanFoundError, Plan
from ...core.budget import Budget
from ...core.limits import number
from ...core.plan import CostedPlan
from ...heuristics.incumbent import Progress
from ...kernels.fleet.problem import fleet_problem_of
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, customers_in
from ...models.bounds import fleet_of
from ...reopt.improvement.annealer import Annealer, Candidate
from ...reopt.improvement.estimate import PLANNED_WEIGHT
from ...reopt.improvement.risk_prices import Lateness
from ...reopt.policies.choice import IGNORE_THE_CLOCK, check_policy
from ...reopt.results import PolicyResult
from ..balance import longest_route, with_routes_up_to
from ..driving import simulate
from ..results import DrivenPlan
from ..translation import audited, starting_routes, unaudited
from .choice import RouteChoice
from .days import FEWEST_DAYS, drive_within
from .departures import Departures
from .exploration import Explorer
from .parameters import CHECKING, EXPLORING, IMPROVING, PADDING, VALUING
from .valuation import RouteValues


@dataclass(frozen=True)
class Aim:
    """The least expected cost under a `policy`, or else the least planned cost, with lateness held to `max_late`."""

    policy: str = "lookahead"
    max_late: float | None = None
    counts_repairs: bool = True

    def __post_init__(self) -> None:
        check_policy(self.policy)
        if self.max_late is not None:
            number("the highest chance of lateness", self.max_late, 0, 1)


class RealDaySearch:
    """`starts` must pass the audit. They come in the order in which they are worth falling back on."""

    def __init__(self, instance: Instance, aim: Aim, starts: Sequence[Plan], seed: int, workers: int) -> None:
        self._instance = instance
        self._aim = aim
        self._seed = seed
        planned_under = instance
        if instance.balance is not None:  # The starts are balanced, and no route may get longer than theirs.
            planned_under = with_routes_up_to(instance, max(longest_route(instance, plan) for plan in starts) or 1.0)
        self._problem = fleet_problem_of(planned_under)
        fleet = fleet_of(instance)
        routes = [starting_routes(instance, plan) for plan in starts]
        self._late_limits = np.full(len(instance.places), float(aim.max_late or 0))
        self._late_limits *= PADDING.aim if instance.noise else 1
        planned = [fleet_score(self._problem, own).cost for own in routes]
        self._annealer = Annealer(
            instance,
            self._problem,
            aim.policy,
            None if aim.max_late is None else Lateness(self._late_limits, max(planned) or 1.0),
            counts_repairs=aim.counts_repairs,
            longest=2 * max((len(route) for own in routes for route in own), default=0) + IMPROVING.room_to_grow,
            fleet=fleet,
            workers=workers,
            seed=seed,
        )
        self._choice = RouteChoice(self._problem, fleet)
        days = min(
            VALUING.most_days, max(VALUING.fewest_days, VALUING.visits // len(instance.customers), self._checking_days)
        )
        self._departures = Departures(instance, self._annealer.departure_of)
        self._values = RouteValues(instance, aim.policy, days, seed, self._departures)
        estimated = [self._annealer.candidate(own) for own in routes]
        self._starts = list(dict.fromkeys(estimated))
        self._candidates = _best_of_each_fleet_size(self._starts)[: IMPROVING.most_starts]
        estimates = [candidate.value for candidate in estimated]
        alpha = min(
            plan.parameters.get("alpha", instance.alpha)
            for plan, estimate in zip(starts, estimates, strict=True)
            if estimate <= min(estimates) * (1 + EXPLORING.nearly_best)
        )
        self._explorer = Explorer(planned_under.with_parameters(alpha=max(alpha, instance.alpha)), seed, workers)
        self._can_explore = len(instance.customers) > EXPLORING.above and not instance.noise
        self._recombining_share = PADDING.recombining_share if instance.noise else IMPROVING.recombining_share
        self._surviving_share = PADDING.surviving_share if instance.noise else IMPROVING.surviving_share
        self._is_riskless = self._candidates[0].value <= min(planned) * (1 + EXPLORING.negligible_repairs)
        self._refused: set[Route] = set()

    def run(self, scenarios: int, budget: Budget, progress: Progress | None = None) -> DrivenPlan:
        """`scenarios` is the number of fresh days that is wanted."""
        searching = budget if budget.seconds == math.inf else self._less_the_check(scenarios, budget)
        if self._is_riskless and self._can_explore and budget.seconds < math.inf:
            self._explore(searching.part(EXPLORING.riskless_share))
        elif self._instance.noise:
            self._add_padded_starts(searching.part(PADDING.share))
        self._improve(searching.part(IMPROVING.share), progress)
        self._value_routes_that_matter(searching)
        return self._checked_choice(scenarios, budget)

    @property
    def best_so_far(self) -> CostedPlan:
        """By the estimates."""
        routes = self._candidates[0].routes
        return unaudited(self._instance, routes, fleet_score(self._problem, routes).cost)

    def warm_up(self) -> None:
        self._annealer.improve(self._candidates, Budget(None, 1))

    def _less_the_check(self, scenarios: int, budget: Budget) -> Budget:
        """The time that the last step cannot do without is set aside, as judged from driving a few routes."""
        routes = self._candidates[0].routes
        sample = routes[: max(1, len(routes) // CHECKING.routes_a_sample)]
        days = FEWEST_DAYS if self._aim.max_late is None else self._fresh_days(scenarios)
        trial = RouteValues(self._instance, self._aim.policy, days, self._seed)
        timing = Budget(None)
        for route in sample:
            trial.of(route)
        drives = 1 if self._aim.max_late is None else 2  # A limit has the plan valued first, and then checked.
        needed = drives * timing.elapsed * len(routes) / max(1, len(sample))
        return budget.part(1, max(CHECKING.least_searching * budget.left, budget.left - needed))

    def _improve(self, budget: Budget, progress: Progress | None) -> None:
        affordable = budget.seconds / (EXPLORING.seconds_a_customer * len(self._instance.customers))
        explorations = int(min(EXPLORING.most, affordable)) if self._can_explore and affordable < math.inf else 0
        rounds = EXPLORING.rounds_before if explorations else IMPROVING.rounds
        annealing = budget.part(EXPLORING.share_before if explorations else 1)
        for rounds_left in range(rounds + explorations, 0, -1):
            if not budget.left:
                break
            if rounds_left > explorations:
                one_round = annealing.part(1 / (rounds_left - explorations))
            else:
                one_round = budget.part(1 / rounds_left)
                self._explore(one_round.part(EXPLORING.share))
            self._anneal_and_recombine(one_round)
            if progress:
                progress(budget.elapsed, self._candidates[0].value, len(self._candidates[0].routes))
            if self._aim.max_late is not None and rounds_left > 1:
                self._tighten_limits(budget)

    def _anneal_and_recombine(self, budget: Budget) -> None:
        """The better candidates go on."""
        found = sorted(self._annealer.improve(self._candidates, budget.part(1 - self._recombining_share)))
        if routes := self._choice.cheaper_plan(self._estimates(), found[0], budget):
            found.insert(0, self._annealer.candidate(routes))
        self._candidates = found[: max(1, int(len(self._candidates) * self._surviving_share))]

    def _explore(self, budget: Budget, caution: float = 0.0) -> Candidate | None:
        routes, met = self._explorer.explore(self._candidates[0].routes, budget, caution)
        if not routes or max(map(len, routes)) > self._annealer.longest:
            return None
        if fleet_score(self._problem, routes).cost == math.inf:  # Shorter times can break a rule too.
            return None
        found = self._annealer.candidate(routes)
        self._candidates.append(found)
        self._annealer.add_to_pool(met, found.value)
        return found

    def _add_padded_starts(self, budget: Budget) -> None:
        """Each learns from those before it where the slack is needed."""
        affordable = budget.seconds / (PADDING.seconds_a_customer * len(self._instance.customers))
        cautions = PADDING.cautions[: int(np.clip(affordable, PADDING.fewest, len(PADDING.cautions)))]
        limit = PADDING.usual_limit if self._aim.max_late is None else PADDING.aim * self._aim.max_late
        for index, caution in enumerate(cautions):
            share = budget.part(1 / (len(cautions) - index))
            if share.left and (found := self._explore(share, caution)):
                self._starts.append(found)
                for route in found.routes:
                    if budget.left:
                        self._explorer.margins.raise_where_late(self._values.of(route).late, limit)
        self._candidates = sorted(set(self._candidates))[: len(cautions) + 1]

    def _estimates(self) -> dict[Route, float]:
        return {route: entry.value for route, entry in self._annealer.pool.items()}

    def _tighten_limits(self, budget: Budget) -> None:
        """The estimates can understate a chance of lateness, so they are held lower wherever they have done so."""
        for route in self._candidates[0].routes:
            if budget.left and not self._keeps_limit(route):
                self._late_limits[customers_in(route)] *= CHECKING.tightening
        self._annealer.forget()
        self._candidates = sorted(self._annealer.candidate(candidate.routes) for candidate in self._candidates)

    def _value_routes_that_matter(self, budget: Budget) -> None:
        """First those of the best plan and of the first start, then by reduced cost, and last the other starts'."""
        best = self._candidates[0]
        rival = best._replace(value=best.value * (1 + VALUING.estimate_error))
        promising = self._choice.promising(
            self._estimates(), rival, VALUING.most_routes, budget.part(VALUING.listing_share)
        )
        of_other_starts = [route for start in self._starts[1:] for route in start.routes]
        valuing = budget.part(VALUING.share)
        for count, route in enumerate((*best.routes, *self._starts[0].routes, *promising, *of_other_starts)):
            if not valuing.left or (count and valuing.elapsed / count * len(best.routes) > valuing.seconds):
                return  # Unless a whole plan is valued, there is no choice to make.
            self._values.of(route)

    def _checked_choice(self, scenarios: int, budget: Budget) -> DrivenPlan:
        """A route that breaks the limit on fresh days is refused, and the next choice gets days of its own."""
        limit = self._aim.max_late
        policy = self._aim.policy
        worst = math.inf
        for attempt in range(1, CHECKING.attempts + 1):
            routes = self._choose(budget.part(VALUING.choosing_share), is_last=attempt == CHECKING.attempts)
            plan = audited(self._instance, routes, fleet_score(self._problem, routes).cost)
            plan = self._departures.applied_to(plan, routes)
            if limit is None:
                days, (outcome,) = drive_within(self._instance, [plan], policy, scenarios, self._seed + 1, budget)
                return self._driven(plan, routes, outcome, days)
            days = self._fresh_days(scenarios)
            fresh = simulate(self._instance, plan, policies=policy, scenarios=days, seed=self._seed + attempt)
            outcome = fresh.policies[policy]
            late = {self._instance.node(risk.customer) for risk in outcome.customers if risk.late_probability > limit}
            if not late:
                return self._driven(plan, routes, outcome, days)
            self._refused.update(route for route in routes if late & set(customers_in(route)))
            worst = min(worst, outcome.worst_late_probability)
        raise NoPlanFoundError(
            f"no plan was found that holds each customer's chance of lateness to {limit:.1%}; the best came to "
            f"{worst:.1%}. Allow more time, more vehicles or a higher --max-late"
        )

    def _choose(self, budget: Budget, is_last: bool) -> tuple[Route, ...]:
        """The best plan by true values, as far as there has been time to find them."""
        plans = [candidate.routes for candidate in (*self._candidates, *self._starts)]
        if is_last:
            return min(plans, key=self._lateness_of)
        if self._aim.max_late is None and not self._is_valued(plans[0]):
            return plans[0]
        best = min(filter(self._is_valued, plans), key=self._true_value, default=plans[0])
        if self._true_value(best) == math.inf:  # It breaks the limit, so time is made for all that might not.
            best = min(plans, key=self._true_value)
        values = {route: self._true_value_of(route) for route in self._values.known}
        ceiling = min(self._true_value(best), 2 * max(start.value for start in self._starts))
        return self._choice.cheaper_plan(values, Candidate(ceiling, best), budget) or best

    def _is_valued(self, routes: tuple[Route, ...]) -> bool:
        return all(route in self._values.known for route in routes)

    def _true_value(self, routes: tuple[Route, ...]) -> float:
        return sum(map(self._true_value_of, routes)) + self._choice.penalties(routes)

    def _true_value_of(self, route: Route) -> float:
        value = self._values.of(route)
        if not self._keeps_limit(route):
            return math.inf
        return (value.expected if self._aim.counts_repairs else value.planned) + PLANNED_WEIGHT * value.planned

    def _lateness_of(self, routes: tuple[Route, ...]) -> float:
        return max((chance for route in routes for chance in self._values.of(route).late.values()), default=0.0)

    def _keeps_limit(self, route: Route) -> bool:
        """With a margin for the chance of the days, both those of its value and those of the check."""
        if self._aim.max_late is None:
            return True
        value = self._values.of(route)
        worst = max(value.late.values(), default=0.0)
        error = math.sqrt(max(0.0, worst * (1 - worst)) / (value.days or self._checking_days))
        return route not in self._refused and round(worst + CHECKING.margin * error, 6) <= self._aim.max_late

    def _fresh_days(self, scenarios: int) -> int:
        """Those on which a limit on lateness is checked."""
        is_quick = self._instance.noise and self._aim.policy in IGNORE_THE_CLOCK
        return max(scenarios, self._checking_days * (CHECKING.more_days if is_quick else 1))

    @property
    def _checking_days(self) -> int:
        if self._aim.max_late is None:
            return 0
        return round(CHECKING.late_days / max(self._aim.max_late, CHECKING.late_days / CHECKING.most_days))

    def _driven(self, plan: CostedPlan, routes: tuple[Route, ...], outcome: PolicyResult, days: int) -> DrivenPlan:
        exact = self._is_valued(routes) and not any(self._values.of(route).days for route in routes)
        repairs = math.fsum(
            self._values.of(route).expected - self._values.of(route).planned for route in routes * exact
        )
        expected = plan.cost + repairs if exact else outcome.mean_cost
        return DrivenPlan(replace(plan, expected_cost=expected), self._aim.policy, outcome, days, exact)


def _best_of_each_fleet_size(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Annealing seldom changes the number of vehicles, so each number gets its chance. The best come first."""
    return sorted({len(one.routes): one for one in sorted(candidates, reverse=True)}.values())
