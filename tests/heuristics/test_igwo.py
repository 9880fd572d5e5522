from itertools import permutations, product
from types import SimpleNamespace

import numpy as np
import pytest

from fuzzyvrp import audit, generate, solve
from fuzzyvrp.heuristics.algorithms import IGWO
from fuzzyvrp.heuristics.igwo import encoding, initial, local_search, screening
from fuzzyvrp.heuristics.igwo.leader import Leader
from fuzzyvrp.heuristics.igwo.pack import Pack, hunt
from fuzzyvrp.kernels import moves
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.kernels.random import stream
from support import awkward_instance, cost_of_order, on_a_line, optimum

POSITION = np.array([0.33, 0.92, 0.75, 0.21, 0.56, 0.81, 0.08, 0.12, 0.46, 0.88])


def test_the_example_of_section_2_1_1():
    order = encoding.largest_order_value(POSITION)
    assert order.tolist() == [2, 10, 6, 3, 5, 9, 1, 4, 8, 7]
    wolf = encoding.decoded(problem_of(on_a_line(*((1, demand) for demand in (2, 3, 2, 2, 2, 3, 5, 5, 2, 3)))), order)
    assert encoding.routes_of(wolf) == [(2, 10, 6), (3, 5, 9, 1, 4), (8, 7)]


def test_a_vehicle_passes_over_customers_that_it_cannot_serve():
    problem = problem_of(on_a_line((9, 6), (1, 6), (2, 1, [(0, 5)]), (3, 4), (4, 1)))
    assert encoding.routes_of(encoding.decoded(problem, np.arange(1, 6))) == [(1, 4), (2, 3, 5)]


@pytest.mark.parametrize("position", [POSITION, np.zeros(10)])
def test_the_reverse_rule_decodes_to_the_new_order(position):
    order = np.array([10, 2, 5, 1, 4, 3, 6, 9, 8, 7])
    assert (encoding.largest_order_value(encoding.reverse_largest_order_value(position, order)) == order).all()


def test_the_position_update_follows_eqs_18_to_24():
    positions, a = np.random.default_rng(0).normal(size=(7, 5)), 1.5
    leaders, wolves = positions[:3], positions[3:]
    r1, r2 = np.random.default_rng(1).random((2, 3, 4, 5))
    moved = hunt(leaders, wolves, a, np.random.default_rng(1))
    for wolf, customer in np.ndindex(4, 5):
        total = 0
        for leader in range(3):
            target = leaders[leader, customer]
            distance = abs(2 * r2[leader, wolf, customer] * target - wolves[wolf, customer])
            total += target - (2 * a * r1[leader, wolf, customer] - a) * distance
        assert moved[wolf, customer] == pytest.approx(total / 3)


def test_the_coefficient_a_falls_from_2_to_0_over_the_budget(monkeypatch):
    seen = []
    monkeypatch.setattr(Pack, "follow_leaders", lambda pack, a: seen.append(a))
    solve(generate(6), algorithm="igwo", iterations=4)
    assert seen[-4:] == [2, 1.5, 1, 0.5]


@pytest.mark.parametrize("seed", range(5))
def test_a_leader_is_split_anew_with_its_shortest_route_last(seed):
    problem = problem_of(on_a_line((1, 5), (2, 5), (3, 10), (4, 5), (5, 5), (6, 5), (7, 5)))
    leader = Leader(problem, np.arange(1, 8), 7, np.random.default_rng(seed), IGWO())
    assert leader._joined_routes()[-1] == 3


@pytest.mark.parametrize("seed", range(12))
def test_a_split_costs_its_routes_and_is_cut_short_only_above_the_ceiling(seed):
    instance = awkward_instance(seed, 8)
    problem, customers = problem_of(instance), len(instance.customers)
    orders = encoding.largest_order_value(np.random.default_rng(seed).random((20, customers)))
    space, whole, cut = (encoding.blank_wolf(customers), np.zeros(customers, np.int64)), np.zeros(20), np.zeros(20)
    encoding.evaluate(problem, orders, customers, np.inf, *space, whole)
    for order, value in zip(orders, whole, strict=True):
        routes = encoding.routes_of(encoding.decoded(problem, order))
        costs = [min(cost_of_order(instance, route), encoding.BROKEN_RULE * len(route)) for route in routes]
        assert value == pytest.approx(sum(costs))
    ceiling = np.median(whole)
    encoding.evaluate(problem, orders, customers, ceiling, *space, cut)
    assert ((cut == whole) | ((whole > ceiling) & np.isinf(cut))).all()


def test_spent_leaders_fall_back_into_the_pack_but_alpha_stays():
    instance = generate(15, seed=1)
    rng, problem = np.random.default_rng(0), problem_of(instance)
    pack = Pack(problem, SimpleNamespace(fleet=15, offer=lambda routes: None), rng, IGWO())
    best, betas = [], []
    for _ in range(300):
        pack.follow_leaders(a=1.0)
        pack.improve_leaders()
        assert [leader.fitness for leader in pack.leaders] == sorted(pack.fitness)[:3]
        best.append(pack.fitness[0])
        betas.append(pack.fitness[1])
    assert best == sorted(best, reverse=True)
    assert betas != sorted(betas, reverse=True)


@pytest.mark.parametrize(("rule", "expected"), [(initial.NEAREST, [1, 2, 3]), (initial.LEAST_WAITING, [3, 2, 1])])
def test_the_initial_rules(rule, expected):
    problem, order = problem_of(on_a_line((1, 1, [(90, 500)]), (2, 1, [(50, 500)]), (3, 1))), np.zeros(3, np.int64)
    initial.build_order(problem, rule, order, stream(np.random.default_rng(0)))
    assert order.tolist() == expected


@pytest.mark.parametrize(
    ("move", "i", "j", "expected"),
    [
        (moves.SWAP_APART, 0, 3, "3120"),
        (moves.INSERT, 0, 2, "2013"),
        (moves.INSERT, 3, 1, "0231"),
        (moves.REVERSE, 3, 0, "3210"),
    ],
)
def test_the_within_route_moves(move, i, j, expected):
    moves.apply_move(stops := np.arange(4), move, i, j)
    assert "".join(map(str, stops)) == expected


def test_local_search_keeps_its_books_and_makes_the_published_number_of_moves():
    instance, rng = generate(40), stream(np.random.default_rng(0))
    problem, scratch = problem_of(instance), np.zeros((2, 40), np.int64)
    wolf = encoding.decoded(problem, np.arange(1, 41))
    first = encoding.fitness(wolf, 40)
    for _ in range(20):
        local_search.search_between(problem, wolf, 40, 3.0, 2.0, scratch, rng)
        expected = sum(2 * len(route) for route in encoding.routes_of(wolf) if len(route) > 1)
        assert local_search.search_within(problem, wolf, 2.0, scratch, rng) == expected
    assert sorted(wolf.order) == list(range(1, 41))
    assert (
        first
        > encoding.fitness(wolf, 40)
        == pytest.approx(sum(cost_of_order(instance, r) for r in encoding.routes_of(wolf)))
    )


@pytest.mark.parametrize("seed", range(6))
def test_screening_knows_the_distance_that_a_move_adds(seed):
    instance, stops = awkward_instance(seed, 8, roads_missing=False), np.array([3, 1, 4, 6, 2])
    problem = problem_of(instance)

    def added_by(changed):
        return sum(km for km, _ in instance.legs([0, *changed, 0])) - sum(km for km, _ in instance.legs([0, *stops, 0]))

    for move, (i, j) in product(range(4), permutations(range(5), 2)):
        if move >= moves.INSERT or (abs(i - j) == 1) == (move == moves.SWAP_ADJACENT):
            moves.apply_move(changed := stops.copy(), move, i, j)
            assert screening.within_route_detour(problem, stops, move, i, j) == pytest.approx(added_by(changed))
    for first, count, string in product(range(4), range(3), ([], [7], [8, 5])):
        detour = screening.replacement_detour(problem, stops, first, count, np.array(string, np.int64))
        assert detour == pytest.approx(added_by([*stops[:first], *string, *stops[first + count :]]))


@pytest.mark.slow
def test_the_leaders_do_not_freeze(public):
    plan = solve(public("cm108", spread=0.25, alpha=0.5), algorithm="igwo", iterations=4000)
    assert plan.cost < 1.1 * 4746.3  # The mean of Table 2. Leaders that are never split anew stay 22% above it.


def test_one_seed_gives_one_plan():
    plans = [solve(generate(30), algorithm="igwo", iterations=20, seed=seed) for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


def test_a_tiny_instance_is_solved_to_optimality():
    assert solve(generate(6), algorithm="igwo", iterations=200).cost == pytest.approx(optimum(generate(6)))


@pytest.mark.slow
def test_audited_plans_for_every_public_instance_and_alpha(data, public):
    instances = [public(path) for path in (data / "belhaiza").iterdir()]
    instances += [public("cm108", spread=0.25, alpha=tenths / 10) for tenths in range(1, 11)]
    assert [audit(one, solve(one, algorithm="igwo", iterations=10)).ok for one in instances] == [True] * 58
