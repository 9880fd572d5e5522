import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, InputError, Instance, Travel
from fuzzyvrp.core.places import merge_windows
from support import on_a_line


@pytest.mark.parametrize(("room", "expected"), [(1, 0), (2, 0), (3, 0.25), (4, 0.5), (6, 0.75), (8, 1), (9, 1)])
def test_credibility_by_hand(room, expected):
    assert FuzzyDemand(2, 4, 8).credibility(room) == expected


@given(st.lists(st.integers(0, 50), min_size=3, max_size=3), st.floats(0.01, 1), st.floats(0, 60))
def test_linear_form_agrees_with_the_definition(corners, alpha, capacity):
    demand = FuzzyDemand(*sorted(corners))
    assume(abs(demand.weight(alpha) - capacity) > 1e-9)
    assert (demand.weight(alpha) <= capacity) == (demand.credibility(capacity) >= alpha)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 8)), max_size=6))
def test_windows_mean_their_union(spans):
    given_windows = [(start, start + length) for start, length in spans]
    merged = merge_windows(given_windows)
    for time in np.arange(0, 40, 0.5):
        assert sum(a <= time <= b for a, b in merged) == any(a <= time <= b for a, b in given_windows)
    assert list(merged) == sorted(merged)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: FuzzyDemand(5, 4, 3), "low is 5"),
        (lambda: FuzzyDemand(0, math.nan, 1), "must be a number"),
        (lambda: Customer(1, FuzzyDemand.around(1), windows=[(5, 4)]), "ends before it starts"),
        (lambda: Customer(1, 7), "FuzzyDemand"),
        (lambda: Costs(vehicle=-1), "vehicle cost"),
        (lambda: on_a_line((1, 1), alpha=0), "alpha"),
        (lambda: on_a_line((1, 1), alpha=1.01), "alpha"),
        (lambda: on_a_line((1, 1), vehicles=0), "vehicles"),
        (lambda: on_a_line(), "no customers"),
        (lambda: on_a_line((1, 1)).with_parameters(colour=1), "unknown parameter"),
        (lambda: on_a_line((1, 1)).with_parameters(customers=2), "at most 1"),
        (lambda: Instance(Depot(x=0, y=0), [Customer("0", FuzzyDemand.around(1), x=1, y=1)], 5), "repeated"),
        (lambda: Instance(Depot(), [Customer(1, FuzzyDemand.around(1))], 5), "no coordinates"),
        (lambda: Travel(distance=[[0, math.nan], [1, 0]]), "row 1, column 2"),
        (lambda: Travel(distance=[[0, 1]]), "square"),
    ],
)
def test_bad_values_name_their_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_spread_widens_only_crisp_demands():
    instance = on_a_line((1, 8), (2, (1, 2, 9)), spread=0.25)
    assert instance.demands[1:] == (FuzzyDemand(6, 8, 10), FuzzyDemand(1, 2, 9))


def test_a_degree_on_the_equator_and_its_duration():
    instance = on_a_line((1, 1), travel=Travel(geographic=True, speed=30))
    assert instance.distance[0, 1] == pytest.approx(111.195, abs=1e-3)
    assert instance.legs([0, 1]) == [(instance.distance[0, 1], 2 * instance.distance[0, 1])]


def test_the_first_customers_keep_their_corner_of_the_matrices():
    matrix = np.arange(9.0).reshape(3, 3)
    whole = on_a_line((1, 1), (2, 1), travel=Travel(distance=matrix, duration=2 * matrix))
    cut = whole.with_parameters(customers=1)
    assert cut.duration.tolist() == [[0, 2], [6, 0]]
    assert (whole.parameters["customers"], cut.parameters["customers"]) == (None, 1)
    assert pickle.loads(pickle.dumps(cut)) == cut
