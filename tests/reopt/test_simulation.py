import numpy as np
import pandas as pd
import pytest
from day_support import risky_instance
from scipy import stats

from fuzzyvrp import InputError, Plan, Travel, audit_trace, generate, sample_demands, simulate, solve, trace_day
from fuzzyvrp.kernels import memo
from fuzzyvrp.reopt.policies.choice import POLICIES
from fuzzyvrp.reopt.policies.restock import rounded_up
from fuzzyvrp.uncertainty import demands as sampling
from fuzzyvrp.validation.hindsight import hindsight_cost
from support import awkward_instance, on_a_line

PAIR, BOTH = on_a_line((10, (4, 5, 6)), (20, (2, 4, 8))), Plan([[1, 2]])


def kinds(trace):
    return [event.kind for event in trace.events[0]]


def test_draws_match_the_papers_accept_reject_procedure():
    amount, level = np.random.default_rng(0).random((2, 400_000)) * [[6], [1]] + [[2], [0]]
    accepted = amount[level <= np.interp(amount, (2, 4, 8), (0, 1, 0))]
    assert stats.ks_2samp(sample_demands(PAIR, 200_000)[:, 1], accepted).pvalue > 0.01


def test_a_failure_costs_a_round_trip_and_lateness():
    instance = on_a_line((10, 5), (20, 5, [(25, 50)]), closes=70)
    trace = trace_day(instance, BOTH, [6, 6], policy="dtd")
    assert kinds(trace) == ["serve", "fail", "reload", "serve", "return"]
    assert (trace.cost, trace.late_customers) == (pytest.approx(300 + 1.5 * 80 + 10 + 10), 1)  # No wait before failing.


def test_a_demand_above_the_capacity_takes_several_loads():
    trace = trace_day(on_a_line((10, 5)), Plan([[1]]), [25], policy="dtd")
    assert kinds(trace) == ["fail", "reload", "unload", "reload", "unload", "reload", "serve", "return"]
    assert (trace.cost, trace.events[0][-1].load) == (300 + 1.5 * 80, pytest.approx(5))


@pytest.mark.parametrize(
    ("first", "threshold", "reloads"), [(5, 0.5, False), (6.5, 0.5, True), (5, 0.7, True), (2, 1, False)]
)
def test_pr_reloads_below_its_threshold(first, threshold, reloads):
    assert ("reload" in kinds(trace_day(PAIR, BOTH, [first, 2], policy="pr", threshold=threshold))) == reloads


def test_oprs_reloads_however_unlikely_the_failure_and_lookahead_does_not():
    assert "reload" in kinds(trace_day(PAIR, BOTH, [2.1, 2], policy="oprs"))
    assert "reload" not in kinds(trace_day(PAIR, BOTH, [2.1, 2], policy="lookahead"))
    assert "reload" not in kinds(trace_day(PAIR, BOTH, [2, 2], policy="oprs"))


def test_oprs_goes_on_at_a_tie_and_reorders_after_the_failure():
    instance = on_a_line((10, 8), (0, (1, 2, 4), [(100, 200)]), (5, 1, [(0, 30)]))
    trace = trace_day(instance, Plan([[1, 2, 3]]), [8, 3, 1], policy="oprs")
    assert [(event.kind, event.place) for event in trace.events[0][1:5]] == [
        ("fail", 2),
        ("reload", 0),
        ("serve", 3),
        ("serve", 2),
    ]


def test_under_partial_delivery_oprs_knows_that_a_failure_binds_it_to_that_customer():
    instance = on_a_line((10, 8), (0, (1, 2, 4), [(100, 200)]), (5, 1, [(0, 30)]), shortage="partial")
    trace = trace_day(instance, Plan([[1, 2, 3]]), [8, 3, 1], policy="oprs")
    assert [event.place for event in trace.events[0]] == [1, 0, 3, 2, 0]


def test_restock_never_takes_a_known_demand_for_less_than_it_is():
    for known in np.linspace(1, 9, 33):
        assert known <= rounded_up(known, 2, 8) <= known + 1.5


def test_the_mean_cost_of_dtd_equals_its_closed_form():
    result = simulate(on_a_line((10, 5), (20, (2, 4, 8))), BOTH, policies="dtd", scenarios=20_000).policies["dtd"]
    chance = (8 - 5) ** 2 / (6 * 4)
    assert result.extra_cost == pytest.approx(60 * chance, abs=3 * result.standard_error)
    assert result.standard_error == pytest.approx(60 * np.sqrt(chance * (1 - chance) / 20_000), rel=0.02)
    assert result.failure_probability == pytest.approx(result.extra_cost / 60)


@pytest.mark.parametrize("seed", range(25))
def test_days_in_a_batch_equal_days_alone_pass_the_replay_and_never_beat_hindsight(seed):
    instance = awkward_instance(seed, 5, roads_missing=False).with_parameters(capacity=9 + seed)
    plan, days = Plan([[customer.id for customer in instance.customers]]), sample_demands(instance, 6, seed=seed)
    together = simulate(instance, plan, policies=POLICIES, scenarios=6, seed=seed).costs
    for index, day in enumerate(days):
        traces = [trace_day(instance, plan, day, policy=policy) for policy in POLICIES]
        assert [audit_trace(instance, trace, plan).violations for trace in traces] == [()] * len(POLICIES)
        assert [trace.cost for trace in traces] == pytest.approx([costs[index] for costs in together.values()])
        least = min(trace.cost for trace in traces)
        assert hindsight_cost(instance, dict(enumerate(day, 1)), least + 1) <= least + 1e-6


@pytest.mark.parametrize(
    "days",
    [
        pd.DataFrame({2: [8, 2], 1: [1, 6]}),
        pd.DataFrame({"day": ["Mon", "Tue"], "2": [8, 2], "1": [1, 6]}),
        pd.DataFrame([[1, 8], [6, 2]]),
        {2: [8, 2], 1: [1, 6]},
        [{2: 8, 1: 1}, {1: 6, 2: 2}],
    ],
)
def test_labelled_demands_are_matched_by_label(days):
    assert simulate(PAIR, BOTH, demands=days) == simulate(PAIR, BOTH, demands=[[1, 8], [6, 2]])
    assert simulate(PAIR, BOTH, demands=days) != simulate(PAIR, BOTH, demands=[[8, 1], [2, 6]])


def test_a_traced_day_is_matched_by_label():
    assert trace_day(PAIR, BOTH, pd.Series({2: 8, 1: 1})) == trace_day(PAIR, BOTH, [1, 8])


def test_batch_size_does_not_change_the_days(monkeypatch):
    whole = simulate(PAIR, BOTH, policies=["oprs"], scenarios=2500)
    monkeypatch.setattr(sampling, "_BATCH_NUMBERS", 1)
    assert simulate(PAIR, BOTH, policies=["oprs"], scenarios=2500) == whole


def test_crisp_demand_costs_what_was_planned():
    instance = generate(12, spread=0)
    plan = solve(instance, iterations=20_000)
    assert [r.mean_cost for r in simulate(instance, plan, scenarios=3).policies.values()] == pytest.approx(
        [plan.cost] * 4
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate(PAIR, Plan([[1]])), "leaves out customers: 2"),
        (lambda: simulate(PAIR, BOTH, policies=["luck"]), "policy must be one of"),
        (lambda: simulate(PAIR, BOTH, demands=[[1, np.nan]]), "must be a number"),
        (lambda: simulate(PAIR, BOTH, demands=[[1]]), "2 columns"),
        (lambda: simulate(PAIR, BOTH, demands=pd.DataFrame({1: [1], 3: [1]})), "nothing labelled 2"),
        (lambda: simulate(PAIR, BOTH, demands=pd.DataFrame([[1] * 3], columns=[1, 2, "2"])), "more than one column"),
        (lambda: simulate(PAIR, BOTH, scenarios=0), "at least 1"),
        (lambda: simulate(PAIR, BOTH, policies="pr", threshold=5), "threshold"),
        (lambda: simulate(PAIR, BOTH, policies="hindsight", threshold=5), "threshold"),
        (
            lambda: simulate(
                on_a_line((0, 6), (0, 6), travel=Travel(distance=[[0, 1, np.inf], [1, 0, 1], [1, 1, 0]])), BOTH
            ),
            "no road",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_dtd_and_pr_on_the_reference_plan_give_the_reference_figures(public, reference):
    row = reference("cm108-by-alpha.jsonl")[2]
    results = simulate(
        public("cm108", spread=0.25), Plan(row["routes"]), policies=["dtd", "pr", "oprs"], scenarios=4000
    )
    assert [result.extra_cost for result in results.policies.values()] == pytest.approx([553, 504, 593], rel=0.05)


def test_a_day_on_which_the_vehicle_goes_back_from_a_customer_twice_counts_once():
    result = simulate(on_a_line((10, 5)), Plan([[1]]), policies="dtd", demands=[[25], [5]]).policies["dtd"]
    assert (result.mean_reloads, result.customers[0].reload_probability) == (1.5, 0.5)


@pytest.mark.parametrize("policy", ["oprs", "restock", "lookahead"])
@pytest.mark.parametrize("rules", [{}, {"travel_noise": 0.3, "correlation": 0.5}, {"shortage": "partial"}])
def test_a_memo_changes_no_decision(monkeypatch, policy, rules):
    instance, plan = risky_instance(1, 7, **rules), Plan([range(1, 8)])
    usual = simulate(instance, plan, policies=policy, scenarios=60)
    monkeypatch.setattr(memo, "_MOST_STOPS", 1)
    assert simulate(instance, plan, policies=policy, scenarios=60) == usual
