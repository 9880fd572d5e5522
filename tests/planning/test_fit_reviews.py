"""Fitting to the reviews and the states of dispatched days, which are written here with none of the package's code."""

import json
from pathlib import Path

import pytest

from fuzzyvrp import InputError, fit, fit_times, read_instance
from fuzzyvrp.sheets.writing import render_table

few_days = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")

TITLES = (
    "day,route,vehicle,id,name,outcome,planned_route,planned_arrival,real_arrival,real_departure,minutes_late,km,"
    "ordered,wanted,delivered"
)
SHOPS = "id,x,y,demand,service,capacity\ndepot,0,0,,,100\n" + "".join(
    f"{label},{10 * place},0,20,10,\n" for place, label in enumerate("ABCDEFG", 1)
)
# Every true drive takes 1.5 times its plan, and every true service twice. Whatever must not count is far from that.
DAY = [  # Route, id, outcome, arrival, departure, ordered, wanted, delivered.
    (1, "depot", "start", "", "08:00", "", "", ""),
    (1, "A", "served", "08:15", "08:35", 20, 30, 30),
    (1, "B", "closed", "08:50", "08:51", "", "", ""),
    (1, "C", "short", "09:06", "09:08", "", "", 5),
    (1, "depot", "reload", "09:53", "10:30", "", "", ""),
    (1, "C", "served", "11:15", "11:35", 20, 30, 25),
    (1, "new", "served", "11:40", "11:41", 4, 6, 6),
    (1, "D", "served", "12:30", "12:50", 20, 30, 30),
    (1, "D", "breakdown", "13:40", "", "", "", ""),
    (2, "depot", "start", "", "23:00", "", "", ""),
    (2, "E", "served", "00:15+1", "00:35+1", 20, 30, 30),
    (2, "depot", "end", "", "", "", "", ""),
    (2, "depot", "start", "", "03:00+1", "", "", ""),
    (2, "B", "open", "", "", 20, "", ""),
    ("", "F", "unassigned", "", "", 20, "", ""),
    ("", "G", "cancelled", "", "", 20, "", ""),
]


def review(path, day="", rows=DAY):
    cells = [
        [day, route, "", label, "", outcome, route, "07:00", arrival, left, "", 1, *amounts]
        for route, label, outcome, arrival, left, *amounts in rows
    ]
    Path(path).write_bytes(render_table([TITLES.split(","), *cells], path.rpartition(".")[2], {}))
    return path


@pytest.fixture
def shops(folder):
    (folder / "shops.csv").write_text(SHOPS)
    (folder / "days").mkdir()
    return read_instance("shops.csv")


@few_days
@pytest.mark.parametrize("day", ["", "2031-03-17"])
def test_reviews_give_only_true_drives_services_and_demands(shops, day):
    paths = [review(f"days/{number}.{kind}", day) for number, kind in enumerate(("csv", "tsv", "xlsx"))]
    times = fit_times("days", shops)
    assert (times.travel_bias, times.service_bias, times.travel_noise, times.service_noise) == (1.5, 2, 0, 0)
    assert (times.days, times.drives, times.services) == (3, 3 * 6, 3 * 4)
    for history in ("days", paths):
        demands = fit(history, shops)
        assert (demands.days, demands.orders) == (3, (3, 0, 3, 3, 3, 0, 0))
        assert demands.instance.customers[2].demand.likely == pytest.approx(30, abs=1)


def test_one_command_learns_both(shops, run):
    for day in range(1, 4):
        review(f"days/{day}.csv", f"2031-03-0{day}")
    result = run("fit days shops.csv -o fitted.json")
    assert (result.status, "not fitted" in result.err) == (0, False), result.err
    fitted = read_instance("fitted.json")
    first = fitted.customers[0]
    assert (first.demand.likely, first.service, fitted.speed_factor) == pytest.approx((30, 20, 1 / 1.5), rel=0.04)
    assert "The table has those" in run("fit days shops.csv -o fitted.csv").out
    assert read_instance("fitted.csv").customers[0].service == 20


@pytest.mark.parametrize(
    ("emptied", "status", "words"),
    [
        ((3, 4), 0, ["the times were not fitted: the logs have 0 usable times"]),
        ((6,), 0, ["the demands were not fitted", "no real demand is known"]),
        ((3, 4, 6), 2, ["0 usable times", "no real demand is known"]),
    ],
)
def test_the_command_says_what_it_could_not_learn(shops, run, emptied, status, words):
    rows = [["" if index in emptied else cell for index, cell in enumerate(row)] for row in DAY]
    for day in range(3):
        review(f"days/{day}.csv", rows=rows)
    result = run("fit days shops.csv -o fitted.json")
    assert (result.status, Path("fitted.json").exists()) == (status, not status)
    assert all(text in result.err for text in words), result.err


@few_days
def test_times_on_later_days_have_their_dates(shops):
    rows = [
        (1, "A", "served", "08:00", "08:20", "", "", ""),
        (1, "depot", "end", "", "", "", "", ""),
        (1, "depot", "start", "", "2031-03-18 07:00", "", "", ""),
        (1, "B", "served", "2031-03-18 07:30", "2031-03-18 07:50", "", "", ""),
    ]
    times = fit_times([review(f"{number}.csv", "2031-03-17", rows) for number in range(4)], shops)
    assert (times.travel_bias, times.service_bias, times.drives) == (1.5, 2, 4)


def test_an_unknown_outcome_is_refused(shops):
    with pytest.raises(InputError, match="row 2, column outcome: the outcome must be one of start"):
        fit_times(review("day.csv", rows=[(1, "A", "lost", "", "", "", "", "")]), shops)


@few_days
def test_full_width_digits_do_not_split_a_route(shops):
    rows = "".join(f"{day},1,A,08:00\n{day},\uff11,B,08:30\n{day},1,D,09:15\n" for day in range(6))
    Path("stops.csv").write_text(f"day,route,id,real_arrival\n{rows}", "utf-8")
    assert fit_times("stops.csv", shops).drives == 12


@few_days
def test_a_state_with_closed_shops_a_breakdown_and_new_orders_for_all(shops):
    def visit(vehicle, label, time, stay, order, **more):
        nodes = ["ABCDEFG".index(one) + 1 for one in order]
        stated = {"demand": 1, "reloaded": False, "order": nodes} | more
        return {"vehicle": vehicle, "customer": label, "time": time, "left": time + stay, **stated}

    entries = [
        visit(1, "A", 100, 20, "ABCD"),
        {"vehicle": 1, "customer": "B", "time": 135, "left": 136, "reloaded": False, "kind": "closed"},
        visit(1, "C", 151, 20, "CDB"),
        visit(2, "E", 160, 2, "EFG"),  # It fails, which only the later visit shows.
        {"vehicle": 0, "time": 175, "kind": "orders"},
        visit(1, "D", 220, 20, "DB"),
        visit(2, "F", 230, 20, "FGE"),
        {"vehicle": 0, "customer": "G", "time": None, "kind": "unassigned"},
        {"vehicle": 1, "time": 250, "kind": "breakdown"},
        visit(2, "E", 265, 20, "E"),
        visit(1, "B", 340, 20, "B"),
        {"kind": "orders"},
        visit(2, "G", 350, 3, "G", demand=9, delivered=4),
    ]
    for day in range(2):
        Path(f"days/{day}.json").write_text(json.dumps({"format": 4, "entries": entries}))
    times = fit_times("days", shops)
    assert (times.travel_bias, times.service_bias, times.drives, times.services) == (1.5, 2, 2 * 3, 2 * 6)
