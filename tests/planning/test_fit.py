"""Fitting demands to histories that were drawn from known ones."""

import warnings

import numpy as np
import pytest

from fuzzyvrp import FuzzyDemand, InputError, InputWarning, fit, read_instance, sample_demands
from support import on_a_line

TABLE = "id,name,x,y,windows,phone\ndepot,,0,0,08:00-18:00,\nA,Alder,1,1,,0123\nB,Birch,2,2,09:00-12:00,\n"
HISTORY = "day,customer,demand\n" + "".join(f"{day},A,{10 + day}\n{day},B,{day % 3}\n" for day in range(1, 10))


@pytest.mark.parametrize("correlation", [0, 0.3, 0.7])
def test_many_days_with_gaps_give_the_triangles_and_the_correlation_back(correlation):
    city = read_instance("city", correlation=correlation)
    days = sample_demands(city, 600)
    days[np.random.default_rng(0).random(days.shape) < 0.3] = np.nan
    result = fit(days, city)
    assert result.correlation == pytest.approx(correlation, abs=3 * result.correlation_error + 0.005)
    assert result.correlation_error < 0.02
    for found, true in zip(result.instance.demands[1:], city.demands[1:], strict=True):
        assert vars(found) == pytest.approx(vars(true), abs=0.13 * (true.high - true.low))
    assert (result.inside, result.central) == (pytest.approx(1, abs=0.01), pytest.approx(0.8, abs=0.02))


@pytest.mark.filterwarnings("ignore:.*fewer than 5 days")
@pytest.mark.parametrize("days", [3, 6, 12])
def test_few_days_still_cover_the_days_to_come_as_it_says(days):
    city = read_instance("city")
    results, future = (
        [fit(sample_demands(city, days, seed=seed), city) for seed in range(8)],
        sample_demands(city, 500, seed=99),
    )
    ranges = np.array([[(d.low, d.high) for d in result.instance.demands[1:]] for result in results])
    covered = ((ranges[:, None, :, 0] <= future) & (future <= ranges[:, None, :, 1])).mean()
    assert covered > 0.94
    assert np.mean([result.inside for result in results]) == pytest.approx(covered, abs=0.04)
    assert np.ptp(ranges, axis=2).mean() < 1.4 * np.mean([d.high - d.low for d in city.demands[1:]])


@pytest.mark.filterwarnings("ignore:.*(replace today|overstates)")
def test_a_zero_is_a_demand_and_a_gap_is_not(folder):
    rows = "".join(f"{day},1,{0 if day % 2 else 10}\n{day},2,{'' if day % 2 else 10}\n" for day in range(12))
    (folder / "past.csv").write_text(f"date,id,qty\n{rows}")
    with pytest.warns(InputWarning, match="no order of 3"):
        result = fit("past.csv", on_a_line((1, 1), (2, 1), (3, 7)))
    assert result.orders == (12, 6, 0)
    assert (result.instance.demands[1].low, *result.instance.demands[2:]) == (
        0,
        FuzzyDemand(10, 10, 10),
        FuzzyDemand(7, 7, 7),
    )


def test_the_command_completes_a_table_that_has_no_demands(run, folder):
    (folder / "shops.csv").write_text(TABLE)
    (folder / "past.csv").write_text(HISTORY.replace(",B,", ",birch,") + "9,A,1\n9,gone,4\n")
    result = run("fit past.csv shops.csv --output fitted.csv")
    assert result.status == 0, result.err
    assert all(text in result.err for text in ("lacks: gone", "added up: A on day 9"))
    assert all(text in result.out for text in ("Correlation 0 ±", "held back"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        first, second = read_instance("fitted.csv", capacity=50).customers
    assert first.demand.low <= 11 < first.demand.likely < 20 <= first.demand.high
    assert (first.details, second.windows, second.demand.low) == ((("phone", "0123"),), ((540, 720),), 0)
    assert run("solve fitted.csv").status == 2  # It has not made up a capacity.
    assert run("fit past.csv shops.csv --output shops.csv").status == 2


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        (HISTORY.replace("3,A,13", "3,A,-13"), "past.csv: row 6, column demand"),
        (HISTORY.replace("3,A,13", "3,A,lots"), "'lots' is not a number"),
        ("customer,demand\nA,1\nA,2\n", "needs a column day"),
        ("day,customer,demand\n1,X,1\n", "no order belongs to a customer"),
        ("day,customer,demand\n1,A,1\n", "neither a past order nor a demand in the table for B"),
    ],
)
def test_a_bad_history_is_refused_with_its_cause(run, folder, history, cause):
    (folder / "shops.csv").write_text(TABLE)
    (folder / "past.csv").write_text(history)
    result = run("fit past.csv shops.csv")
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_history_of_the_wrong_shape():
    with pytest.raises(InputError, match="2 columns"):
        fit([[1, 2, 3]], on_a_line((1, 1), (2, 1)))


@pytest.mark.filterwarnings("ignore:.*replace today")
def test_whole_crates_give_triangles_without_further_digits():
    history = np.random.default_rng(0).integers([2, 20, 300], [6, 50, 900], (30, 3)).astype(float)
    small, *others = (one.demand for one in fit(history, on_a_line((1, 1), (2, 1), (3, 1))).instance.customers)
    assert all(amount == round(amount) for demand in others for amount in vars(demand).values())
    assert all(amount == round(amount, 1) for amount in vars(small).values())
    assert (small.low + small.likely + small.high) / 3 == pytest.approx(history[:, 0].mean(), abs=0.17)
