"""Fitting ratios and days of the week to histories that are drawn here, with none of the package's code."""

import datetime as dt
import warnings
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest

from fuzzyvrp import FuzzyDemand, InputError, InputWarning, fit, read_demands, read_instance
from fuzzyvrp.core.history import ordered_amounts
from fuzzyvrp.uncertainty.fitting.weekdays import levels_of
from support import on_a_line

MONDAY = dt.date(2031, 1, 6)
TODAY = "id,x,y,demand\ndepot,0,0,\nA,3,4,90\n"
quietly = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
pytestmark = pytest.mark.usefixtures("folder")


def working_days(weeks):
    return [MONDAY + dt.timedelta(7 * week + day) for week in range(weeks) for day in range(5)]


def customers(orders, weekday=None):
    instance = on_a_line(*enumerate(orders, 1))
    return replace(instance, capacity=1e4, date=None if weekday is None else MONDAY + dt.timedelta(700 + weekday))


def write(delivered, ordered=None, path="past.csv"):
    """Both have a row for each working day, and NaN in `delivered` leaves a row out."""
    dates = working_days(len(delivered))
    rows = [
        f"{dates[day]:%d.%m.%Y},{column + 1},{amount:g}" + ("" if ordered is None else f",{ordered[day, column]:g}")
        for (day, column), amount in np.ndenumerate(delivered)
        if amount == amount
    ]
    titles = "Delivery date,Customer No,Qty delivered" + ("" if ordered is None else ",Qty ordered")
    Path(path).write_text("\n".join([titles, *rows]) + "\n")
    return path


def ranges(result):
    return np.array([astuple(one.demand) for one in result.instance.customers]).T


def test_a_demand_is_todays_order_times_the_customers_ratio():
    rng = np.random.default_rng(0)
    true = np.array([(0.5, 0.7, 0.8), (0.9, 1.0, 1.1), (1.0, 1.1, 1.6)])
    ordered = rng.integers(200, 400, (200, 3))
    result = fit(write(np.round(ordered * rng.triangular(*true.T, (200, 3))), ordered), customers([90, 1000, 20]))
    assert np.abs(ranges(result).T / [[90], [1000], [20]] - true).max() < 0.06
    assert (result.ordered, result.weeks, result.held_back) == ((90, 1000, 20), 40, 600)
    assert (result.inside, result.central) == (pytest.approx(1, abs=0.02), pytest.approx(0.8, abs=0.04))


@quietly
@pytest.mark.parametrize("days", [1, 3, 15])
def test_the_ranges_cover_the_deliveries_to_come_as_it_says(days):
    rng = np.random.default_rng(days)
    usual, today = rng.normal(1.1, 0.1, 120), rng.integers(20, 90, 120)
    ordered = rng.integers(10, 50, (days, 120))
    delivered = np.round(ordered * rng.normal(usual, 0.08, ordered.shape))
    delivered[:, :60] = np.nan  # New customers.
    result = fit(write(delivered, ordered), customers(today))
    low, _, high = ranges(result)
    real = np.round(today * rng.normal(usual, 0.08, (300, 120)))
    is_inside = (low <= real) & (real <= high)
    assert min(is_inside[:, :60].mean(), is_inside[:, 60:].mean()) > 0.93
    assert result.inside == (None if days == 1 else pytest.approx(is_inside.mean(), abs=0.04))
    assert ((high - low) / today)[60:].mean() < (0.8 if days == 1 else 0.55)  # The truth spans 0.39 so.


def test_a_short_history_borrows_from_the_rest_even_from_those_without_an_order_today():
    rng = np.random.default_rng(0)
    ordered = np.full((20, 30), 100)
    delivered = np.round(rng.normal(120, 10, ordered.shape))
    delivered[:, :2] = np.nan
    delivered[0, 0] = 100
    delivered[:, 2] -= 50  # One that has shown that it is unlike the others.
    with pytest.warns(InputWarning) as caught:
        result = fit(write(delivered, ordered), customers([100, 100, 100]))
    once, never, apart = ranges(result).mean(axis=0)
    assert 105 < once < never == pytest.approx(119, abs=3)
    assert apart == pytest.approx(delivered[:, 2].mean(), abs=1.5)
    assert "fewer than 5 days of 1, 2," in str(caught[-1].message)


def test_rare_slips_are_named_and_do_not_shape_the_range_but_a_habit_does():
    ordered = np.full((30, 3), 20)
    delivered = np.random.default_rng(0).integers(19, 22, ordered.shape).astype(float)
    delivered[4, 0], delivered[9, 1], delivered[::3, 2] = 200, 0, 0
    with pytest.warns(InputWarning, match=r"1 \(200 for 20 on 2031-01-10\), 2 \(0 for 20 on 2031-01-17\)$"):
        result = fit(write(delivered, ordered), customers([20, 20, 20]))
    low, _, high = ranges(result)
    assert (min(low[:2]) > 13, max(high[:2]) < 27, low[2]) == (True, True, 0)
    assert result.inside <= 88 / 90  # The check is not spared them.


def test_deliveries_that_never_pass_their_orders_give_no_range_above_them():
    rng = np.random.default_rng(0)
    ordered = rng.integers(20, 40, (30, 10))
    delivered = np.where(rng.random(ordered.shape) < 0.85, ordered, np.round(0.75 * ordered))
    low, likely, high = ranges(fit(write(delivered, ordered), customers([100] * 10)))
    assert (set(likely), set(high), np.median(low)) == ({100}, {100}, pytest.approx(74, abs=2))


def test_a_fitted_table_keeps_its_orders_and_fits_again_to_the_same(run):
    ordered = np.full((20, 1), 10)
    write(np.resize([12, 13, 14, 15], (20, 1)), ordered)
    Path("today.csv").write_text(TODAY.replace("A", "1"))
    assert "For 90 ordered, expect 12" in run("fit past.csv today.csv -o once.csv").out
    again = run("fit past.csv once.csv -o twice.csv")
    assert "warning" not in again.err, again.err
    assert Path("twice.csv").read_text() == Path("once.csv").read_text()
    assert ordered_amounts(read_instance("twice.csv", capacity=500)) == [90]


def test_the_parts_of_a_split_order_share_it():
    whole, part, other = customers([60, 30, 7]).customers
    parts = [
        replace(whole, id="A", details={"ordered": "60"}),
        replace(part, id="A#2", demand=FuzzyDemand(20, 30, 40), details={"ordered": "60"}),
        replace(other, id="B#2", details={"ordered": "5"}),
    ]
    instance = replace(customers([1]), customers=parts)
    assert ordered_amounts(instance) == pytest.approx([40, 20, 7])
    with pytest.warns(InputWarning) as caught:
        fit([[1, 2, 3]], instance)
    assert str(caught[0].message).startswith("A#2 were fitted as customers of their own")


def test_too_few_ratios_leave_the_orders_alone():
    with pytest.warns(InputWarning, match="fewer than 3 deliveries with their orders, so today's stay as they are"):
        result = fit(write(np.array([[5], [7]]), np.array([[10], [10]])), customers([90]))
    assert result.instance.demands[1] == FuzzyDemand(90, 90, 90)


def test_an_order_that_past_amounts_replace_is_named_and_kept(run):
    Path("today.csv").write_text(TODAY)
    rows = "".join(f"0{day}.01.2027,A,{amount}\n" for day, amount in enumerate((10, 12, 11, 9, 13), 4))
    Path("past.csv").write_text(f"Delivery date,Customer No,Qty delivered\n{rows}")
    result = run("fit past.csv today.csv -o fitted.csv")
    assert (result.status, "A (90 becomes 7 to 15)" in result.err, "too thin" in result.out) == (0, True, True)
    assert Path("fitted.csv").read_text().splitlines()[-1].endswith(",90")


@quietly
def test_days_of_the_week_get_their_levels():
    rng = np.random.default_rng(0)
    true = np.tile([[1.5], [1], [1], [1], [0.6]], 12)
    true[2, 0] = 2.5  # One customer has a market day,
    true[:, 1] = 1  # and one does not follow the others.
    sizes = rng.integers(50, 200, 12)
    amounts = np.round(np.tile(true, (10, 1)) * sizes * rng.normal(1, 0.1, (50, 12)))
    amounts[:, 2] = 30
    amounts[np.arange(50) % 5 != 0, 3] = np.nan  # One has come only on Mondays.
    means = true * sizes
    means[:, 2] = 30
    for weekday in (0, 2, 4):
        result = fit(write(amounts), customers([1] * 12, weekday))
        assert ranges(result).mean(axis=0) == pytest.approx(means[weekday], rel=0.1)
        assert (np.ptp(ranges(result), axis=0) < 0.7 * means[weekday]).all()
        assert result.inside > 0.95
    assert result.weekdays == pytest.approx({"Monday": 1.5, "Friday": 0.6}, abs=0.05)


def test_without_a_date_the_ranges_span_the_week_and_a_warning_says_so():
    amounts = np.resize([10, 10, 10, 10, 30], (20, 1)).astype(float)
    with pytest.warns(InputWarning) as caught:
        low, _, high = ranges(fit(write(amounts), customers([10])))
    assert (low <= 10, high >= 30) == (True, True)
    assert "Fridays differ from the other days" in str(caught[-1].message)


@quietly
@pytest.mark.parametrize(("week", "expected"), [((0, 8, 8, 8, 8), (0, 8)), ((8, 0, 0, 0, 0), (8, 0))])
def test_a_day_without_demand_is_a_level_too(week, expected):
    path = write(np.resize(week, (25, 1)).astype(float))
    found = [fit(path, customers([5], weekday)).instance.demands[1] for weekday in (0, 1)]
    assert found == [FuzzyDemand.around(amount) for amount in expected]


@pytest.mark.parametrize("busy_days", [0, 0.3])
def test_chance_seldom_gives_a_day_a_level(busy_days):
    """Of 100 histories 4 may be expected to, and more than 9 do so once in 150."""
    weekdays = np.tile(np.arange(5), 8)
    alarms = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        amounts = rng.poisson(rng.uniform(3, 40, 8) * rng.lognormal(0, busy_days, (40, 1))).astype(float)
        amounts[rng.random(amounts.shape) < 0.3] = np.nan
        alarms += (levels_of(amounts, weekdays, [0] * 8).own != 1).any()
    assert alarms <= 9


@pytest.mark.parametrize(
    ("late_ratio", "verdict"), [(1, "The ranges covered what came"), (1.4, "The ranges missed too much")]
)
def test_the_command_gives_a_verdict_on_the_weeks_held_back(run, late_ratio, verdict):
    ordered = np.full((25, 2), 100)
    delivered = np.random.default_rng(0).normal(100, 3, ordered.shape)
    delivered[20:] *= late_ratio
    write(np.round(delivered), ordered)
    Path("today.csv").write_text("id,x,y,demand\ndepot,0,0,\n1,3,4,90\n2,5,6,10\n")
    printed = run("fit past.csv today.csv").out
    assert all(text in printed for text in ("50 orders in 5 weeks", verdict)), printed


@pytest.mark.parametrize("days", [5, 10])
def test_many_orders_of_a_week_or_two_are_too_thin_for_a_verdict(run, days):
    ordered = np.full((days, 10), 100)
    write(np.round(np.random.default_rng(0).normal(100, 3, ordered.shape)), ordered)
    Path("today.csv").write_text("id,x,y,demand\ndepot,0,0,\n" + "".join(f"{one},1,{one},9\n" for one in range(1, 11)))
    assert "too thin" in run("fit past.csv today.csv").out


CELLS = {"d": "{date}", "c": "A", "o": "10", "r": "{real}", "n": "SO{day}", "w": "Mon", "x": "01.01.2031", "k": "500"}
CELLS |= {"1": "1", "e": "1.0E+01"}


def write_titled(titles, cells, date="%Y-%m-%d"):
    """Ten days, on which 10 were ordered and 11 or 12 delivered. `cells` has a letter of `CELLS` for each title."""
    line = ",".join(CELLS[letter] for letter in cells)
    rows = [line.format(date=f"{one:{date}}", real=11 + day % 2, day=day) for day, one in enumerate(working_days(2))]
    Path("past.csv").write_text("\n".join([titles, *rows]) + "\n", "utf-8")
    Path("today.csv").write_text(TODAY)
    return read_instance("today.csv", capacity=500)


@quietly
@pytest.mark.parametrize(
    ("titles", "cells", "likely"),
    [
        ("day,id,ordered,delivered", "dcor", 103.5),
        ("Order No,Order date,Delivery date,Customer No,Delivered qty,Order qty", "nxdcro", 103.5),
        ("Lieferdatum,Kundennummer,Bestellmenge,Liefermenge", "dcor", 103.5),
        ("Datum,Kunde,Menge bestellt,Menge geliefert", "dcor", 103.5),
        ("Date,Client,Qté commandée,Qté livrée", "dcor", 103.5),
        ("Fecha,Cliente,Cantidad pedida,Cantidad entregada", "dcor", 103.5),
        ("日期,客户,订货量,实发数量", "dcor", 103.5),
        ("Day,Date,Customer,Qty,Delivered", "wdcor", 103.5),
        ("Date,Customer,Planned,Actual", "dcor", 103.5),
        ("Date,Customer,Ordered (kg),Ordered (crates),Delivered (crates)", "dckor", 103.5),
        ("Ordered,Delivered on,Customer,Qty", "xdcr", 11.5),
        ("Date,Customer,Qty,Delivered", "dcr1", 11.5),
        ("Date,Customer,Ordered,Delivered", "dcer", 103.5),
        ("Date,Customer,Order qty", "dcr", 11.5),
        ("Qty (per day),id,date", "rcd", 11.5),
        ("Qty per day,Day rate,id,date", "rkcd", 11.5),
    ],
)
def test_the_titles_of_a_history(titles, cells, likely):
    result = fit("past.csv", write_titled(titles, cells))
    assert (result.days, result.weeks) == (10, 2)
    assert result.instance.demands[1].likely == pytest.approx(likely, rel=0.02)


@pytest.mark.parametrize("title", ["Qty (per day)", "Order qty"])
def test_real_demands_have_these_titles_too(title):
    instance = write_titled(f"{title},id,date", "rcd")
    assert read_demands("past.csv", instance).ravel().tolist() == [11, 12] * 5


@pytest.mark.parametrize("form", ["%d.%m.%y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%Y-%m-%d 07:30"])
def test_the_forms_of_a_date(form):
    assert fit("past.csv", write_titled("day,id,ordered,delivered", "dcor", form)).weeks == 2


def test_unknown_titles_are_asked_for_and_can_be_named(run):
    instance = write_titled("Dato,Butik,Bestilt,Leveret", "dcor")
    assert "--column 'history.id=TITLE'" in run("fit past.csv today.csv").err
    named = {"day": "Dato", "id": "B", "ordered": "Bestilt", "delivered": "Leveret"}
    assert fit("past.csv", instance, columns=named).ratios[0].likely == pytest.approx(1.15)
    options = " ".join(f"--column history.{field}={title}" for field, title in named.items())
    assert "1.15" in run(f"fit past.csv today.csv {options}").out


def test_an_amount_under_an_unknown_title_is_offered_as_the_other_half(run):
    write_titled("Date,Customer,Qty ordered,Leveret,Pris", "dcork")
    printed = run("fit past.csv today.csv").err
    remedy = "what was delivered, give --column 'history.ordered=Qty ordered' --column 'history.delivered=Leveret'"
    assert (remedy in printed, "Pris" in printed) == (True, False)
    assert "so write --column history.delivered=TITLE" in run("fit past.csv today.csv --column delivered=Leveret").err
    followed = run("fit past.csv today.csv --column history.delivered=Leveret")
    assert ("1.15" in followed.out, "warning" in followed.err) == (True, False)


def test_numbered_customers_do_not_make_a_row_of_data_the_header():
    Path("past.csv").write_text("Dag,Butik,Leveret\n" + "".join(f"{day},1,2\n" for day in range(3, 9)))
    with pytest.raises(InputError, match="the titles are 'Dag', 'Butik', 'Leveret'"):
        fit("past.csv", customers([5, 5]))


def test_orders_in_another_unit_count_only_if_they_are_named():
    instance = write_titled("day,id,Ordered (crates),Delivered (kg)", "dcor")
    with pytest.warns(InputWarning) as caught:
        assert fit("past.csv", instance).ratios == (None,)
    assert "give --column 'history.ordered=Ordered (crates)'" in str(caught[0].message)
    assert fit("past.csv", instance, columns={"ordered": "Ordered (crates)"}).ratios[0].likely == pytest.approx(1.15)


def test_a_history_without_days_is_asked_for_them():
    with pytest.raises(InputError, match="a history needs a column day or date; to name it, give --column"):
        fit("past.csv", write_titled("id,ordered,delivered", "cor"))


def test_lines_add_up_and_files_that_overlap_do_not():
    lines = "".join(f"{day},1,6,9\n{day},1,4,\n{day},1,4,3\n{day},1,,3\n" for day in working_days(2))
    for name in ("a.csv", "b.csv"):
        Path(name).write_text(f"date,id,ordered,delivered\n{lines}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = fit(["a.csv", "b.csv"], customers([20]))
    assert (result.days, result.instance.demands[1]) == (10, FuzzyDemand(30, 30, 30))
    assert "b.csv: these deliveries take the place of those in an earlier file" in str(caught[-1].message)
