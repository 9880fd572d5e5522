import json
from dataclasses import replace

import numpy as np
import pytest
import vrplib

from fuzzyvrp import (
    InputError,
    InputWarning,
    Plan,
    audit,
    generate,
    read_instance,
    read_plan,
    solve,
    write_instance,
    write_plan,
)
from support import awkward_instance, on_a_line

BELHAIZA = "4 1 2 1\n0 50\n0 0 0 0 0 0 0 0 500\n1 3 4 10 7 1 1 2 10 20 40 60\n2 6 8 5 9 1 1 1 0 90\n"
SOLOMON = "T1\n\nVEHICLE\nNUMBER CAPACITY\n 2 50\n\nCUSTOMER\nCUST NO. X Y\n\n0 0 0 0 0 500 0\n1 3 4 7 10 20 10\n"
VRPLIB = (
    "NAME : t\nTYPE : CVRP\nDIMENSION : 3\nCAPACITY : 50\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\n"
    "EDGE_WEIGHT_SECTION\n5\n7 9\nDEMAND_SECTION\n1 4\n2 0\n3 6\nDEPOT_SECTION\n2\n-1\nEOF\n"
)


def read(folder, text, encoding="utf-8"):
    (folder / "file.dat").write_bytes(text.encode(encoding))
    return read_instance("file.dat")


def test_formats_are_told_apart_by_content(folder):
    assert read(folder, BELHAIZA).customers[0].windows == ((10, 20), (40, 60))
    assert read(folder, SOLOMON).customers[0].service == 10
    assert read(folder, VRPLIB).distance.tolist() == [[0, 5, 9], [5, 0, 7], [9, 7, 0]]


@pytest.mark.parametrize("text", [BELHAIZA, SOLOMON, VRPLIB])
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("utf-16-be", " \t\n\n")])
def test_encodings_and_line_ends_change_nothing(folder, text, encoding, ending):
    assert read(folder, text.replace("\n", ending), encoding) == read(folder, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BELHAIZA[:-22], "line 4: the file is truncated"),
        (BELHAIZA[:-4], "line 5: the line is truncated"),
        (BELHAIZA.replace("40 60", "60 40"), "line 4: the window 60-40 ends before it starts"),
        (BELHAIZA.replace("6 8", "nan 8"), "line 5: 'nan' is not a number"),
        (BELHAIZA.replace("2 6 8", "1 6 8"), "line 5: the id 1 is repeated"),
        (BELHAIZA.replace("4 1 2 1", "4 1 40000 1"), "line 1: 40,000 customers are more than the limit"),
        (SOLOMON[:-4], "line 11: expected 7 fields"),
        (VRPLIB.replace("3 6\n", ""), "line 10: DEMAND_SECTION has 2 of 3 rows"),
        (VRPLIB.replace("7 9", "7"), "line 7: EDGE_WEIGHT_SECTION has 2 numbers"),
        ('{"format": 1, "capacity"', "line 1, column 25: not valid JSON"),
        ('{"format": 4}', "format 4 is unknown"),
        (
            '{"format": 1, "capacity": 5, "depot": {}, "customers": [{"id": 1, "demand": [3, 2, 1]}]}',
            r"customers\[0\].*low is 3",
        ),
        ('{"format": 1, "capacity": 5, "depot": {"open": 1}, "customers": []}', "Object contains unknown field `open`"),
        ("", "the file is empty"),
        ("Dear Sir", "line 1: not a known format"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(folder, text, message):
    with pytest.raises(InputError, match=f"file.dat: {message}"):
        read(folder, text)


def test_an_oversized_file_is_refused_unread(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(300 * 2**20)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_instance("huge.csv")


def test_the_stray_field_of_the_rm2_files(data):
    with pytest.warns(InputWarning, match="line 103"):
        windows = read_instance("rm201").customers[-1].windows
    assert (len(windows), windows[0]) == (7, (40, 99))


@pytest.mark.parametrize(("name", "kind"), [("solomon/RC201.txt", "solomon"), ("homberger/R1_10_1.vrp", "vrplib")])
def test_public_files_read_as_the_vrplib_package_reads_them(data, name, kind):
    ours, theirs = read_instance(data / name), vrplib.read_instance(data / name, instance_format=kind)
    assert np.allclose(ours.distance, theirs["edge_weight"])
    assert [demand.likely for demand in ours.demands] == theirs["demand"].tolist()
    assert [list(customer.windows[0]) for customer in ours.customers] == theirs["time_window"][1:].tolist()
    assert (ours.capacity, ours.vehicles) == (theirs["capacity"], None)


@pytest.mark.parametrize("seed", range(12))
def test_json_holds_everything(folder, seed):
    write_instance("copy.json", instance := awkward_instance(seed, 5))
    assert read_instance("copy.json") == replace(instance, name="copy")


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "vrplib", "solomon", "belhaiza"])
def test_conversion_without_loss(folder, kind):
    instance = generate(7, windows=1, spread=0)
    write_instance("copy", instance, format=kind)
    copy = read_instance("copy")
    assert [(c.x, c.demand, c.service, c.windows) for c in copy.customers] == [
        (c.x, c.demand, c.service, c.windows) for c in instance.customers
    ]


def test_conversion_says_what_it_would_lose(folder):
    instance = generate(5).with_parameters(alpha=0.6)
    with pytest.raises(InputError, match="the low and high demands; windows; the setting alpha"):
        write_instance("copy.vrp", instance)
    assert not list(folder.iterdir())
    with pytest.warns(InputWarning, match="loses"):
        write_instance("copy.vrp", instance, lossy=True)
    assert len(vrplib.read_instance("copy.vrp")["demand"]) == 6


@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
def test_plans_round_trip(folder, name):
    instance = awkward_instance(1, 3)
    plan = Plan([["c3", "c1"], ["c2"]], 12.5, parameters=instance.parameters)
    write_plan(name, plan, instance)
    assert read_plan(name, instance) == plan
    assert name == "plan.json" or vrplib.read_solution(name)["routes"] == [[3, 1], [2]]


def test_a_bare_plan_and_a_foreign_solution(folder):
    (folder / "bare.json").write_text(json.dumps({"routes": [[1, "2"]]}))
    assert read_plan("bare.json") == Plan([[1, "2"]])
    instance = on_a_line((3, 1), (5, 1))
    for stated, ok in ((10, True), (315, True), (11, False)):
        (folder / "other.sol").write_text(f"Route #1: 1 2\r\nCost {stated}\r\n")
        assert audit(instance, read_plan("other.sol", instance)).ok == ok


@pytest.mark.parametrize(("name", "distance"), [("C1_10_1", 42444.8), ("R1_10_1", 53026.1), ("RC2_10_1", 28122.6)])
def test_published_solutions_pass_under_their_rounding(data, name, distance):
    instance = read_instance(name, rounding="dimacs", vehicle_cost=0, waiting_cost=0, distance_cost=1)
    checked = audit(instance, read_plan(data / "homberger" / f"{name}.sol", instance))
    assert checked.ok
    assert checked.cost == pytest.approx(distance)


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("LINEHAUL_SECTION\n1 0\n2 0\n3 4", "LINEHAUL_SECTION asks for backhauls"),
        ("RELEASE_TIME_SECTION\n1 0\n2 0\n3 4", "RELEASE_TIME_SECTION asks for release times"),
        ("OPEN_ROUTES : yes", "OPEN_ROUTES asks for open routes"),
        ("MAX_STOPS : 1", "MAX_STOPS is unknown, and may state a rule"),
        ("SERVICE_TIME_SECTION\n1 0\n2 9\n3 0", "the depot has a service time of 9"),
    ],
)
def test_a_rule_that_is_not_applied_is_refused_by_name(folder, addition, message):
    with pytest.raises(InputError, match=f"line 17: {message}"):
        read(folder, VRPLIB.replace("EOF", addition))


@pytest.mark.parametrize(
    ("kind", "rule"),
    [("PDPTW", "paired pickup"), ("TDVRP", "by the hour"), ("SDVRP", "split orders"), ("EVRP", "may state")],
)
def test_a_type_that_is_not_applied_is_refused_by_name(folder, kind, rule):
    with pytest.raises(InputError, match=f"line 2: TYPE {kind} .*{rule}"):
        read(folder, VRPLIB.replace("CVRP", kind))


def test_limits_and_open_routes_are_applied(folder, cases):
    assert read(folder, VRPLIB.replace("EOF", "VEHICLES_MAX_DISTANCE : 25")).max_distance == 25
    timed = read(folder, VRPLIB.replace("EOF", "VEHICLES_MAX_DURATION: 90"))
    assert (timed.max_duration, timed.departure) == (90, "free")
    instance = read_instance("open.vrp", vehicle_cost=0, distance_cost=1)
    assert solve(instance, iterations=100).cost == pytest.approx(5.54, abs=0.005)


@pytest.mark.filterwarnings("ignore:.*description of the file")
@pytest.mark.parametrize("addition", ["DISTANCE : 0", "BEST_KNOWN : 21", "RELEASE_TIME_SECTION\n1 0\n2 0\n3 0"])
def test_what_states_no_rule_is_read(folder, addition):
    assert read(folder, VRPLIB.replace("EOF", addition)) == read(folder, VRPLIB)


@pytest.mark.parametrize(
    ("stated", "hint"),
    [
        (6, "distance with --rounding nearest"),
        (5.6, "distance with --rounding dimacs"),
        (309, "cost with --rounding nearest"),
    ],
)
def test_a_cost_that_fits_another_rounding_is_named(folder, stated, hint):
    (folder / "other.sol").write_text(f"Route #1: 1\nCost {stated}\n")
    instance = on_a_line((2.89, 1))
    (violation,) = audit(instance, read_plan("other.sol", instance)).violations
    assert violation.message.endswith(hint)


@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("access/PR01", "none", 1655.420),
        ("access/PR04", "none", 4427.251),
        ("access/PR09", "none", 4772.552),
        ("access/PR11A", "none", 9807.697),
        ("access/PR12B", "none", 9350.944),
        ("access/PR18A", "none", 13706.347),
        ("backhauls/X-n524-50-k125", "nearest", 154156),
        ("backhauls/X-n548-66-k33", "nearest", 61340),
        ("backhauls/X-n641-80-k28", "nearest", 53812),
        ("backhauls/X-n1001-66-k28", "nearest", 55789),
    ],
)
@pytest.mark.filterwarnings("ignore:the cost in")
def test_published_plans_with_access_or_backhauls_pass_at_their_cost(data, folder, name, rounding, cost):
    path = data.parent / "yardsticks" / name
    if not path.parent.is_dir():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    write_instance("copy.vrp", read_instance(f"{path}.vrp"))
    instance = read_instance("copy.vrp", rounding=rounding, vehicle_cost=0, waiting_cost=0, distance_cost=1)
    plan = read_plan(f"{path}.sol", instance)
    checked = audit(instance, plan)
    assert (checked.violations, checked.cost) == ((), pytest.approx(cost, abs=0.03))  # Those costs round each leg.
    turned = replace(plan, routes=[route[::-1] for route in plan.routes[::-1]])
    assert {"access", "returns"} & {violation.kind for violation in audit(instance, turned).violations}


@pytest.mark.parametrize(("kind", "routes"), [("VRPB", [[1, 2]]), ("VRPSPD", [[2, 1]])])
def test_only_the_type_vrpb_puts_deliveries_first(folder, kind, routes):
    """The short way round picks up first."""
    head = f"TYPE : {kind}\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    head += "EDGE_WEIGHT_SECTION\n0 5 1\n1 0 5\n5 1 0"
    instance = read(folder, f"{head}\nDEMAND_SECTION\n1 0\n2 4\n3 0\nBACKHAUL_SECTION\n1 0\n2 0\n3 4\nEOF")
    assert list(map(list, solve(instance, iterations=200).routes)) == routes
