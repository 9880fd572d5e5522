import pytest

from fuzzyvrp import InfeasibleError, InputWarning, audit, generate, simulate, sweep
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
    fresh = simulate(instance, result.plan, policies="lookahead", scenarios=50, seed=1)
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
