import numpy as np
import pytest

from fuzzyvrp import audit, generate, solve
from fuzzyvrp.core.compiled.problem import problem_of
from fuzzyvrp.core.compiled.random import stream
from fuzzyvrp.heuristics import moves
from fuzzyvrp.heuristics.igwo import encoding, initial, local_search
from fuzzyvrp.heuristics.igwo.pack import hunt
from support import cost_of_order, on_a_line, optimum

POSITION = np.array([0.33, 0.92, 0.75, 0.21, 0.56, 0.81, 0.08, 0.12, 0.46, 0.88])


def test_the_example_of_section_2_1_1():
    order = encoding.largest_order_value(POSITION)
    assert order.tolist() == [2, 10, 6, 3, 5, 9, 1, 4, 8, 7]
    wolf = encoding.blank_wolf(10)
    wolf.order[:] = order
    encoding.split(problem_of(on_a_line(*((1, demand) for demand in (2, 3, 2, 2, 2, 3, 5, 5, 2, 3)))), wolf)
    assert encoding.routes_of(wolf) == [(2, 10, 6), (3, 5, 9, 1, 4), (8, 7)]


@pytest.mark.parametrize("position", [POSITION, np.zeros(10)])
def test_the_reverse_rule_decodes_to_the_new_order(position):
    order = np.array([10, 2, 5, 1, 4, 3, 6, 9, 8, 7])
    assert (encoding.largest_order_value(encoding.reverse_largest_order_value(position, order)) == order).all()


def test_the_position_update_follows_eqs_18_to_24():
    leaders, wolf = np.array([[1.0], [2.0], [6.0]]), np.array([[4.0]])
    r1, r2 = np.random.default_rng(1).random((2, 3))
    expected = sum(x - (2 * 1.5 * a - 1.5) * abs(2 * c * x - 4) for x, a, c in zip((1, 2, 6), r1, r2, strict=True)) / 3
    assert hunt(leaders, wolf, 1.5, np.random.default_rng(1)).item() == pytest.approx(expected)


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
    instance, wolf, rng = generate(40), encoding.blank_wolf(40), stream(np.random.default_rng(0))
    problem, scratch = problem_of(instance), np.zeros((2, 40), np.int64)
    wolf.order[:] = np.arange(1, 41)
    encoding.split(problem, wolf)
    first = encoding.fitness(wolf, 40)
    for _ in range(20):
        local_search.search_between(problem, wolf, 40, scratch, rng)
        expected = sum(2 * len(route) for route in encoding.routes_of(wolf) if len(route) > 1)
        assert local_search.search_within(problem, wolf, scratch, rng) == expected
    assert sorted(wolf.order) == list(range(1, 41))
    assert (
        first
        > encoding.fitness(wolf, 40)
        == pytest.approx(sum(cost_of_order(instance, r) for r in encoding.routes_of(wolf)))
    )


def test_one_seed_gives_one_plan():
    plans = [solve(generate(30), algorithm="igwo", iterations=20, seed=seed) for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


def test_a_tiny_instance_is_solved_to_optimality():
    assert solve(generate(6), algorithm="igwo", iterations=200).cost == pytest.approx(optimum(generate(6)))


def test_audited_plans_for_every_public_instance_and_alpha(data, public):
    instances = [public(path) for path in (data / "belhaiza").iterdir()]
    instances += [public("cm108", spread=0.25, alpha=tenths / 10) for tenths in range(1, 11)]
    assert [audit(one, solve(one, algorithm="igwo", iterations=10)).ok for one in instances] == [True] * 58
