"""No optimum and no bound depends on the clock, the units, the order or the names, or on the starting plan."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from fuzzyvrp import InputWarning, Plan, Travel, build_model, generate, read_instance, solve, solve_exact
from fuzzyvrp.models.highs import Solved
from fuzzyvrp.models.program import Program
from support import CASES, DISGUISES, awkward_instance, on_a_line, optimum

PYOMO_MODELS = ["paper", "compact"]
FORMULATIONS = [*PYOMO_MODELS, "routes"]


def singles(instance):
    return Plan([[customer.id] for customer in instance.customers])


@pytest.mark.parametrize("formulation", [*FORMULATIONS, "auto"])
def test_the_late_clock(formulation):
    instance = read_instance(CASES / "late-clock.json")
    early = replace(instance, depot=replace(instance.depot, opens=0, closes=1000))
    moved = [replace(c, windows=[(max(0, a - 50_000), b - 50_000) for a, b in c.windows]) for c in early.customers]
    large = DISGUISES["large numbers"][0](replace(early, customers=moved))
    for same, factor in ((instance, 1), (large, 1e5)):
        certificate = solve_exact(same, formulation=formulation, start=singles(same))
        assert (certificate.status, certificate.plan.cost / factor) == ("optimal", pytest.approx(999.85, abs=0.005))


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("formulation", [*FORMULATIONS, "auto"])
@pytest.mark.parametrize("seed", range(300, 306))
def test_proofs_from_a_poor_plan(seed, formulation, disguise):
    instance, (change, factor) = awkward_instance(seed, 5), DISGUISES[disguise]
    best, same = optimum(instance) * factor, change(instance)
    certificate = solve_exact(same, formulation=formulation, start=singles(same))
    assert certificate.status == ("optimal" if best < math.inf else "infeasible")
    assert certificate.lower_bound == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("disguise", DISGUISES)
def test_branch_and_price_beyond_brute_force(disguise):
    """Against trying every route."""
    instance, (change, factor) = generate(12, seed=5).with_parameters(capacity=70), DISGUISES[disguise]
    same = change(instance)
    bound = solve_exact(same, formulation="routes", start=singles(same)).lower_bound
    assert bound == pytest.approx(solve_exact(instance).plan.cost * factor, rel=1e-8)


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize(("algorithm", "iterations"), [("hybrid", 10_000), ("igwo", 150)])
@pytest.mark.parametrize("seed", range(3))
def test_searches(seed, algorithm, iterations, disguise):
    instance, (change, factor) = generate(6, seed=seed).with_parameters(capacity=60), DISGUISES[disguise]
    same = change(instance)
    plan = solve(
        same, algorithm=algorithm, iterations=iterations, start=singles(same) if algorithm == "hybrid" else None
    )
    assert plan.cost == pytest.approx(optimum(instance) * factor, rel=1e-8)


@pytest.mark.parametrize("formulation", [*FORMULATIONS, "auto"])
def test_a_start_on_a_road_that_is_only_marked_as_missing(formulation):
    roads = np.random.default_rng(3).uniform(1, 1.001, (6, 6))
    roads[0, 1] = 1e9
    instance = on_a_line(*[(0, 1)] * 5, travel=Travel(distance=roads, duration=np.ones((6, 6))))
    certificate = solve_exact(instance, formulation=formulation, start=singles(instance))
    assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(optimum(instance), rel=1e-9))


@pytest.mark.parametrize("formulation", PYOMO_MODELS)
def test_too_wide_a_range_withholds_the_bound_and_says_why(formulation):
    instance = on_a_line((1, 1), (2, 1, [(9e7, 9e7 + 5)]), (3, 1), closes=math.inf)
    by_arcs, by_routes = (solve_exact(instance, formulation=one) for one in (formulation, "routes"))
    assert (by_arcs.status, by_routes.status) == ("feasible", "optimal")
    assert by_arcs.lower_bound < by_routes.lower_bound == pytest.approx(optimum(instance), rel=1e-9)
    assert "too wide a range" in by_arcs.note
    with pytest.warns(InputWarning, match="too wide a range"):
        build_model(instance, formulation=formulation)


@pytest.mark.parametrize("formulation", PYOMO_MODELS)
def test_a_solver_that_rules_out_the_known_plan_is_not_believed(monkeypatch, formulation):
    monkeypatch.setattr(Program, "solve", lambda _, budget, cutoff, *__, **___: Solved(None, cutoff))
    instance = generate(4)
    certificate = solve_exact(instance, formulation=formulation, start=singles(instance))
    assert (certificate.status, "withheld" in certificate.note) == ("feasible", True)
    assert certificate.lower_bound < optimum(instance)


def test_the_users_model_keeps_clock_times_on_a_late_clock():
    model = build_model(replace(read_instance(CASES / "late-clock.json"), vehicles=2))
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.eq2_cost) == pytest.approx(999.85, abs=0.005)
    assert 50_155 <= sum(pyo.value(model.a[5, k] + model.w[5, k]) for k in model.K) + 1e-5 <= 50_619
    assert pyo.value(model.b[1]) == 50_000
