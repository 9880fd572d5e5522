"""From plans for fixed demands to the plan that is best on the real day.

A route's true expected cost takes too long to steer a search, so estimates do that and true values make the last
choice. Pooling routes and choosing among them by set partitioning is after Mendoza and Villegas (2013), "A multi-space
sampling heuristic for the vehicle routing problem with stochastic demands".

1. Anneal the starting plans on quick estimates of the repairs, in rounds that keep the better half and recombine the
   routes met. The hybrid search adds routes from further afield.
2. Find the true values of the routes that matter, and choose among those.
3. Drive the choice on fresh days, which give its expected cost and check its chances of lateness.

The time for the last two steps follows from one measurement of how long the best start takes to drive. Where it is too
short for them, the estimates make the choice and give the expected cost.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...core.plan import CostedPlan, penalties_of
from ...heuristics.expected.annealer import Annealer, Candidate
from ...heuristics.expected.estimate import PLANNED_WEIGHT
from ...heuristics.expected.risk_prices import Lateness
from ...heuristics.incumbent import Progress
from ...kernels.fleet.problem import fleet_problem_of
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, customers_in
from ...models.bounds import fleet_of
from ...reopt.policies.choice import IGNORE_THE_CLOCK
from ...reopt.results import ENOUGH_DAYS
from ..balance import longest_route, with_routes_up_to
from ..results import DrivenPlan
from ..translation import starting_routes, unaudited
from .aim import Aim
from .choice import RouteChoice
from .days import CommonDays, DrivingTime
from .departures import Departures
from .exploration import Explorer
from .judge import Judge
from .parameters import CHECKING, DRIVING, EXPLORING, IMPROVING, PADDING
from .valuation import RouteValues


class RealDaySearch:
    """`starts` must pass the audit. They come in the order in which they are worth falling back on."""

    def __init__(self, instance: Instance, aim: Aim, starts: Sequence[Plan], seed: int, workers: int) -> None:
        self._instance = instance
        self._aim = aim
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
        departures = Departures(instance, self._annealer.departure_of)
        self._judge = Judge(instance, aim, self._problem, self._choice, departures, seed)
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
        self._lowest_explorer = Explorer(planned_under, seed, workers) if alpha > instance.alpha else None
        self._can_explore = len(instance.customers) > EXPLORING.above and not instance.noise
        self._recombining_share = PADDING.recombining_share if instance.noise else IMPROVING.recombining_share
        self._surviving_share = PADDING.surviving_share if instance.noise else IMPROVING.surviving_share
        self._is_riskless = self._candidates[0].value <= min(planned) * (1 + EXPLORING.negligible_repairs)
        self._driving_time: DrivingTime | None = None
        self._seed = seed
        self._departures = departures

    @property
    def fresh_days(self) -> CommonDays:
        """Those on which the result is driven. They play no part in the search."""
        return self._judge.fresh_days

    def driving_time(self, scenarios: int, budget: Budget) -> DrivingTime:
        """Measured at the first call, on the best start. Without a time limit it does not count."""
        if budget.seconds == math.inf:
            return DrivingTime(days=1, seconds=0.0)
        if self._driving_time is None:
            # The check of a limit on lateness cannot be cut short, so it is measured on all of its days.
            measuring = budget.part(DRIVING.measuring_share) if self._aim.max_late is None else None
            days = self._judge.days_of_check(scenarios)
            self._driving_time = self.fresh_days.measure(self.best_so_far, days, measuring)
        return self._driving_time

    def run(self, scenarios: int, budget: Budget, progress: Progress | None = None) -> DrivenPlan:
        """`scenarios` is the number of fresh days that is wanted."""
        judge = self._judge
        driving = self.driving_time(scenarios, budget)
        searching = budget.part(1, max(0.0, budget.left - judge.seconds_to_check(driving, scenarios, budget)))
        if self._is_riskless and self._can_explore and 0 < searching.left < math.inf:
            self._explore(searching, EXPLORING.riskless_share)
        elif self._instance.noise:
            self._add_padded_starts(searching.part(PADDING.share))
        needs_values = self._aim.max_late is not None
        will_value = needs_values or judge.can_value(driving, (1 - IMPROVING.share) * searching.left)
        self._improve(searching.part(IMPROVING.share if will_value else 1), progress)
        if will_value:
            judge.value_routes_that_matter(self._candidates[0], self._starts, self._estimates(), searching)
        driven = judge.checked_choice(self._candidates, self._starts, scenarios, budget)
        if driven.exact or driven.days >= min(ENOUGH_DAYS, scenarios):
            return driven
        return replace(driven, plan=replace(driven.plan, expected_cost=self.estimate_of(driven.plan)), estimated=True)

    def estimate_of(self, plan: Plan) -> float:
        """Of its expected cost, without driving it. Under a limit on lateness, a breach of that has a price in it."""
        routes = starting_routes(self._instance, plan)
        of_routes = math.fsum(self._annealer.estimate_of(tuple(route)) for route in routes if customers_in(route))
        return of_routes / (1 + PLANNED_WEIGHT) + penalties_of(self._instance, plan.routes)

    @property
    def best_so_far(self) -> CostedPlan:
        """By the estimates."""
        routes = self._candidates[0].routes
        return unaudited(self._instance, routes, fleet_score(self._problem, routes).cost)

    def warm_up(self) -> None:
        self._annealer.improve(self._candidates, Budget(None, 1))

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
                self._explore(one_round, EXPLORING.share)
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

    def _explore(self, budget: Budget, share: float, caution: float = 0.0) -> Candidate | None:
        """The hybrid search gets a `share` of the budget. The routes that it met are estimated while the rest lasts."""
        routes, met = self._explorer.explore(self._candidates[0].routes, budget.part(share), caution)
        if not routes or max(map(len, routes)) > self._annealer.longest:
            return None
        if fleet_score(self._problem, routes).cost == math.inf:  # Shorter times can break a rule too.
            return None
        found = self._annealer.candidate(routes)
        self._candidates.append(found)
        self._annealer.add_to_pool(met, found.value, budget)
        return found

    def _add_padded_starts(self, budget: Budget) -> None:
        """Each learns from those before it where the slack is needed."""
        affordable = budget.seconds / (PADDING.seconds_a_customer * len(self._instance.customers))
        cautions = PADDING.cautions[: int(np.clip(affordable, PADDING.fewest, len(PADDING.cautions)))]
        limit = PADDING.usual_limit if self._aim.max_late is None else PADDING.aim * self._aim.max_late
        values = self._judge.values
        if self._aim.policy not in IGNORE_THE_CLOCK:  # One route can then take longer to drive than all of this may.
            values = RouteValues(self._instance, "pr", values.days, self._seed, self._departures)
        self._try_lowest_level(budget, 1 / (len(cautions) + 1), cautions[0])
        for index, caution in enumerate(cautions):
            if budget.left and (found := self._explore(budget, 1 / (len(cautions) - index), caution)):
                self._starts.append(found)
                for route in found.routes:
                    if budget.left:
                        self._explorer.margins.raise_where_late(values.of(route).late, limit)
        self._candidates = sorted(set(self._candidates))[: len(cautions) + 1]

    def _try_lowest_level(self, budget: Budget, share: float, caution: float) -> None:
        """The starts have no slack, so lateness can hide that a lower α is the better one to explore at."""
        if self._lowest_explorer is None:
            return
        usual = self._explorer
        to_beat = self._candidates[0].value
        self._explorer = self._lowest_explorer
        found = self._explore(budget, share, caution)
        if found is None or found.value >= to_beat or len(found.routes) >= len(self._candidates[0].routes):
            self._explorer = usual

    def _estimates(self) -> dict[Route, float]:
        return {route: entry.value for route, entry in self._annealer.pool.items()}

    def _tighten_limits(self, budget: Budget) -> None:
        """The estimates can understate a chance of lateness, so they are held lower wherever they have done so."""
        for route in self._candidates[0].routes:
            if budget.left and not self._judge.keeps_limit(route):
                self._late_limits[customers_in(route)] *= CHECKING.tightening
        self._annealer.forget()
        self._candidates = sorted(self._annealer.candidate(candidate.routes) for candidate in self._candidates)


def _best_of_each_fleet_size(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Annealing seldom changes the number of vehicles, so each number gets its chance. The best come first."""
    return sorted({len(one.routes): one for one in sorted(candidates, reverse=True)}.values())
