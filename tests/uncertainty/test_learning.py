"""What a morning says about the day: against Bayes' rule on a grid, and in `lookahead` and `dispatch`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from day_support import risky_instance
from scipy import stats

from fuzzyvrp import Dispatcher, FuzzyDemand, InputError, Plan, sample_demands, simulate, trace_day
from fuzzyvrp.core.noise import Noise
from fuzzyvrp.core.real_demand import RealDemand, real_demands
from fuzzyvrp.uncertainty.learning import Belief, evidence_of_demands, evidence_of_drives, expected_demand, slowness_of
from support import on_a_line

LEVELS = np.linspace(-6, 6, 2401)


def posterior(likelihood):
    weights = stats.norm.pdf(LEVELS) * likelihood
    return weights / weights.sum()


def test_the_belief_from_demands_is_that_of_bayes_rule():
    corners, amounts = np.array([[2, 5, 9], [0, 0, 4], [1, 6, 6], [3, 3, 3], [1, 2, 3]]), [7, 3, 2.5, 3, np.nan]
    shapes = [stats.triang((m - a) / (b - a), a, b - a) for a, m, b in corners[:3]]
    scores = [stats.norm.ppf(shape.cdf(amount)) for shape, amount in zip(shapes, amounts, strict=False)]
    chances = posterior(np.prod([stats.norm.pdf(score, 0.4**0.5 * LEVELS, 0.6**0.5) for score in scores], axis=0))
    mean, variance = evidence_of_demands([RealDemand(*one) for one in corners], 0.4, np.array([amounts])).belief()
    assert (mean[0], variance[0]) == pytest.approx((chances @ LEVELS, chances @ LEVELS**2 - (chances @ LEVELS) ** 2))


def test_so_is_the_slowness_from_drives():
    variance = np.log(1 + 0.5**2)
    means = np.sqrt(0.3 * variance) * LEVELS - variance / 2
    chances = posterior(
        np.prod([stats.norm.pdf(np.log(x), means, np.sqrt(0.7 * variance)) for x in (1.6, 1.2)], axis=0)
    )
    noise = Noise(0.5, 0, 0.3)
    evidence = evidence_of_drives(noise, np.array(1.6)).joined(evidence_of_drives(noise, np.array(1.2)))
    assert slowness_of(noise, evidence.belief()) == pytest.approx(chances @ np.exp(means + 0.7 * variance / 2))


@pytest.mark.parametrize("distribution", ["triangular", "poisson"])
def test_a_view_has_the_mean_demand_of_such_days(distribution):
    instance = on_a_line((1, (10, 15, 30)), capacity=99, correlation=0.5, distribution=distribution)
    levels = np.random.default_rng([0, 0]).standard_normal(100_000)
    demands = sample_demands(instance, len(levels))[abs(levels - 1) < 0.1]
    expected = expected_demand(real_demands(instance)[1], 0.5, Belief(1.0, 0.0))
    assert expected.mean == pytest.approx(demands.mean(), abs=0.25)


def far_end():
    """Two customers at the depot, and then four far out. The load lasts on a quiet day, but not on a busy one."""
    demand = (4, 10, 16)
    customers = [(1, demand, [(0, 5)]), (2, demand, [(0, 5)]), *((100 + n, demand) for n in range(4))]
    return on_a_line(*customers, capacity=68, correlation=0.8), Plan([range(1, 7)])


def test_learning_pays_on_the_same_days():
    instance, plan = far_end()
    demands = sample_demands(instance, 2000)
    learning, blind = (
        simulate(believed, plan, policies="lookahead", demands=demands).policies["lookahead"].mean_cost
        for believed in (instance, instance.with_parameters(correlation=0))
    )
    assert learning < blind - 1


@pytest.mark.parametrize("seed", range(4))
def test_one_vehicle_is_advised_as_it_is_simulated(seed):
    instance, plan = risky_instance(seed, 6, correlation=0.6), Plan([range(1, 7)])
    demands = sample_demands(instance, 1, seed=seed)[0]
    day = Dispatcher(instance, plan)
    for event in trace_day(instance, plan, demands).events[0]:
        if event.kind in ("serve", "fail"):
            assert day.advise(1).order[0] == event.place
            day.record(1, event.place, event.demand)


@pytest.mark.parametrize(("amount", "action", "remark"), [(15.5, "reload", "run high"), (4.5, "go", "run low")])
def test_dispatch_learns_from_the_other_vehicles(amount, action, remark):
    demand = (4, 10, 16)
    instance = on_a_line((5, 10, [(0, 5)]), *[(100, demand)] * 3, *[(-1, demand)] * 4, capacity=46, correlation=0.8)
    day = Dispatcher(instance, Plan([[1, 2, 3, 4], *([label] for label in range(5, 9))]))
    day.record(1, 1, 10)
    for vehicle in range(2, 6):
        day.record(vehicle, vehicle + 3, amount)
    advice = day.advise(1)
    assert (advice.action, remark in advice.message) == (action, True)


def test_a_slow_morning_elsewhere_raises_the_chance_of_lateness(folder):
    others = [(-50 - n, 1) for n in range(4)]
    instance = on_a_line((100, 1, [(0, 125)]), *others, travel_noise=0.3, time_correlation=0.7)
    plan = Plan([[label] for label in range(1, 6)])
    day = Dispatcher(instance, plan, state="day.json")
    deviation = np.sqrt(np.log(1.09))
    assert day.advise(1).late_chances == {
        1: pytest.approx(stats.norm.sf(np.log(1.25) / deviation + deviation / 2), abs=0.03)
    }
    assert "customer 1 may be late (1" in day.advise(1).message
    for vehicle, (x, _) in enumerate(others, 2):
        day.record(vehicle, vehicle, 1, time=-1.5 * x)
    advice = Dispatcher(instance, plan, state="day.json").advise(1)
    assert (advice.late_chances[1] > 0.7, 1 in advice.late, "longer than planned" in advice.message) == (True,) * 3


def test_a_reported_departure_sets_the_clock(folder):
    instance = on_a_line((10, 1), (20, 20), (30, 1))
    day = Dispatcher(instance, Plan([[1, 2, 3]]), state="day.json", policy="dtd")
    assert day.record(1, 1, 1, time=12, left=30).time == 30
    assert json.loads((folder / "day.json").read_text())["format"] == 3
    with pytest.raises(InputError, match="cannot come before the arrival"):
        day.record(1, 2, 9.5, time=45, left=40)
    assert (day.record(1, 2, 9.5, left=50).time, day.record(1, 2, 9.5).time) == (50, 90)


def test_a_day_begun_without_noise_goes_on_with_it(folder):
    instance = replace(on_a_line(*[(x, 1) for x in (10, 20, 30, 40)]), spread=0.2)
    plan = Plan([[1], [4, 3, 2]])
    Dispatcher(instance, plan, state="day.json", policy="dtd").record(2, 4, 1)
    noisy = Dispatcher(instance.with_parameters(travel_noise=0.2), plan, state="day.json", policy="dtd")
    noisy.record(2, 3, 1)
    noisy.cancel(1)
    noisy.add(replace(instance.customers[0], demand=FuzzyDemand.around(2)), vehicle=2)
    assert Dispatcher(instance, plan, state="day.json", policy="dtd").advise(2).order == noisy.advise(2).order
