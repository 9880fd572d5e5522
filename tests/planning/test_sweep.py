import json
import math
from types import SimpleNamespace

import pytest

from fuzzyvrp import InfeasibleError, InputWarning, audit, generate, simulate, sweep
from fuzzyvrp.planning.expected.days import CommonDays, DrivingTime
from fuzzyvrp.planning.levels import affordable
from fuzzyvrp.planning.sweep import ALPHAS
from fuzzyvrp.report.recommendation import saving_of, sweep_answer, sweep_table
from support import on_a_line


def test_a_cheap_repair_beats_a_second_vehicle(untimed_sweep):
    instance = on_a_line((10, (4, 5, 6)), (11, (4, 5, 6)))
    result = sweep(instance, alphas=[0.5, 1], time_limit=1, workers=2)
    assert [(level.alpha, level.vehicles) for level in result.levels] == [(0.5, 1), (1, 2)]
    assert result.alpha == 0.5
    assert result.expected_cost == pytest.approx(
        333 + 15, abs=4 * result.outcome.standard_error
    )  # Half of a 20 km trip.


@pytest.mark.slow
def test_the_recommendation_is_audited_and_costed_on_fresh_days(untimed_sweep):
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


def test_a_limit_on_lateness_costs_a_vehicle(untimed_sweep):
    instance = on_a_line((10, (4, 5, 6), [(0, 12)]), (11, (4, 5, 6), [(0, 12)]))
    free, held = (sweep(instance, alphas=[0.5, 1], time_limit=1, max_late=limit) for limit in (None, 0.05))
    assert (len(free.plan.routes), free.outcome.worst_late_probability) == (1, pytest.approx(0.5, abs=0.1))
    assert (len(held.plan.routes), held.outcome.worst_late_probability, held.alpha) == (2, 0, 1)


@pytest.fixture
def slow_machine(monkeypatch, untimed_sweep):
    """No more than two days fit the time."""
    monkeypatch.setattr(CommonDays, "measure", lambda *_: DrivingTime(2, 1e9))
    monkeypatch.setattr(DrivingTime, "days_in", lambda time, _: 2 if time.seconds == 1e9 else 0)


@pytest.mark.slow
def test_the_first_command_judges_every_level_and_ends_with_one_answer(run, folder, untimed_sweep):
    out = run("sweep city --time-limit 2 --scenarios 400 --seed 1 -o best.json").out
    stored = json.loads((folder / "best.json").read_text())
    assert (len(stored["levels"]), stored["level_scenarios"], stored["scenarios"]) == (10, 300, 400)
    answer = out[out.index("Recommended: alpha") :]
    for part in ("3 vehicles", "Expected cost 11", "runs short at a customer on", "late", "next safer plan", "saves"):
        assert part in answer
    assert "leave out" not in out


def test_the_levels_meet_the_days_of_the_result(untimed_sweep):
    instance = on_a_line((10, (4, 5, 6)), (11, (4, 5, 6)))
    result = sweep(instance, alphas=[0.5, 1], time_limit=0.3, scenarios=200, policy="dtd")
    assert result.levels[0].outcome.failure_probability == result.outcome.failure_probability
    assert result.safer.alpha == 1
    assert result.safer.extra == pytest.approx(663 - result.outcome.mean_cost)
    assert "But it costs 31" in " ".join(sweep_answer(instance, result))


def test_on_too_few_days_the_estimate_stands_and_is_called_one(slow_machine):
    instance = on_a_line((10, (4, 5, 6)), (11, (4, 5, 6)))
    result = sweep(instance, alphas=[0.5, 1], time_limit=0.3)
    assert (result.estimated, result.scenarios, len(result.plan.routes)) == (True, 2, 1)
    assert result.expected_cost == pytest.approx(333 + 15, abs=1.5)
    assert [(level.alpha, level.outcome) for level in result.levels] == [(0.5, result.outcome)]
    assert [level.estimate for level in result.undriven] == pytest.approx([348, 663], abs=1.5)
    table = sweep_table(instance, result)
    assert [row[-1][:3] for row in table.rows] == ["~34", "~66", "~34"]
    answer = " ".join(sweep_answer(instance, result))
    assert "estimates alone" in answer
    assert "only 2 fresh days" in answer
    assert "%" not in answer + str(table.rows)
    assert saving_of(result) is None


def test_a_search_for_the_real_day_and_its_report_say_when_days_were_too_few(run, folder, slow_machine):
    assert (
        "That is the search's estimate"
        in run("solve city --objective expected --iterations 200 --time-limit 999 -o plan.json").out
    )
    assert json.loads((folder / "plan.json").read_text())["estimated"]
    assert run("sweep city --time-limit 0.3 -o best.json").status == run("report city best.json").status == 0
    expected = json.loads((folder / "best.json").read_text())["expected_cost"]
    assert f"Expected cost about {expected:.0f}" in (folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("seconds", "alphas"), [(0, [0.1]), (0.3, [1, 0.6, 0.1]), (1.35, [1, 0.7, 0.4, 0.1]), (math.inf, ALPHAS[::-1])]
)
def test_a_short_limit_goes_to_a_few_levels_at_even_steps(seconds, alphas):
    assert affordable(generate(1000), ALPHAS[::-1], SimpleNamespace(left=seconds)) == list(alphas)


def test_the_levels_of_an_instance_share_its_matrices_unless_they_travel_otherwise():
    instance = generate(5)
    distance = instance.distance
    duration = instance.duration
    assert instance.with_parameters(alpha=0.3).distance is distance
    assert instance.with_parameters(speed=30).duration == pytest.approx(2 * duration)
    assert instance.with_parameters(customers=3).distance.shape == (4, 4)


def test_the_safe_plan_saves_nothing_against_itself(untimed_sweep):
    result = sweep(on_a_line((10, (4, 5, 6))), alphas=[1], time_limit=0.2)
    assert (saving_of(result), result.tied, result.safer) == (None, (), None)
