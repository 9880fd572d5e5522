import math
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from fuzzyvrp import InfeasibleError, InputWarning, audit, generate, simulate, sweep
from fuzzyvrp.planning.levels import affordable
from fuzzyvrp.planning.sweep import ALPHAS
from fuzzyvrp.report.day_tables import saving_of, sweep_table
from support import on_a_line


def test_a_cheap_repair_beats_a_second_vehicle():
    instance = on_a_line((10, (4, 5, 6)), (11, (4, 5, 6)))
    result = sweep(instance, alphas=[0.5, 1], time_limit=1)
    assert [(level.alpha, level.vehicles) for level in result.levels] == [(0.5, 1), (1, 2)]
    assert result.alpha == 0.5
    assert result.expected_cost == pytest.approx(
        333 + 15, abs=4 * result.outcome.standard_error
    )  # Half of a 20 km trip.


@pytest.mark.slow
def test_the_recommendation_is_audited_and_costed_on_fresh_days():
    instance = generate(20).with_parameters(capacity=110)
    result = sweep(instance, time_limit=2, scenarios=50, workers=1)
    planned = [level.planned_cost for level in result.levels]
    assert planned == sorted(planned)
    assert audit(instance.with_parameters(**result.plan.parameters), result.plan).ok
    fresh = simulate(instance, result.plan, policies="lookahead", scenarios=result.scenarios, seed=1)
    assert result.outcome == fresh.policies["lookahead"]


def test_levels_without_a_plan_are_left_out():
    instance = on_a_line((1, (8, 10, 12)))
    with pytest.warns(InputWarning, match="alpha = 0.9 is left out"):
        assert sweep(instance, alphas=[0.4, 0.9], time_limit=0.2).alpha == 0.4
    with pytest.raises(InfeasibleError):
        sweep(instance, alphas=[0.9], time_limit=0.2)


def test_a_limit_on_lateness_costs_a_vehicle():
    instance = on_a_line((10, (4, 5, 6), [(0, 12)]), (11, (4, 5, 6), [(0, 12)]))
    free, held = (sweep(instance, alphas=[0.5, 1], time_limit=1, max_late=limit) for limit in (None, 0.05))
    assert (len(free.plan.routes), free.outcome.worst_late_probability) == (1, pytest.approx(0.5, abs=0.1))
    assert (len(held.plan.routes), held.outcome.worst_late_probability, held.alpha) == (2, 0, 1)


def on_a_slow_machine(monkeypatch, seconds):
    """Driving any plan is judged to take so long."""
    monkeypatch.setattr(sys.modules[sweep.__module__], "seconds_to_drive", lambda *_: seconds)


def test_without_the_time_to_compare_levels_the_result_stands_for_its_own(monkeypatch):
    on_a_slow_machine(monkeypatch, 100)
    instance = on_a_line((10, (4, 5, 6)), (11, (4, 5, 6)))
    with pytest.warns(InputWarning, match="alpha = 1 is left out of the table"):
        result = sweep(instance, alphas=[0.5, 1], time_limit=1)
    (level,) = result.levels
    assert (level.alpha, level.vehicles, level.planned_cost, level.outcome) == (0.5, 1, 333, result.outcome)
    assert "time to drive only the best plan" in sweep_table(instance, result).notes[0]


@pytest.mark.parametrize(
    ("seconds", "alphas"), [(0, [1, 0.6, 0.1]), (0.45, [1, 0.7, 0.4, 0.1]), (math.inf, ALPHAS[::-1])]
)
def test_a_short_limit_goes_to_a_few_levels_at_even_steps(seconds, alphas):
    instance = generate(1000)
    levels = [instance.with_parameters(alpha=alpha) for alpha in reversed(ALPHAS)]
    assert [level.alpha for level in affordable(levels, SimpleNamespace(left=seconds))] == list(alphas)


def test_the_levels_of_an_instance_share_its_matrices_unless_they_travel_otherwise():
    instance = generate(5)
    distance = instance.distance
    duration = instance.duration
    assert instance.with_parameters(alpha=0.3).distance is distance
    assert instance.with_parameters(speed=30).duration == pytest.approx(2 * duration)
    assert instance.with_parameters(customers=3).distance.shape == (4, 4)


def test_a_result_that_stands_for_the_safe_level_saves_nothing_against_itself(monkeypatch):
    on_a_slow_machine(monkeypatch, 100)
    result = sweep(on_a_line((10, (4, 5, 6))), alphas=[1], time_limit=0.2)
    below_its_days = replace(result.plan, expected_cost=result.outcome.mean_cost - 1)
    assert saving_of(replace(result, plan=below_its_days)) is None
