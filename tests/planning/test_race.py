"""Driving plans on common days, and what a sweep concludes from them."""

import numpy as np
import pytest
from scipy.stats import ttest_rel

from fuzzyvrp import Costs, Plan, audit, generate, simulate, solve
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.core.plan import CostedPlan
from fuzzyvrp.planning.expected.days import CommonDays, DrivingTime
from fuzzyvrp.planning.expected.race import Race, excess_of
from fuzzyvrp.planning.expected.recommendation import Recommendation
from fuzzyvrp.planning.results import DrivenPlan
from support import on_a_line

NO_LIMIT = Budget(None)
TOGETHER = [[1, 2]]
APART = [[1], [2]]


@pytest.mark.parametrize("rules", [{}, {"correlation": 0.5}, {"travel_noise": 0.2}, {"distribution": "poisson"}])
def test_days_driven_in_steps_are_those_of_one_simulation(rules):
    plain = generate(10, seed=2).with_parameters(alpha=0.2, capacity=80)
    plan = solve(plain, iterations=300)
    instance = plain.with_parameters(**rules)
    trial = CommonDays(instance, "lookahead", seed=4).trial_of(plan)
    for days in (2, 7, 40):
        trial.drive_to(days)
    whole = simulate(instance, plan, policies="lookahead", scenarios=40, seed=4)
    assert np.ptp(trial.costs) > 0
    assert trial.costs == pytest.approx(whole.costs["lookahead"])
    assert trial.outcome().failure_probability == whole.policies["lookahead"].failure_probability


def two_shops(vehicle_cost):
    """Together they fail on half of the days, for 30 more. Apart they drive 30 more, with a second vehicle."""
    return on_a_line((10, (4, 5, 6)), (10, (4, 5, 6)), alpha=0.5, costs=Costs(vehicle=vehicle_cost))


def raced(instance, found, levels, days=1000, max_late=None):
    def costed(routes):
        return CostedPlan(**vars(audit(instance, Plan(routes)).completed_plan))

    common = CommonDays(instance, "dtd", seed=1)
    race = Race(common, {alpha: costed(routes) for alpha, routes in levels.items()}, scenarios=1000)
    race.drive_all(DrivingTime(1, 0.0), NO_LIMIT)
    trial = common.trial_of(costed(found))
    trial.drive_to(days)
    driven = DrivenPlan(costed(found), "dtd", trial.outcome(), trial.days, exact=False)
    return Recommendation(instance, race, driven, max_late, NO_LIMIT)


def test_the_excess_is_judged_as_in_a_paired_t_test():
    common = CommonDays(two_shops(1), "dtd", seed=1)
    apart, together = common.trial_of(Plan(APART)), common.trial_of(Plan(TOGETHER))
    apart.drive_to(60)
    together.drive_to(90)
    excess = excess_of(apart, together)
    assert excess.amount / excess.standard_error == pytest.approx(ttest_rel(apart.costs, together.costs[:60]).statistic)


def test_a_level_that_is_clearly_dearer_gets_no_further_days():
    choice = raced(two_shops(300), TOGETHER, {1: APART})
    assert [level.scenarios for level in choice.levels] == [300]
    assert (len(choice.best.plan.routes), choice.tied(), choice.safer().alpha) == (1, (), 1)


def test_a_level_that_is_clearly_cheaper_gets_all_days_and_is_recommended():
    choice = raced(two_shops(300), APART, {0.5: TOGETHER})
    assert (len(choice.best.plan.routes), choice.best.days) == (1, 1000)
    assert choice.best.plan.expected_cost == pytest.approx(345, abs=2)


def test_of_two_plans_that_the_days_cannot_tell_apart_the_safer_is_recommended():
    instance = on_a_line((10, (4, 5, 6)), (-10, (4, 5, 6)), alpha=0.5, costs=Costs(vehicle=15))  # Both cost 90.
    choice = raced(instance, TOGETHER, {1: APART, 0.5: TOGETHER})
    assert (len(choice.best.plan.routes), choice.best.days, choice.tied()) == (2, 1000, (0.5,))


def test_a_level_is_not_recommended_in_place_of_a_plan_that_was_checked_against_a_limit():
    assert len(raced(two_shops(300), APART, {0.5: TOGETHER}, max_late=0.1).best.plan.routes) == 2


def test_the_time_to_drive_is_a_fixed_part_and_so_much_a_day():
    driving = DrivingTime(days=100, seconds=1.5, fixed=0.5)
    assert (driving.of(300), driving.days_in(3.5), driving.days_in(0.2)) == pytest.approx((3.5, 300, 0))
    assert driving.days_in(1000) == 1600  # A few days can hide a slow kind of day.
