"""From plans for fixed demands to the plan that is best on the real day.

A route's true expected cost takes too long to steer a search, so estimates do that and true values make the last
choice. Pooling routes and choosing among them by set partitioning is after Mendoza and Villegas (2013), "A multi-space
sampling heuristic for the vehicle routing problem with stochastic demands".

1. Anneal the starting plans on quick estimates of the repairs, in rounds that keep the better half and recombine the
   routes met. The hybrid search adds routes from further afield.
2. Find the true values of the routes that matter, and choose among those.
3. Drive the choice on fresh days, which give its expected cost and check its chances of lateness (`confirmation`).

The time for the last two steps follows from one measurement of how long the best start takes to drive. Where it is too
short for them, the estimates make the choice and give the expected cost.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...heuristics.expected.annealer import Annealer, Candidate
from ...heuristics.expected.risk_prices import Lateness
from ...kernels.fleet.problem import fleet_problem_of
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, customers_in
from ...models.bounds import fleet_of
from ...reopt.results import IGNORE_THE_CLOCK
from ..balance import held_to_balance_of
from ..results import DrivenPlan
from ..translation import starting_routes, unaudited
from .aim import Aim, Report
from .choice import RouteChoice
from .confirmation import VALUING_SEED, Confirmation
from .days import DrivingTime
from .departures import Departures
from .exploration import Explorer
from .judge import Judge
from .parameters import CHECKING, EXPLORING, IMPROVING, PADDING, VALUING
from .regions import Failing, Regions
from .valuation import RouteValues


class RealDaySearch:
    """`starts` must pass the audit. They come in the order in which they are worth falling back on."""

    def __init__(self, instance: Instance, aim: Aim, starts: Sequence[Plan], seed: int, workers: int) -> None:
        self._instance = instance
        self._aim = aim
        planned_under = held_to_balance_of(instance, starts)
        self._problem = fleet_problem_of(planned_under)
        fleet = fleet_of(instance)
        routes = [starting_routes(instance, plan) for plan in starts]
        self._late_limits = np.full(len(instance.places), float(aim.max_late or 0))
        self._late_limits *= PADDING.aim if instance.noise else 1
        planned = [fleet_score(self._problem, own).cost for own in routes]
        self._lateness = None if aim.max_late is None else Lateness(self._late_limits, max(planned) or 1.0)
        self._annealer = Annealer(
            instance,
            self._problem,
            aim.policy,
            self._lateness,
            counts_repairs=aim.counts_repairs,
            days=aim.days_for(CHECKING.sampled_late_days / PADDING.aim),
            longest=2 * max((len(route) for own in routes for route in own), default=0) + IMPROVING.room_to_grow,
            fleet=fleet,
            workers=workers,
            seed=seed,
        )
        self._choice = RouteChoice(self._problem, fleet)
        self._regions = Regions(planned_under, aim, self._problem, seed, workers)
        self._annealed_departure = cache(self._annealer.departure_of)
        self._departures = Departures(instance, self._departure_of)
        self._judge = Judge(instance, aim, self._choice, self._departures, seed)
        self._confirmation = Confirmation(instance, aim, self._problem, self._departures, self._regions, seed)
        self.fresh_days = self._confirmation.fresh_days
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
        self._seed = seed

    def driving_time(self, scenarios: int, budget: Budget) -> DrivingTime:
        """Measured at the first call, on the best start."""
        return self._confirmation.driving_time(self._candidates[0].routes, scenarios, budget)

    def run(self, scenarios: int, budget: Budget, report: Report | None = None) -> DrivenPlan:
        """`scenarios` is the number of fresh days that is wanted."""
        judge = self._judge
        driving = self.driving_time(scenarios, budget)
        searching = self._confirmation.part_for_search(driving, scenarios, budget)
        if self._is_riskless and self._can_explore and 0 < searching.left < math.inf:
            self._explore(searching, EXPLORING.riskless_share)
        elif self._instance.noise:
            self._add_padded_starts(searching.part(PADDING.share))
        will_value = judge.can_value(driving, (1 - IMPROVING.share) * searching.left)
        tightens = will_value and self._lateness is not None
        self._improve(searching.part(IMPROVING.share if will_value else 1), tightens, report)
        if will_value:
            judge.value_routes_that_matter(self._candidates[0], self._starts, self._estimates(), searching)
        choosing = max(searching, budget.part(VALUING.choosing_share), key=lambda one: one.left)
        routes = self._choice_by_values(choosing) or self._candidates[0].routes
        driven = self._confirmation.result(routes, self._mended, scenarios, budget)
        plan = driven.plan
        repairs = judge.exact_repairs([tuple(route) for route in starting_routes(self._instance, plan)])
        if repairs is not None:
            return replace(driven, plan=replace(plan, expected_cost=plan.cost + repairs), exact=True, estimated=False)
        return driven

    def estimate_of(self, plan: Plan) -> float:
        """Of its expected cost, without driving it."""
        return self._regions.expected_cost(list(map(tuple, starting_routes(self._instance, plan))))

    def warm_up(self) -> None:
        self._annealer.improve(self._candidates, Budget(None, 1))

    def _improve(self, budget: Budget, tightens: bool, report: Report | None) -> None:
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
            if report:
                routes = self._candidates[0].routes
                plan = unaudited(self._instance, routes, fleet_score(self._problem, routes).cost)
                report(budget.elapsed, self._candidates[0].value, plan)
            if tightens and rounds_left > 1:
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
            values = RouteValues(self._instance, "pr", values.days, self._seed + VALUING_SEED, self._departures.planned)
        self._try_lowest_level(budget, 1 / (len(cautions) + 1), cautions[0])
        for index, caution in enumerate(cautions):
            if budget.left and (found := self._explore(budget, 1 / (len(cautions) - index), caution)):
                self._starts.append(found)
                for route in found.routes:
                    if value := values.of(route, budget):
                        self._explorer.margins.raise_where_late(value.late, limit)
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

    def _choice_by_values(self, budget: Budget) -> tuple[Route, ...] | None:
        return self._judge.choice_among([*self._candidates, *self._starts], budget)

    def _mended(self, routes: Sequence[Route], failing: Failing, budget: Budget) -> Sequence[Route]:
        """Another choice among the routes met, or if there is none, new ones in place of those that fail."""
        self._judge.refused.update(failing)
        return self._choice_by_values(budget.part(1 / 2)) or self._regions.mended(routes, failing, budget)

    def _departure_of(self, route: Route) -> float:
        mended = self._regions.departures
        return mended[route] if route in mended else self._annealed_departure(route)

    def _estimates(self) -> dict[Route, float]:
        return {route: entry.value for route, entry in self._annealer.pool.items()}

    def _tighten_limits(self, budget: Budget) -> None:
        """The estimates can understate a chance of lateness, so they are held lower wherever they have done so."""
        assert self._lateness
        for route in self._candidates[0].routes:
            if (value := self._judge.values.of(route, budget)) and not self._judge.keeps_limit(value):
                self._late_limits[customers_in(route)] *= CHECKING.tightening
        self._annealer.hold_to(self._lateness)
        self._candidates = sorted(self._annealer.candidate(candidate.routes) for candidate in self._candidates)


def _best_of_each_fleet_size(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Annealing seldom changes the number of vehicles, so each number gets its chance. The best come first."""
    return sorted({len(one.routes): one for one in sorted(candidates, reverse=True)}.values())
