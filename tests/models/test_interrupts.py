"""Ctrl-C while HiGHS runs. The signal is a real one, sent at a known callback and not at a time."""

import signal
from functools import cache
from itertools import count

import numpy as np
import pytest

from fuzzyvrp import Plan, crosscheck, read_instance, simulate, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.models import hindsight, program
from fuzzyvrp.models.highs import add_columns, empty_program, solve_integer, solve_linear


@pytest.fixture(autouse=True)
def usual_handler():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    left = signal.signal(signal.SIGINT, earlier)
    assert left is signal.default_int_handler


def pressing(at, times=1, number=signal.SIGINT):
    """A callback that sends the signal when it is called for the `at`-th time."""
    calls = count(1)

    def callback(_):
        for _ in range(times if next(calls) == at else 0):
            signal.raise_signal(number)

    return callback


def market_split():
    """Cornuéjols and Dawande's program, with slacks. Branching does not finish it in hours."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50)).astype(float)
    halves = weights.sum(axis=1) // 2
    highs = empty_program(halves, halves)
    add_columns(highs, np.zeros(50), weights, upper=1.0)
    add_columns(highs, np.ones(12), np.hstack([np.eye(6), -np.eye(6)]))
    return highs


def solve_split(highs, budget):
    return solve_integer(highs, np.arange(50), budget, 1e6, mip_max_nodes=20_000)


@pytest.mark.parametrize("at", [1, 5, 40])
def test_ctrl_c_stops_an_integer_program_and_is_raised(at):
    highs = market_split()
    highs.cbMipInterrupt.subscribe(pressing(at))
    with pytest.raises(KeyboardInterrupt):
        solve_split(highs, Budget(None))
    assert highs.getModelStatus().name == "kInterrupt"


def test_a_first_ctrl_c_may_only_cancel_the_budget_and_a_second_is_raised():
    budget = Budget(None)
    highs = market_split()
    highs.cbMipInterrupt.subscribe(pressing(5))
    with budget.cancel_on_interrupt():
        solved = solve_split(highs, budget)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (highs.getModelStatus().name, solved.bound < 1) == ("kInterrupt", True)
    highs = market_split()
    highs.cbMipInterrupt.subscribe(pressing(5, times=2))
    budget = Budget(None)
    with pytest.raises(KeyboardInterrupt), budget.cancel_on_interrupt():
        solve_split(highs, budget)


def test_the_callers_own_handler_for_termination_is_heard():
    def leave(*_):
        raise SystemExit(3)

    highs = market_split()
    highs.cbMipInterrupt.subscribe(pressing(5, number=signal.SIGTERM))
    earlier = signal.signal(signal.SIGTERM, leave)
    try:
        with pytest.raises(SystemExit):
            solve_split(highs, Budget(None))
    finally:
        assert signal.signal(signal.SIGTERM, earlier) is leave


def test_a_linear_program_stops_with_its_budget_and_can_go_on_under_another():
    budget = Budget(None)
    highs = market_split()
    highs.cbSimplexInterrupt.subscribe(lambda _: budget.cancel())
    assert not solve_linear(highs, budget)
    assert solve_linear(highs, Budget(None))


def drive_in_hindsight():
    instance = read_instance("hundred", customers=12)
    plan = Plan([[customer.id for customer in instance.customers]])
    return simulate(instance, plan, policies="hindsight", scenarios=1, time_limit=600)


def test_ctrl_c_while_a_model_is_built_is_not_logged_as_an_error(monkeypatch, caplog):
    monkeypatch.setattr(hindsight, "_use", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        drive_in_hindsight()
    assert [record for record in caplog.records if record.name.startswith("pyomo")] == []


@pytest.fixture(params=["cbSimplexInterrupt", "cbMipInterrupt"])
def ctrl_c_in_a_model(request, monkeypatch):
    """Once, in the first linear or the first integer program of a Pyomo model."""
    callback = pressing(1)

    def listening(*rows):
        highs = empty_program(*rows)
        getattr(highs, request.param).subscribe(callback)
        return highs

    monkeypatch.setattr(program, "empty_program", listening)


@cache
def optimum_of_25():
    return solve_exact(read_instance("hundred", customers=25), time_limit=600).plan.cost


@pytest.mark.usefixtures("ctrl_c_in_a_model")
class TestCommands:
    def test_hindsight_stops(self):
        with pytest.raises(KeyboardInterrupt):
            drive_in_hindsight()

    def test_crosscheck_stops(self):
        with pytest.raises(KeyboardInterrupt):
            crosscheck(read_instance("small", customers=6), search_time=0.05, time_limit=600)

    def test_exact_keeps_its_plan_and_claims_no_proof(self):
        instance = read_instance("hundred", customers=25)
        start = Plan([[customer.id] for customer in instance.customers])
        certificate = solve_exact(instance, formulation="compact", start=start, time_limit=600)
        assert certificate.status == "feasible"
        assert certificate.lower_bound < optimum_of_25()
