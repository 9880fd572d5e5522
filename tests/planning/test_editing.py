"""Plans that are changed by hand, or searched around locked routes, or stopped from outside."""

import threading
from itertools import chain

import pytest
from fleet_support import everyday_rules, mixed_rules

from fuzzyvrp import InputError, NoPlanFoundError, Plan, audit, move_stop, read_instance, read_plan, solve


@pytest.fixture(scope="module")
def city():
    return read_instance("city")


@pytest.fixture(scope="module")
def plan(city):
    return solve(city, iterations=500)


def test_a_stop_goes_where_it_is_put_and_nothing_else_moves(city, plan):
    customer = plan.routes[0][1]
    moved = move_stop(city, plan, customer, 2, 2)
    assert list(moved.routes[1]) == [plan.routes[1][0], customer, *plan.routes[1][1:]]
    assert moved.routes[2:] == plan.routes[2:]
    assert move_stop(city, moved, customer, 1, 2).routes == plan.routes
    assert list(move_stop(city, plan, customer, len(plan.routes) + 1).routes[-1]) == [customer]
    assert [one.kind for one in audit(city, move_stop(city, plan, customer, None)).violations] == ["missing"]


def test_without_a_position_it_takes_the_best(city, plan):
    def rank(moved):
        checked = audit(city, moved)
        return len(checked.violations), round(checked.cost, 6)

    for customer in plan.routes[0]:
        every = [move_stop(city, plan, customer, 2, position) for position in range(1, len(plan.routes[1]) + 2)]
        assert rank(move_stop(city, plan, customer, 2)) == min(map(rank, every))


def test_an_emptied_route_keeps_the_numbers_of_the_others(city):
    first, second = (one.id for one in city.customers[:2])
    assert list(map(list, move_stop(city, Plan([[first], [second]]), first, 2, 1).routes)) == [[], [first, second]]


@pytest.mark.parametrize(
    ("move", "cause"), [(("nobody", 1), "unknown"), (("007", 99), "route"), (("007", 1, 0), "position")]
)
def test_a_move_that_means_nothing_is_refused(city, plan, move, cause):
    with pytest.raises(InputError, match=cause):
        move_stop(city, plan, *move)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules])
def test_under_any_rules_a_locked_route_stays_and_a_moved_stop_can_be_audited(rules, seed):
    instance = rules(seed, 7).with_parameters(partial=True)
    start = solve(instance, iterations=100)
    if not start.routes:
        assert len(start.unserved) == 7
        return
    last = len(start.routes)
    improved = solve(instance, iterations=200, start=start, locked=[last])
    assert audit(instance, improved).ok
    assert (improved.routes[last - 1], improved.assignments[last - 1]) == (start.routes[-1], start.assignments[-1])
    assert len(improved.unserved) < len(start.unserved) or improved.cost <= start.cost + 1e-6

    moved = move_stop(instance, start, start.routes[0][0], last, 1)
    assert sorted(chain(*moved.routes)) == sorted(chain(*start.routes))
    assert not {"missing", "repeated", "unknown", "cost"} & {one.kind for one in audit(instance, moved).violations}


def test_the_command_improves_all_but_the_locked_routes(run, folder):
    singles = [[one.id] for one in read_instance("city").customers]
    (folder / "start.json").write_text(f'{{"routes": {singles}}}'.replace("'", '"'))
    assert run("solve city --start start.json --lock 2 --lock 3 --iterations 500 --output plan.json").status == 0
    routes = read_plan("plan.json").routes
    assert list(map(list, routes[1:3])) == singles[1:3] and len(routes) <= 8
    assert "need the plan to start from" in run("solve city --lock 1").err


def test_locks_that_cannot_hold_are_refused(city, plan):
    everybody = Plan([list(chain(*plan.routes))])
    with pytest.raises(InputError, match="breaks a rule cannot be locked"):
        solve(city, iterations=10, start=everybody, locked=[1])
    with pytest.raises(NoPlanFoundError, match="leave no plan"):
        solve(city.with_parameters(vehicles=1), iterations=10, start=Plan(plan.routes[:1]), locked=[1])


@pytest.mark.parametrize("options", [{}, {"algorithm": "igwo"}, {"objective": "expected", "policy": "dtd"}])
def test_a_search_shows_its_plans_and_ends_when_told(city, options):
    stop = threading.Event()
    shown = []
    ended = solve(city, time_limit=600, stop=stop, on_plan=lambda plan: (shown.append(plan), stop.set()), **options)
    assert audit(city, shown[0]).ok and audit(city, ended).ok
