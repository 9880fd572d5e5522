"""Each cut, reduction and bound of branch, cut and price is shown to fire, and to lose no optimum."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from route_support import crowded_instance, optimum_of_short_routes

from fuzzyvrp import Customer, Depot, FuzzyDemand, Instance, Plan, VehicleType, generate, read_instance, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models.fleet import proving as fleet_proving
from fuzzyvrp.models.formulations import prove
from fuzzyvrp.models.proof import Proof
from fuzzyvrp.models.routes import generation, pricing, reduction, relaxation, search, separation, tree
from fuzzyvrp.models.routes.columns import costs_of
from fuzzyvrp.models.routes.cuts import violated_subsets
from fuzzyvrp.models.routes.model import StartRange
from fuzzyvrp.models.routes.network import network_of
from fuzzyvrp.models.routes.pricing import TooManyLabels
from fuzzyvrp.models.routes.proving import load_route_kernels, slack_of
from support import awkward_instance, optimum


@pytest.fixture
def fired(monkeypatch):
    """Counts what has had an effect. Memories are short, so that routes have cycles."""
    load_route_kernels()  # Or its toy proof would be counted.
    counts = Counter()

    def watch(owner, name, effects):
        original = getattr(owner, name)

        def watched(*arguments):
            result = original(*arguments)
            counts.update(effects(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(search.Master, "add_cuts", lambda _, master, cuts: [type(cut).__name__ for cut in cuts])
    watch(search.Master, "add_cuts", lambda _, master, cuts: ["leeway" for cut in cuts if cut.leeway])
    watch(relaxation.Pricer, "price", lambda _, pricer, duals, arcs, effort, most: ["wide"] * (effort == pricing.WIDE))
    watch(generation.ColumnGeneration, "estimate", lambda *_: ["estimated"])
    watch(relaxation.Relaxation, "for_another_thread", lambda *_: ["two nodes"])
    watch(relaxation.Relaxation, "tighten", lambda changed, *_: ["tightened"] * changed)
    watch(relaxation.Pricer, "below", lambda kept, pricer, duals, arcs, _: ["arcs"] * int(kept[0].sum() < arcs.sum()))
    watch(reduction, "_go_over_to", lambda *_: ["enumerated"])
    watch(search, "strongest", lambda split, *_: ["branched", *["by start"] * bool(split[0].starts)])
    watch(search, "arc_bound", lambda found, *_: ["arc bound"] * bool(found))
    watch(search.BranchAndPrice, "_has_too_few_vehicles", lambda is_proven, *_: ["fleet"] * is_proven)
    monkeypatch.setattr(relaxation, "REMEMBERED", 1)
    return counts


def leave_only(method, monkeypatch):
    """Small instances would otherwise all end by enumerating their routes."""
    if method in ("cuts", "branching", "branching by starts"):
        monkeypatch.setattr(reduction.Reduction, "_enumerate", lambda *_: None)
    if method.startswith("branching"):
        monkeypatch.setattr(search, "strengthen", lambda *_: False)
    if method == "branching by starts":  # Those splits come first.
        strongest = search.strongest
        monkeypatch.setattr(search, "strongest", lambda splits, *rest: strongest(splits[:1], *rest))


def alone(instance):
    """A poor plan to start from."""
    return Plan([[customer.id] for customer in instance.customers])


@cache
def optimum_by_trying_all(instance):
    """That is held to brute force elsewhere."""
    return solve_exact(instance, start=alone(instance)).plan.cost


def assert_proves_the_optimum(instance):
    certificate = solve_exact(instance, formulation="routes", start=alone(instance))
    assert certificate.status == "optimal"
    assert certificate.plan.cost == pytest.approx(optimum_of_short_routes(instance, 5))


# Every third instance has no windows, and by branching alone a tree that takes seconds. Two of those are enough.
SEEDS_FOR_BRANCHING = [seed for seed in range(14) if seed not in (3, 9)]
# A node is split by start only where routes pay for waiting.
SEEDS_WITH_WAITING = [seed for seed in range(36) if seed % 2 and seed % 3]


def seeds_for(method):
    return {"branching": SEEDS_FOR_BRANCHING, "branching by starts": SEEDS_WITH_WAITING[:6]}.get(method, range(12))


EFFECTS = {
    "cuts": {"SetRow", "SubsetRow", "tightened"},
    "enumeration": {"enumerated"},
    "branching": {"branched", "arcs"},
    "branching by starts": {"by start", "arcs"},
    "branching among enumerated routes": {"branched", "enumerated"},
}


@pytest.mark.parametrize("method", EFFECTS)
def test_no_optimum_is_lost(method, fired, monkeypatch):
    leave_only(method, monkeypatch)
    for seed in seeds_for(method):
        instance = crowded_instance(seed, 9 if method in ("branching", "branching by starts") else 10)
        best, certificate = (
            optimum_of_short_routes(instance, 5),
            solve_exact(instance, formulation="routes", start=alone(instance), workers=2),
        )
        assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(best))
        assert all(bound <= best + 1e-6 for _, bound in certificate.bound_history)
    assert EFFECTS[method] <= set(fired)


@pytest.mark.parametrize("method", EFFECTS)
@pytest.mark.slow
def test_nor_with_vehicle_types_and_penalties(method, fired, monkeypatch):
    leave_only(method, monkeypatch)
    fleet = [
        VehicleType("small", count=2, capacity=11, distance_cost=1),
        VehicleType("open", count=1, end="none"),
        VehicleType("large"),
    ]
    for seed in seeds_for(method):
        instance = crowded_instance(seed, 6 if method in ("branching", "branching by starts") else 10)
        customers = [replace(one, penalty=45 if one.id % 4 == seed % 5 else None) for one in instance.customers]
        instance = replace(instance, customers=customers, fleet=fleet)
        best = optimum_by_trying_all(instance)
        with monkeypatch.context() as patch:
            patch.setattr(fleet_proving, "MOST_CUSTOMERS", 0)
            certificate = solve_exact(instance, start=alone(instance))
        assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(best))
    assert EFFECTS[method] <= set(fired)


@pytest.mark.parametrize("method", EFFECTS)
@pytest.mark.parametrize("seed", range(100, 115))
def test_nor_on_awkward_instances(seed, method, fired, monkeypatch):
    leave_only(method, monkeypatch)
    instance = awkward_instance(seed, 7)
    prove(problem_of(instance), instance.vehicles or 7, "routes", proof := Proof(), Budget(60))
    assert proof.closed
    assert proof.cost == pytest.approx(optimum(instance))


def test_the_bound_from_arcs_and_ignored_loads_lose_no_optimum(fired, monkeypatch):
    monkeypatch.setattr(search, "_LONG_ROUTE", 0)
    monkeypatch.setattr(search, "_FEWEST_FOR_ARC_BOUND", 0)
    for seed in range(8):
        instance = crowded_instance(seed, 9)
        certificate = solve_exact(instance, formulation="routes", start=alone(instance))
        assert (certificate.status, certificate.plan.cost) == (
            "optimal",
            pytest.approx(optimum_of_short_routes(instance, 5)),
        )
    assert fired["arc bound"] == 8


@pytest.mark.parametrize(("closes", "vehicles"), [(150, 4), (400, 2)])
def test_a_smaller_fleet_is_ruled_out_or_found(closes, vehicles, fired, monkeypatch):
    # Two far groups of three. In the short day a vehicle serves two of a group, so the relaxation needs only three.
    monkeypatch.setattr(relaxation, "REMEMBERED", 6)
    places = [(side * 50, y) for side in (1, -1) for y in range(3)]
    customers = [Customer(n, FuzzyDemand.around(1), x=x, y=y, service=20) for n, (x, y) in enumerate(places, 1)]
    instance = Instance(Depot(x=0, y=0, closes=closes), customers, 3)
    start = Plan([[1, 2], [3], [4, 5], [6]])
    certificate = solve_exact(instance, formulation="routes", start=start)
    assert (certificate.status, len(certificate.plan.routes)) == ("optimal", vehicles)
    assert certificate.plan.cost == pytest.approx(optimum(instance))
    assert bool(fired["fleet"]) == (vehicles == 4)


def test_a_ring_of_five_routes_violates_no_triple_but_a_set_of_five():
    visits = np.eye(5, dtype=int) + np.roll(np.eye(5, dtype=int), 1, axis=0)
    assert violated_subsets(visits, np.full(5, 0.5), 10, 10) == []
    assert violated_subsets(visits, np.full(5, 0.5), 10, 10, with_fives=True) == [(0, 1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("rounding", "prices", "step"),
    [
        ("nearest", {}, 0.1),
        ("nearest", {"distance_cost": 1}, 1),
        ("dimacs", {"distance_cost": 1}, 0.1),
        ("none", {}, 0),
    ],
)
def test_costs_have_a_step_only_if_all_are_whole_multiples_of_it(rounding, prices, step):
    instance = read_instance("small", rounding=rounding, waiting_cost=0, **prices)
    assert slack_of(problem_of(instance)) == pytest.approx(step, rel=0.002)
    assert slack_of(problem_of(instance.with_parameters(waiting_cost=60))) < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_rounded_distances_lose_no_optimum(seed):
    instance = crowded_instance(2 * seed, 10)
    instance = replace(instance, travel=replace(instance.travel, rounding="nearest")).with_parameters(distance_cost=1)
    assert solve_exact(instance, formulation="routes", start=alone(instance)).plan.cost == pytest.approx(
        optimum_of_short_routes(instance, 5)
    )


@pytest.mark.parametrize(("name", "published"), [("R105", 1355.3), ("RC101", 1619.8), ("C101", 827.3)])
@pytest.mark.slow
def test_published_optima_of_a_hundred_customers(name, published, data):
    prices = {"vehicle_cost": 0, "distance_cost": 1, "waiting_cost": 0}
    path = data.parent / "yardsticks" / "solomon" / f"{name}.vrp"
    if not path.is_file():
        pytest.skip("the yardsticks are not beside the data")
    certificate = solve_exact(read_instance(path, rounding="dimacs", **prices), time_limit=300, workers=2)
    assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(published))


@pytest.mark.slow
def test_progress_and_history_end_at_the_result():
    seen = []
    certificate = solve_exact(generate(26, seed=1), time_limit=1, workers=2, progress=lambda *state: seen.append(state))
    assert seen[-1][1:] == (certificate.lower_bound, certificate.plan.cost)
    bounds = [bound for _, bound in certificate.bound_history]
    assert bounds == sorted(bounds)
    assert (bounds[-1], certificate.plan.history[-1][1]) == (
        certificate.lower_bound,
        pytest.approx(certificate.plan.cost),
    )


def test_an_error_in_the_progress_function_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve_exact(generate(60), progress=lambda *_: 1 / 0)


def test_a_bound_that_a_plan_beats_is_withheld(monkeypatch):
    def overshoot(self):
        self._proof.bound = 2 * self._proof.cost

    monkeypatch.setattr(search.BranchAndPrice, "run", overshoot)
    certificate = solve_exact("small", formulation="routes")
    assert (certificate.status, certificate.lower_bound) == ("feasible", 0)


@pytest.mark.slow
def test_a_node_that_waits_for_the_others_loses_no_optimum(fired, monkeypatch):
    leave_only("cuts", monkeypatch)
    monkeypatch.setattr(tree, "_LEAD", 1e-6)
    waits, children = [], search.BranchAndPrice._children
    monkeypatch.setattr(
        search.BranchAndPrice, "_children", lambda *given: waits.append(len(given[-1]) == 1) or children(*given)
    )
    for seed in range(6):
        assert_proves_the_optimum(crowded_instance(seed, 10).with_parameters(vehicle_cost=5))
    assert any(waits)


@pytest.mark.parametrize("method", ["cuts", "enumeration"])
def test_nor_do_the_shortcuts_for_dear_pricing(method, fired, monkeypatch):
    leave_only(method, monkeypatch)
    for module in (generation, pricing):
        monkeypatch.setattr(module, "DEAR", 0)
    monkeypatch.setattr(generation, "_WIDE_SHARE", np.inf)
    monkeypatch.setitem(pricing._MOST_IN_RUN, pricing.WIDE, 1)  # So that wide passes miss routes.
    monkeypatch.setattr(separation, "_WORK_FOR_LEEWAY", 0)
    monkeypatch.setattr(separation, "_LEEWAY", 0.02)
    monkeypatch.setattr(reduction, "_FIRST_TRY", 0.01)
    monkeypatch.setattr(reduction, "_ALWAYS_TRIED_UP_TO", 0)
    for seed in range(6):
        assert_proves_the_optimum(crowded_instance(seed, 10))
    assert {"leeway", "wide", "estimated"} <= set(fired)


def test_nor_do_two_threads_with_a_node_each(fired, monkeypatch):
    leave_only("branching", monkeypatch)
    monkeypatch.setattr(tree, "_LEAD", 1)
    for seed in SEEDS_WITH_WAITING[:4]:
        instance = crowded_instance(seed, 9)
        best = optimum_of_short_routes(instance, 5)
        certificate = solve_exact(instance, formulation="routes", start=alone(instance), workers=2)
        assert (certificate.status, certificate.plan.cost) == ("optimal", pytest.approx(best))
        assert all(bound <= best + 1e-6 for _, bound in certificate.bound_history)
    assert fired["two nodes"]


def test_nor_do_memories_that_grow_slowly(fired, monkeypatch):
    leave_only("cuts", monkeypatch)
    monkeypatch.setattr(relaxation, "_LONG_ROUTE", 0)
    for seed in range(8):
        assert_proves_the_optimum(crowded_instance(seed, 9))
    assert fired["tightened"]


def test_nor_does_a_list_of_routes_below_a_split_by_start(fired, monkeypatch):
    enumeration = reduction.Reduction._enumerate
    leave_only("branching by starts", monkeypatch)
    monkeypatch.setattr(reduction.Reduction, "_enumerate", enumeration)
    set_aside = reduction.Reduction._set_aside
    monkeypatch.setattr(
        reduction.Reduction,
        "_set_aside",
        lambda self, node, *rest: set_aside(self, node, *rest[:-1], rest[-1] if node.part.starts else 0),
    )
    for seed in SEEDS_WITH_WAITING:
        assert_proves_the_optimum(crowded_instance(seed, 10))
    assert fired["by start"] and fired["enumerated"]


def test_a_proof_goes_on_when_there_is_no_room_to_remove_arcs(fired, monkeypatch):
    def overflow(*_):
        fired["overflow"] += 1
        raise TooManyLabels

    monkeypatch.setattr(relaxation.Pricer, "below", overflow)
    for seed in range(6):
        assert_proves_the_optimum(crowded_instance(seed, 9))
    assert fired["overflow"]


def test_a_range_of_starts_makes_a_route_wait_or_rules_it_out():
    customers = [Customer(1, FuzzyDemand.around(1), x=10, y=0, windows=[(0, 20), (50, 60)])]
    network = network_of(problem_of(Instance(Depot(x=0, y=0, closes=100), customers, 1)))
    ranges = [(0, 10), (0, 9), (14, 100), (30, 100), (61, 100)]
    narrowed = [network.within([StartRange(1, *times)]).forward for times in ranges]
    costs = [costs_of(problem, np.array([[1, 0]], np.uint8))[0] for problem in narrowed]
    assert costs == pytest.approx([330, np.inf, 330 + 4 / 4, 330 + 40 / 4, np.inf])
