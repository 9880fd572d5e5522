"""The everyday rules in tables, in options and in our own files."""

import json
import math
import warnings
from dataclasses import replace

import pytest
from fleet_support import everyday_rules

import fuzzyvrp
from fuzzyvrp import InputError, Travel, instance_from_records, read_instance, write_instance

pytestmark = pytest.mark.filterwarnings("ignore:.*(midnight|no hours|not used)")


def read(folder, titles, cells, fleet=None, **options):
    """Two customers a and b with these further columns, and a fleet table given as text."""
    blank = "," * titles.count(",")
    (folder / "t.csv").write_text(f"id,x,y,{titles}\ndepot,0,0,{blank}\na,10,0,{cells[0]}\nb,0,10,{cells[1]}\n")
    if fleet:
        (folder / "f.csv").write_text(fleet.replace(" / ", "\n") + "\n")
    return read_instance("t.csv", **({"fleet": "f.csv"} if fleet else {"capacity": 100}) | options)


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        ("pickup-rows.csv --capacity 50", 360),
        ("empties.csv --capacity 50", 690),
        ("bins.csv --capacity 2000", 660),
        ("bulky.csv --fleet bulky-fleet.csv", 660),
        ("bulky.csv --capacity 900 --limit volume=8", 660),
        ("only-some.csv --fleet only-some-fleet.csv", 660),
        ("four.csv --fleet max-stops.csv", 702.43),
        ("four.csv --capacity 200 --max-stops 2", 702.43),
        ("lunch.csv --capacity 9 --break 30 --break-window 12:00-13:00", 577.5),
    ],
)
def test_each_case_has_its_right_value_in_every_form_of_plan(run, cases, arguments, cost):
    table = arguments.split()[0]
    assert run(f"solve {arguments} --iterations 2000 -o plan.json -o stops.csv -o plan.sol -o map.geojson").status == 0
    assert run(f"exact {arguments} -o exact.json").status == 0
    for name in ("plan.json", "exact.json"):
        stored = json.loads((cases / name).read_text())
        assert (stored["format"], stored["cost"]) == (3, pytest.approx(cost, abs=0.005))
    for name in ("plan.json", "stops.csv", "plan.sol"):
        audited = run(f"audit {table} {name}")
        assert (audited.status, f"Cost {cost:.2f}" in audited.out) == (0, True)
    assert run(f"simulate {table} plan.json --spread 0.3 --scenarios 20 --trace day.json").status == 0
    assert run(f"audit {table} day.json").status == 0


def test_the_break_lies_in_the_wait_and_a_plan_that_moves_it_is_audited_so(run, cases):
    run("solve lunch.csv --capacity 9 --break 30 --break-window 12:00-13:00 --iterations 500 -o plan.json -o stops.csv")
    plan = json.loads((cases / "plan.json").read_text())
    (assignment,) = plan["assignments"]
    ((first, second, _),) = plan["routes"]
    assert (second, assignment["break_after"], assignment["break_at"]) == ("c", first, 750)
    assert "1,,,,,12:30,13:00," in (cases / "stops.csv").read_text()
    for change, fault in (
        ({"break_at": 700}, "outside its window"),
        ({"break_after": "c", "break_at": 780}, "busy until 14:00"),
        ({"break_after": "nobody"}, "where it has no leg"),
    ):
        (cases / "plan.json").write_text(json.dumps(plan | {"assignments": [assignment | change]}))
        audited = run("audit lunch.csv plan.json")
        assert (audited.status, fault in audited.out) == (1, True)


@pytest.mark.parametrize("options", ["--fleet bikes.csv", "--capacity 50 --speed-factor 0.25"])
def test_a_slow_vehicle_is_back_later(run, cases, options):
    assert run(f"solve four.csv {options} --iterations 500").out.count("07:30") == 4


def test_a_collection_has_the_figures_of_the_delivery_and_words_of_its_own(run, folder):
    outputs = {}
    for flag in ("", "--collect"):
        run(f"solve city --alpha 0.3 {flag} --iterations 3000 -o plan.json")
        printed = run("simulate city plan.json --scenarios 50 -o days.json --report days.html").out
        outputs[flag] = json.loads((folder / "days.json").read_text()), printed + (folder / "days.html").read_text()
    (delivery, _), (collection, text) = outputs.values()
    assert (collection["policies"], collection["cost"], collection["format"]) == (
        delivery["policies"],
        delivery["cost"],
        3,
    )
    assert [word for word in ("runs short", "to reload", "Delivery") if word in text] == []


@pytest.mark.parametrize(
    ("titles", "cells", "fleet", "demand", "loads", "limits"),
    [
        ("demand,load_coils", ["5,2", "5,"], "type,capacity,capacity_coils / van,9,3", 5, {"coils": 2}, {"coils": 3}),
        ("Volume,Weight", ["2,5", "1,1"], "type,Max volume,Max weight / van,3,9", 5, {"volume": 2}, {"volume": 3}),
        (
            "kg,Volume (l)",
            ["5,200", "1,1"],
            "type,Payload (kg),Volume (m³) / van,9,3",
            5,
            {"volume": 200},
            {"volume": 3000},
        ),
        (
            "Gewicht,Paletten",
            ["5,2", "1,1"],
            "Typ,Nutzlast kg,Max Paletten / van,9,3",
            5,
            {"pallets": 2},
            {"pallets": 3},
        ),
        (
            "qty,Crates,Boxes",
            ["5,2,1", "1,1,1"],
            "type,capacity,max_crates,max_boxes / van,9,3,4",
            5,
            {"boxes": 1, "crates": 2},
            {"boxes": 4, "crates": 3},
        ),
        ("demand,weight_kg", ["5,70", "1,1"], "type,capacity_kg / van,9", 5, {}, {}),
        ("weight,volume", ["5,2", "1,1"], "type,capacity_m3 / van,9", 2, {}, {}),
    ],
)
def test_further_loads_are_matched_to_their_limits(folder, titles, cells, fleet, demand, loads, limits):
    options = {"columns": {"demand": "qty"}} if "qty" in titles else {}
    instance = read(folder, titles, cells, fleet, **options)
    first, van = instance.customers[0], instance.vehicle_types[0]
    assert (first.demand.likely, dict(first.loads), van.capacity, dict(van.limits)) == (demand, loads, 9, limits)


def test_a_fleets_only_capacity_may_be_that_of_a_further_load(folder):
    van = read(folder, "demand,Volume", ["5,2", "5,1"], "type,capacity_volume / van,3", capacity=9).vehicle_types[0]
    assert (van.capacity, van.limits) == (9, (("volume", 3),))


def test_any_titles_can_be_named_as_a_load_and_its_limit(folder):
    columns = {"load_floor": "LDM", "fleet.capacity_floor": "Deck"}
    instance = read(folder, "demand,LDM", ["5,2", "5,1"], "type,capacity,Deck / van,9,3", columns=columns)
    assert (instance.customers[0].loads, instance.fleet[0].limits) == ((("floor", 2),), (("floor", 3),))


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("demand,pickup", ["5,3", ",4"], [(5, 3), (0, 4)]),
        ("Delivery (kg),demand (kg),Returns (t)", ["x,5,0.003", "x,1,"], [(5, 3), (1, 0)]),
        ("Menge,Leergut", ["5,3", "1,0"], [(5, 3), (1, 0)]),
        ("delivery_qty,pickup_qty", ["5,3", "1,2"], [(5, 3), (1, 2)]),
        ("demand,Order type", ["5,Delivery", "4,Pick-up"], [(5, 0), (0, 4)]),
    ],
)
def test_returns(folder, titles, cells, expected):
    instance = read(folder, titles, cells)
    assert ([(one.demand.likely, one.pickup) for one in instance.customers], instance.collect) == (expected, False)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("pickup", ["4-6", "1"]),
        ("pickup_low,pickup,pickup_high", ["4,5,6", "1,1,1"]),
        ("demand,task type", ["4-6,pickup", "1,pickup"]),
    ],
)
def test_a_table_with_nothing_to_deliver_is_a_collection(folder, titles, cells):
    instance = read(folder, titles, cells)
    assert (instance.collect, instance.customers[0].demand) == (True, fuzzyvrp.FuzzyDemand(4, 5, 6))


@pytest.mark.parametrize(
    ("title", "cells", "fleet", "served_by"),
    [
        ("needs", ["Cold lift", ""], 'type,skills / van,lift / reefer,"cold, lift"', ["reefer"]),
        ("Required skills", ["[0]", "none"], "type,Capabilities / van,1 2 / reefer,0;1", ["reefer"]),
        ("Refrigerated", ["yes", "no"], "type,is_reefer / van,0 / reefer,1", ["reefer"]),
        ("needs_tail_lift", ["x", ""], "type,equipment / van,liftgate / reefer,", ["van"]),
        ("vehicles", ["van 2 Van 10", ""], "vehicle,type / Van 1,s / Van 2,s / Van 10,s", ["Van 2", "Van 10"]),
        ("Allowed vehicle type", ["L", "any"], "plate,type / K-1,S / K-2,L / K-3,L", ["K-2", "K-3"]),
    ],
)
def test_access(folder, title, cells, fleet, served_by):
    instance = read(folder, f"demand,{title}", [f"1,{cell}" for cell in cells], fleet, capacity=9)
    first, second = ([one.name for one in instance.vehicle_types if one.may_serve(c)] for c in instance.customers)
    assert (first, len(second)) == (served_by, len(instance.fleet))
    plan = fuzzyvrp.solve(instance, iterations=200)
    (assignment,) = (one for one, route in zip(plan.assignments, plan.routes, strict=True) if "a" in route)
    assert (assignment.vehicle or assignment.type) in served_by


@pytest.mark.parametrize(
    ("titles", "cells", "rest"),
    [
        ("break,break_window", "30,12:00-13:00", (30, 720, 780)),
        ("Lunch break (h),Break window", "0.5,12-1pm", (30, 720, 780)),
        ("break_duration,break_earliest,break_latest", "30,12:00,13:00", (30, 720, 780)),
        ("break_duration,break_start,break_end", "30,12:00,13:00", (30, 720, 750)),
        ("break_start,break_end", "12:00,12:45", (45, 720, 720)),
        ("Pause", "12:00-12:45", (45, 720, 720)),
        ("break,break_start", "20,12:00", (20, 720, 720)),
        ("break,break_window", "0,", None),
    ],
)
def test_breaks(folder, titles, cells, rest):
    assert read(folder, "demand", "11", f"type,capacity,{titles} / van,9,{cells}").vehicle_types[0].rest == rest


def test_a_fleets_break_may_take_its_window_from_the_option(folder):
    instance = read(folder, "demand", "11", "type,capacity,break / van,9,20 / bike,3,", break_window="12:00-13:00")
    assert [one.rest for one in instance.vehicle_types] == [(20, 720, 780), None]


def test_speeds_that_differ_become_factors(folder):
    instance = read(folder, "demand", "11", "type,capacity,speed (km/h),Max stops / van,9,, / bike,3,15,4", speed=30)
    assert [(one.speed_factor, one.max_stops) for one in instance.vehicle_types] == [(1, float("inf")), (0.5, 4)]


@pytest.mark.parametrize(
    ("titles", "cells", "fleet", "options", "message"),
    [
        ("demand,pickup", ["1,-2", "1,1"], None, {}, "row 3, column pickup: .* at least 0"),
        ("demand,pickup", ["1,2-4", "1,1"], None, {}, "row 3, column pickup: .*only the demand can be uncertain"),
        ("demand,pickup", ["1,2", "1,1"], None, {"collect": True}, "a collection cannot have returns"),
        ("demand,type", ["1,delivery", "2-4,pickup"], None, {}, "row 4, column type, column demand: .*certain"),
        ("demand,type", ["1,pickup", "2,pickup and delivery"], None, {}, "row 4, column type: write pickup or"),
        ("demand,type,order_no", ["1,pickup,7", "2,delivery,7"], None, {}, "like pairs of .*'pair=order_no'"),
        ("demand,pickup_lat,pickup_lon", ["1,5,5", "1,6,6"], None, {}, "like pairs of .* a row each"),
        ("demand,allow_split", ["1,yes", "1,no"], None, {}, "split orders"),
        (
            "demand,vehicles",
            ["1,lorry", "1,"],
            "type,capacity / van,9 / bike,3",
            {},
            "row 3, column vehicles: there is no vehicle lorry",
        ),
        ("demand,vehicles", ["1,van", "1,bike"], None, {}, "particular vehicles.*--fleet FILE"),
        ("demand", "11", None, {"limits": {"volum": 8}}, "no such load"),
        ("weight,volume", ["1,1", "1,1"], None, {}, "--limit 'volume=AMOUNT'"),
        ("demand,load_a,load_b,load_c,load_d,load_e", ["1,1,1,1,1,1"] * 2, None, {}, "at most 4 loads"),
        ("demand", "11", None, {"break_time": 30}, "needs a window"),
        ("demand", "11", None, {"break_window": "12:00-13:00"}, "no length"),
        ("demand", "11", "type,capacity,break / van,9,30", {}, "row 2, column break: .*needs a window"),
        (
            "demand",
            "11",
            "type,capacity,break,break_window / van,9,30,13:00-12:00",
            {},
            "row 2, .*break_window.*ends before",
        ),
        (
            "demand",
            "11",
            "type,capacity,break,break_window / van,9,30,9:00-10:00 12:00-13:00",
            {},
            "row 2, .*several breaks",
        ),
        ("demand", "11", "type,capacity,max_stops / van,9,2.5", {}, "row 2, column max_stops"),
        ("demand", "11", "type,capacity,speed_factor / van,9,0", {}, "row 2, column speed_factor"),
        ("demand,load_a", ["1,1", "1,1"], "type,capacity,capacity_a / van,9,x", {}, "row 2, column capacity_a"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_its_place(folder, titles, cells, fleet, options, message):
    with pytest.raises(InputError, match=message):
        read(folder, titles, cells, fleet, **options)


@pytest.mark.parametrize(
    ("titles", "cells", "fleet", "options", "reason"),
    [
        (
            "demand,needs",
            ["1,cold", "1,"],
            None,
            {},
            "customer a cannot be served: it needs cold, which no vehicle has",
        ),
        (
            "demand,needs",
            ["1,cold lift", "1,"],
            "type,capacity,skills / s,9,cold / t,9,lift",
            {},
            "cold and lift, which no vehicle has together",
        ),
        (
            "demand,load_volume",
            ["1,9", "1,1"],
            None,
            {"limits": {"volume": 8}},
            "a cannot be served: its volume is 9, and the limit is 8",
        ),
        (
            "demand,pickup",
            ["1,200", "1,1"],
            None,
            {},
            "a cannot be served: its pickup of 200 exceeds the capacity of 100",
        ),
        ("demand", "11", None, {"vehicles": 1, "max_stops": 1}, "too small for 2 stops"),
        (
            "demand,load_volume",
            ["1,5", "1,5"],
            None,
            {"limits": {"volume": 8}, "vehicles": 1},
            "too small for the volume of 10",
        ),
        (
            "demand,service",
            ["1,60", "1,1"],
            None,
            {"break_time": 30, "break_window": (20, 30), "max_duration": 100},
            "a cannot be served alone: .*no room for the break",
        ),
    ],
)
def test_with_no_plan_the_customer_and_the_rule_are_named(folder, titles, cells, fleet, options, reason):
    with pytest.raises((fuzzyvrp.InfeasibleError, fuzzyvrp.NoPlanFoundError), match=reason):
        fuzzyvrp.solve(read(folder, titles, cells, fleet, **options), iterations=200)


def test_records_may_hold_lists():
    rows = [
        {"id": "depot", "x": 0, "y": 0},
        {"id": "a", "x": 1, "y": 0, "demand": 1, "needs": ["cold"], "vehicles": ["big van"]},
    ]
    fleet = [fuzzyvrp.VehicleType("big van", skills="cold")]
    (customer,) = instance_from_records(rows, capacity=5, fleet=fleet).customers
    assert (customer.needs, customer.vehicles) == (("cold",), ("big van",))


@pytest.mark.parametrize("seed", range(8))
def test_json_holds_everything_and_a_workbook_all_that_is_in_its_tables(folder, seed):
    instance = replace(everyday_rules(seed, 6), balance=0.1)
    write_instance("all.json", instance)
    with warnings.catch_warnings(action="ignore"):
        copy = read_instance("all.json")
        assert (json.loads((folder / "all.json").read_text())["format"], replace(copy, name="instance")) == (
            4 if instance.pairs or any(one.max_driving < math.inf for one in instance.vehicle_types) else 3,
            instance,
        )
        customers = [replace(one, id=f"c{one.id}", x=one.id, y=0) for one in instance.customers]
        depot, *others = (replace(one, x=0, y=0) for one in instance.depots)
        placed = replace(instance, depot=depot, other_depots=others, customers=customers, travel=Travel())
        write_instance("all.xlsx", placed, lossy=True)
        copy = read_instance("all.xlsx")
    assert copy.customers == placed.customers
    assert [replace(one, limits=()) for one in copy.fleet] == [replace(one, limits=()) for one in placed.fleet]
    limited = [name for name in placed.further_loads if name == "volume"]
    assert [one.limit_of(name) for one in copy.vehicle_types for name in limited] == [
        one.limit_of(name) for one in placed.vehicle_types for name in limited
    ]


@pytest.mark.parametrize("call", [{"algorithm": "igwo"}, {"formulation": "paper"}, {"formulation": "compact"}])
def test_the_papers_methods_refuse_the_rules_by_name(folder, call):
    instance = read(folder, "demand,pickup", ["1,1", "1,1"], max_stops=3, balance=0.1)
    with pytest.raises(InputError, match="cannot plan with balance, returns, most stops"):
        (fuzzyvrp.solve if "algorithm" in call else fuzzyvrp.solve_exact)(instance, **call)


@pytest.mark.parametrize(
    "titles", ["Delivery,Pickup", "Deliveries,Pickups", "Drop-off,Collection", "Lieferung,Abholung"]
)
def test_beside_pickups_a_column_of_deliveries_is_the_demand(folder, titles):
    instance = read(folder, titles, ["5,2", "7,0"])
    assert [(one.demand.likely, one.pickup) for one in instance.customers] == [(5, 2), (7, 0)]
    assert not instance.collect


def test_deliveries_outdo_another_amount_only_among_pairs(folder):
    paired = read(folder, "Delivery,Pickup,Pair,Volume", [",30,T,1.5", "30,,T,"], limits={"volume": 3})
    assert [(pair.amount, pair.loads) for pair in paired.pairs] == [(30, (("volume", 1.5),))]
    numbered = read(folder, "Delivery,Pickup,Quantity", ["80012345,2,5", "80012346,0,7"])
    assert [one.demand.likely for one in numbered.customers] == [5, 7]
