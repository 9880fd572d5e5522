"""Broken rules as a planner reads them. A kilometre takes a minute, so the times can be worked out by hand."""

import re

import pytest

from fuzzyvrp import Assignment, Plan, audit, read_instance
from fuzzyvrp.report.broken_rules import broken_rules, duration_text

SHOPS = """id,name,x,y,demand_low,demand,demand_high,service,windows,pickup,needs
0,Yard,0,0,,,,,08:00-12:00,,
12,Ash,100,0,8,10,14,5,08:00-09:00,,
7,Beech,0,30,8,10,14,5,08:00-09:00 10:00-10:15,,
30,Cedar,0,40,0,0,0,5,,25,ramp
"""


def texts(tmp_path, routes, fleet="", assignment=None, **settings):
    (tmp_path / "shops.csv").write_text(SHOPS)
    rows = {"vehicle": "Blue", "capacity": "24", "skills": "ramp"} | dict(re.findall(r"(\w+)=(\S+)", fleet))
    (tmp_path / "fleet.csv").write_text(f"{','.join(rows)}\n{','.join(rows.values())}\n")
    instance = read_instance(tmp_path / "shops.csv", fleet=tmp_path / "fleet.csv", speed=60, **settings)
    checked = audit(instance, Plan(routes, assignments=[assignment] if assignment else ()))
    rules = broken_rules(checked)
    assert len(rules) == len(checked.violations)
    assert not re.search(r"customer|credib|alpha|--|\d\.\d{3}", " ".join(rule.text for rule in rules))
    return [rule.text.removeprefix("route 1 (Blue): ") for rule in rules]


def test_late_stops_and_a_late_return(tmp_path):
    found = texts(tmp_path, [["12", "7"]], alpha=0.5)
    assert found == [
        "Cedar is on no route",
        "Ash is reached at 09:40, 40 min after its window closes at 09:00",
        "Beech is reached at 11:29, 1 h 14 min after its last window closes at 10:15",
        "it is back at 12:04, 4 min after the depot closes at 12:00",
    ]


@pytest.mark.parametrize(
    ("routes", "arguments", "expected"),
    [
        (
            [["7", "12"]],
            {"alpha": 1},
            "it is too full, with orders of 20 for a capacity of 24; to be as safe as you asked, it needs room for 28",
        ),
        ([["7", "12"]], {"fleet": "capacity=15"}, "it is too full, with orders of 20 for a capacity of 15"),
        ([["7"]], {"fleet": "shift=08:00-09:00"}, "it ends at 09:05, 5 min after its shift ends at 09:00"),
        ([["7"]], {"fleet": "max_duration=50"}, "it is out from 08:00 to 09:05, 15 min over its limit of 50 min"),
        ([["7"]], {"fleet": "max_distance=50"}, "it is 60 km long, and its limit is 50 km"),
        ([["7"], ["30"]], {}, "the vehicle Blue drives 2 routes"),
        ([["7", "7"]], {}, "Beech is repeated"),
        ([["30"]], {}, "after Cedar the returns of 25 exceed the capacity of 24"),
        ([["30"]], {"fleet": "skills=crane"}, "Cedar needs ramp, which the vehicle Blue lacks"),
        ([["30", "7"]], {"deliveries_first": True}, "it delivers to Beech after picking up at Cedar"),
        ([["30"]], {"deliveries_first": True}, "it picks up at Cedar without any delivery before"),
        (
            [["7"]],
            {"assignment": Assignment(departure=490), "departure": "fixed"},
            "it leaves at 08:10, but must leave at 08:00",
        ),
        (
            [["7", "30"]],
            {"assignment": Assignment(reloads_after=["7"])},
            "it goes back to the depot between two stops, which the settings do not allow",
        ),
        (
            [["7", "12", "30"]],
            {"assignment": Assignment(reloads_after=["12"]), "reloads": True},
            "after Ash it reaches the depot at 12:04, 4 min after that closes at 12:00",
        ),
        (
            [["7", "12"]],
            {"assignment": Assignment(reloads_after=["7"]), "reloads": True, "fleet": "capacity=9"},
            "trip 2 is too full, with orders of 10 for a capacity of 9",
        ),
    ],
)
def test_each_kind(tmp_path, routes, arguments, expected):
    assert expected in texts(tmp_path, routes, **arguments)


def test_durations():
    expected = ["less than a minute", "1 min", "1 h", "3 h 26 min"]
    assert list(map(duration_text, [0.2, 0.7, 59.6, 205.685])) == expected


@pytest.mark.parametrize(
    ("routes", "reloads_after", "text"),
    [
        ([[2, 1]], [], "it delivers to Lab before picking that up at Surgery"),
        ([[1], [2]], [], "it picks up at Surgery for Lab, but does not deliver there"),
        ([[2]], [], "it delivers to Lab, but does not pick that up at Surgery"),
        ([[1, 2]], [1], "it goes back to the depot between the pickup at Surgery and its delivery to Lab"),
        ([[1, 2]], [], "it drives for 1 h 20 min, 10 min over its limit of 1 h 10 min"),
    ],
)
def test_pairs_and_the_longest_driving(tmp_path, routes, reloads_after, text):
    table = tmp_path / "pair.csv"
    table.write_text("id,name,x,y,demand,pickup,pair\n0,Yard,0,0,,,\n1,Surgery,10,0,,4,P\n2,Lab,40,0,4,,P\n")
    instance = read_instance(table, capacity=10, max_driving=70, reloads=True)
    plan = Plan(routes, assignments=[Assignment(reloads_after=reloads_after)] * len(routes))
    assert f"route 1: {text}" in [rule.text for rule in broken_rules(audit(instance, plan))]
