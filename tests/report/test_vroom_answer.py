"""Our answer against VROOM's. `vroom-answers.jsonl` has problems of `benchmarks/vroom_answers.py`, and what pyvroom
1.15.2 answers, less its computing times. `vroom-shipments.jsonl` has the same with shipments and `max_travel_time`."""

import json
from pathlib import Path

import pytest

from fuzzyvrp import Plan, audit, export_plan, read_instance, read_plan, write_instance
from support import CASES

FILES = "vroom-answers.jsonl", "vroom-shipments.jsonl"
PAIRS = [json.loads(line) for name in FILES for line in (CASES / name).read_text().splitlines()]


def answer_for(instance, plan):
    export_plan("ours.json", audit(instance, plan), format="vroom")
    return json.loads(Path("ours.json").read_text())


@pytest.mark.parametrize("pair", PAIRS)
def test_on_the_same_routes_every_field_is_that_of_vroom(folder, pair):
    for name, document in pair.items():
        Path(f"{name}.json").write_text(json.dumps(document))
    instance = read_instance("problem.json")
    assert answer_for(instance, read_plan("answer.json")) == pair["answer"]
    assert audit(instance, read_plan("ours.json")).ok
    write_instance("native.json", instance)
    assert answer_for(read_instance("native.json"), read_plan("answer.json")) == pair["answer"]


@pytest.mark.parametrize("options", [{}, {"departure": "fixed"}, {"travel_noise": 0.2}])
def test_the_answer_has_the_times_of_vroom_whenever_the_plan_leaves(folder, options):
    (route,) = answer_for(read_instance(CASES / "vroom-setup.json", **options), Plan([[1, 2]]))["routes"]
    assert [step["arrival"] for step in route["steps"]] == [1699998830, 1699999430, 1700000000, 1700000900]
    facts = [route[key] for key in ("description", "setup", "service", "waiting_time", "delivery")]
    assert facts == ["white van", 100, 50, 0, [0]]


FLEETS = {
    "": "",
    "types": "type,count,capacity\nsmall,1,4\nlarge,1,9\n",
    "numbered types": "type,count,capacity\n2,1,4\n1,1,9\n",
    "plates": "vehicle,capacity\nAB 1,4\nAB 2,9\n",
    "padded numbers": "vehicle,capacity\n07,4\n08,9\n",
    "numbers": "vehicle,capacity\n7,4\n8,9\n",
}


@pytest.mark.parametrize("fleet", FLEETS)
@pytest.mark.parametrize("ids", [("A", "B", "C"), ("3", "1", "x"), ("007", "7", "8"), ("30", "20", "10")])
def test_the_answer_for_a_table_passes_our_audit(run, folder, ids, fleet):
    rows = "".join(f"{label},{x},1,4\n" for label, x in zip(ids, (10, 20, -30), strict=True))
    Path("shops.csv").write_text(f"id,x,y,demand\ndepot,0,0,\n{rows}")
    Path("fleet.csv").write_text(FLEETS[fleet])
    Path("plan.json").write_text(json.dumps({"routes": [ids[:2], ids[2:]]}))
    options = "--fleet fleet.csv" if fleet else "--capacity 9"
    assert run(f"convert plan.json answer.json --instance shops.csv --format vroom {options}").status == 0
    of_plan, of_answer = (run(f"audit shops.csv {name}.json {options}") for name in ("plan", "answer"))
    assert (of_answer.status, of_answer.out) == (0, of_plan.out)


def test_a_pair_of_a_table_is_a_shipment_with_its_further_loads(folder):
    rows = "depot,0,0,,,,\nA,10,0,,5,P,\nB,0,10,5,,P,2\nC,5,5,4,,,1\n"
    Path("t.csv").write_text(f"id,x,y,demand,pickup,pair,load_volume\n{rows}")
    instance = read_instance("t.csv", capacity=9, limits={"volume": 3})
    (route,) = answer_for(instance, Plan([["A", "C", "B"]]))["routes"]
    assert [(step["type"], step["load"]) for step in route["steps"]] == [
        ("start", [4, 1]),
        ("pickup", [9, 3]),
        ("job", [5, 2]),
        ("delivery", [0, 0]),
        ("end", [0, 0]),
    ]
    assert read_plan("ours.json", instance).routes == (("A", "C", "B"),)
