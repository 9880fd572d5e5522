"""Li and Lim's files, and the plans that are published for them."""

from pathlib import Path

import pytest

from fuzzyvrp import InputError, audit, read_instance, read_plan, write_instance

TEXT = """2 50 1
0 0 0 0 0 900 0 0 0
1 3 4 -20 0 100 5 3 0
2 6 8 0 0 200 5 0 4
3 0 4 20 10 50 5 0 1
4 6 0 0 0 300 5 2 0
"""
PUBLISHED = {"lc103": 1035.35, "lr104": 1013.39, "lr202": 1197.67, "lrc105": 1637.62, "lr1_2_2": 4621.21}
PUBLISHED["lc2_2_3"] = 1844.33


def read(text):
    Path("pairs.txt").write_bytes(text.encode())
    return read_instance("pairs.txt")


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.replace(" ", "\t").replace("\n", "\t\r\n"), "\n" + TEXT.replace(" ", "   ")]
)
def test_a_file_keeps_its_ids_its_vehicles_and_pairs_without_an_amount(folder, text):
    instance = read(text)
    assert (instance.vehicles, instance.capacity, instance.depot.closes) == (2, 50, 900)
    assert [tuple(pair[:4]) for pair in instance.pairs] == [(3, 3, 1, 20), (2, 2, 4, 0)]
    assert (instance.customers[2].windows, instance.customers[2].service) == (((10, 50),), 5)
    write_instance("copy.txt", instance, format="lilim")
    assert Path("copy.txt").read_text().split() == TEXT.split()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 6 0 0 0 300 5 2 0\n", "", "line 4: its delivery 4 has no line"),
        (" 5 2 0\n", "", "line 6: expected 9 fields, not 6; is the file truncated"),
        ("-20", "-25", "lines 3 and 5: the pair 3 picks up 20 at 3, but delivers 25 at 1"),
        ("-20", "20", "line 3: it names its pickup, so its amount must be negative"),
        ("5 0 1", "5 0 4", "lines 3 and 5: 1 names 3 as its other stop, but that names 4"),
        ("5 2 0", "5 0 2", "lines 4 and 6: 2 and 4 name each other, but each is a pickup"),
        ("5 2 0", "5 0 0", "line 6: it must name either its pickup or its delivery"),
    ],
)
def test_a_broken_file_is_refused_with_its_lines(folder, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXT.replace(old, new))


def test_a_solution_may_count_its_routes_from_0_below_any_header(folder):
    Path("p.sol").write_bytes(b"Instance name :\tpairs\r\nSolution:\t2 / 36\r\nRoute 0 : 3 1 \r\nRoute  1: 2 4\r\n")
    assert read_plan("p.sol", read(TEXT)).routes == ((3, 1), (2, 4))


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_plan_has_its_published_distance(data, name):
    folder = data.parent / "yardsticks" / "pairs"
    if not folder.is_dir():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    instance = read_instance(folder / f"{name}.txt", vehicle_cost=0, distance_cost=1, waiting_cost=0)
    checked = audit(instance, read_plan(folder / f"{name}.sol", instance))
    assert checked.ok
    assert checked.cost == pytest.approx(PUBLISHED[name], abs=0.005)
