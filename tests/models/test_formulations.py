import math

import highspy
import pyomo.environ as pyo
import pytest

from fuzzyvrp import InfeasibleError, InputError, Travel, build_model, generate, read_instance, solve_exact, write_model
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models import proof
from fuzzyvrp.models.bounds import fleet_of, least_cost, most_cost
from fuzzyvrp.models.formulations import prove
from fuzzyvrp.models.obstacles import obstacles
from support import awkward_instance, on_a_line, optimum


def unaided(instance, formulation, budget=None):
    """The proof from no starting plan, so that the formulation has to find the optimum itself."""
    problem = problem_of(instance)
    if obstacles(instance, problem):
        return proof.Proof(bound=math.inf)
    prove(problem, fleet_of(instance), formulation, found := proof.Proof(), budget or Budget(120))
    return found


@pytest.mark.parametrize("formulation", ["paper", "compact", "routes", "auto"])
@pytest.mark.parametrize("seed", range(60))
def test_formulations_equal_brute_force(formulation, seed):
    size = 1 + seed % 6
    if formulation == "paper" and seed in (11, 23, 35):  # With six customers each of these takes seconds.
        size = 5
    instance = awkward_instance(seed, size)
    best, found = optimum(instance), unaided(instance, formulation)
    assert found.closed
    assert found.cost == pytest.approx(best)
    assert best == math.inf or least_cost(problem_of(instance)) <= best + 1e-9 < most_cost(problem_of(instance))


@pytest.mark.parametrize("formulation", ["paper", "compact", "routes", "auto"])
@pytest.mark.parametrize(("alpha", "vehicles"), [(0.2, 1), (0.45, 2), (0.5, 2), (0.7, 2), (0.9, 4)])
def test_capacity_binds_on_both_sides_of_one_half(formulation, alpha, vehicles):
    instance = on_a_line(*((x, (1, 3, 6)) for x in (1, 2, 3, 4)), alpha=alpha)
    found = unaided(instance, formulation)
    assert (len(found.routes), found.cost) == (vehicles, pytest.approx(optimum(instance)))


class Countdown(Budget):
    """Ends after being consulted so many times, so that a proof is cut at a repeatable point."""

    def __init__(self, times):
        super().__init__(120)
        self.times = times

    @property
    def cancelled(self):
        self.times -= 1
        return self.times < 0


def test_a_proof_cut_short_at_any_point_has_a_valid_bound():
    instance = generate(16, seed=4).with_parameters(capacity=90)
    best = unaided(instance, "routes").cost
    proofs = [unaided(instance, "routes", Countdown(times)) for times in range(1, 200, 9)]
    assert all(found.bound <= best + 1e-6 <= found.cost + 2e-6 for found in proofs)
    assert not proofs[0].closed
    assert len({round(found.bound, 3) for found in proofs}) > 1


def test_the_memory_cap_ends_a_proof(monkeypatch):
    monkeypatch.setattr(proof, "MEMORY_CAP", -(2**40))
    certificate = solve_exact(generate(12))
    assert certificate.status == "feasible"
    assert "memory cap" in certificate.note


@pytest.mark.parametrize("formulation", ["paper", "compact", "routes", "auto"])
def test_customers_at_one_spot_form_no_subtour(formulation):
    assert unaided(on_a_line((1, 0), (50, 0), (50, 0), (50, 0)), formulation).cost == pytest.approx(450)


@pytest.mark.parametrize("formulation", ["paper", "compact", "routes"])
def test_a_customer_that_only_a_detour_reaches(formulation):
    roads = Travel(distance=[[0, 1, 99], [1, 0, 1], [1, 1, 0]])
    certificate = solve_exact(on_a_line((0, 1), (0, 1, [(0, 5)]), travel=roads), formulation=formulation)
    assert (certificate.status, certificate.plan.routes) == ("optimal", ((1, 2),))


@pytest.mark.parametrize("formulation", ["paper", "compact", "routes"])
def test_infeasibility_that_takes_a_proof(formulation):
    certificate = solve_exact(on_a_line((9, 1, [(9, 10)]), (-9, 1, [(9, 10)]), vehicles=1), formulation=formulation)
    assert (certificate.status, certificate.plan, certificate.lower_bound) == ("infeasible", None, math.inf)


@pytest.mark.parametrize("formulation", ["paper", "compact"])
def test_the_only_way_home_passes_a_customer_whose_load_does_not_fit_as_well(formulation):
    roads = Travel(distance=[[0, 1, 1], [1, 0, 1], [math.inf, 1, 0]])
    instance = on_a_line((0, 6), (0, 6), travel=roads).with_parameters(capacity=10)
    assert solve_exact(instance, formulation=formulation, time_limit=1).status == "infeasible"
    with pytest.raises(InfeasibleError, match="no route can both come"):
        build_model(instance, formulation=formulation)


@pytest.mark.parametrize(("formulation", "size"), [("paper", 60), ("compact", 60), ("routes", 300)])
def test_beyond_reach_there_is_still_a_plan_and_a_bound(formulation, size):
    certificate = solve_exact(generate(size), formulation=formulation, time_limit=0.5)
    assert certificate.status == "feasible"
    assert 0 < certificate.lower_bound < certificate.plan.cost


@pytest.mark.slow
def test_the_optima_of_twelve_customers(public, reference):
    for row in reference("optimal-12.jsonl"):
        certificate = solve_exact(public(row["name"], customers=12, spread=0.25))
        assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(row["cost"], abs=1e-5))


@pytest.mark.parametrize("formulation", ["paper", "compact"])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_written_model_has_the_same_optimum(folder, suffix, formulation):
    instance = read_instance("small", customers=4, vehicles=2, capacity=45)
    write_model(f"model.{suffix}", build_model(instance, formulation=formulation))
    highs = highspy.Highs()
    highs.readModel(f"model.{suffix}")
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(optimum(instance))
    assert "eq8_credibility" in (folder / f"model.{suffix}").read_text()


def test_users_can_extend_the_model():
    model = build_model(on_a_line((1, 1), (2, 1)))
    model.apart = pyo.Constraint(model.K, rule=lambda m, k: m.y[1, k] + m.y[2, k] <= 1)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.eq2_cost) == pytest.approx(609)
    with pytest.raises(InputError, match="more than the limit"):
        build_model(generate(200))


def test_users_can_extend_the_compact_model():
    model = build_model(on_a_line((1, 1), (2, 1, [(0, 5), (60, 100)])), formulation="compact")
    solver = pyo.SolverFactory("highs")
    solver.solve(model)
    assert pyo.value(model.eq2_cost) == pytest.approx(306)
    model.not_before = pyo.Constraint(expr=model.start[2] >= 62)  # An hour after the earliest arrival.
    model.nearer_first = pyo.Constraint(expr=model.start[1] <= model.start[2])
    solver.solve(model)
    assert pyo.value(model.eq2_cost) == pytest.approx(321)
    model.apart = pyo.Constraint(expr=model.vehicles == 2)
    solver.solve(model)
    assert pyo.value(model.eq2_cost) == pytest.approx(624)
    with pytest.raises(InputError, match="formulation must be paper or compact"):
        build_model(generate(3), formulation="routes")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_the_compact_model_keeps_the_optimum_under_any_upper_bound_that_holds(seed):
    instance = generate(6 if seed < 2 else 5, seed=seed)
    best = optimum(instance)
    for upper_bound in (None, best, 1.2 * best):
        model = build_model(instance, formulation="compact", upper_bound=upper_bound)
        pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
        assert pyo.value(model.eq2_cost) == pytest.approx(best)
