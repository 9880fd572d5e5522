"""What a release has promised: its public names, and that the files it wrote still open. Never edit `format*/`."""

import inspect
import json
import shutil
import warnings

import pytest

import fuzzyvrp
from support import ROOT

STORED = ROOT / "tests" / "api" / "format1"


def test_released_names_keep_their_arguments():
    for name, arguments in json.loads((STORED / "names.json").read_text()).items():
        public = getattr(fuzzyvrp, name)
        assert not arguments or list(inspect.signature(public).parameters)[: len(arguments)] == arguments


def test_a_stored_instance_and_plan():
    plan = fuzzyvrp.read_plan(STORED / "plan.json")
    instance = fuzzyvrp.read_instance(STORED / "instance.json", **plan.parameters)
    assert (instance.alpha, instance.vehicles, instance.customers[0].name) == (0.6, 3, "Alder Bakery")
    assert plan.history
    assert fuzzyvrp.audit(instance, plan).cost == pytest.approx(plan.cost)


@pytest.mark.filterwarnings("ignore:.*has runs from version")
def test_a_stored_log_resumes_with_nothing_to_do(folder):
    shutil.copy(STORED / "log.jsonl", folder)
    runs = fuzzyvrp.run_campaign(
        [fuzzyvrp.read_instance(STORED / "instance.json")], "log.jsonl", runs=2, iterations=100
    )
    assert len(runs) == fuzzyvrp.summarise(runs).groups[0].runs == 2
    assert (folder / "log.jsonl").read_bytes() == (STORED / "log.jsonl").read_bytes()


def test_a_stored_trace_sweep_simulation_and_dispatch_state(run, folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    for line in ("audit instance.json trace.json", "report instance.json sweep.json", "report instance.json days.json"):
        assert run(line).status == 0
    assert run("dispatch instance.json plan.json --state state.json --undo").status == 0


def test_stored_files_with_a_fleet(run, folder):
    shutil.copytree(STORED.with_name("format2"), folder, dirs_exist_ok=True)
    instance, plan = fuzzyvrp.read_instance("instance.json"), fuzzyvrp.read_plan("plan.json")
    assert [(one.name, one.count, one.end) for one in instance.fleet] == [("van", 4, None), ("hired", None, "none")]
    assert (len(instance.depots), instance.reloads, instance.departure, plan.unserved) == (2, True, "free", ("far",))
    assert sorted(len(one.reloads_after) for one in plan.assignments) == [0, 1]
    assert fuzzyvrp.read_log("log.jsonl")[0].assignments == plan.assignments
    for name in ("plan.json", "plan.sol", "stops.csv", "trace.json"):
        assert run(f"audit instance.json {name}").status == 0
    assert run("report instance.json days.json").status == 0
    assert run("dispatch instance.json plan.json --state state.json --undo").status == 0


@pytest.mark.filterwarnings("ignore:.*has runs from version")
def test_a_stored_log_with_a_fleet_resumes_with_nothing_to_do(folder):
    shutil.copytree(STORED.with_name("format2"), folder, dirs_exist_ok=True)
    assert len(fuzzyvrp.run_campaign([fuzzyvrp.read_instance("instance.json")], "log.jsonl", iterations=300)) == 1


def test_stored_files_with_everyday_rules(run, folder):
    shutil.copytree(STORED.with_name("format3"), folder, dirs_exist_ok=True)
    instance, plan = fuzzyvrp.read_instance("instance.json"), fuzzyvrp.read_plan("plan.json")
    reefer = instance.vehicle_types[1]
    assert (reefer.name, reefer.skills, reefer.limits) == ("AB 12", ("cold", "lift"), (("volume", 6),))
    assert (reefer.speed_factor, reefer.rest, instance.customers[0].pickup) == (0.8, (45, 690, 780), 30)
    assert {(one.vehicle, one.break_at is None) for one in plan.assignments} == {("AB 12", False), ("Van 1", True)}
    assert fuzzyvrp.read_log("log.jsonl")[0].assignments == plan.assignments
    for name in ("plan.json", "plan.sol", "stops.csv", "trace.json"):
        assert run(f"audit instance.json {name}").status == 0
    assert run("report instance.json days.json").status == 0
    assert "extra" in run("dispatch instance.json plan.json --state state.json").out
    with warnings.catch_warnings(action="ignore"):  # A later version says that the runs are of an earlier one.
        assert len(fuzzyvrp.run_campaign([instance], "log.jsonl", iterations=300)) == 1


def test_stored_files_that_record_how_their_tables_were_read(run, folder):
    shutil.copytree(STORED.with_name("format4"), folder, dirs_exist_ok=True)
    for name in ("plan.json", "plan.sol", "stops.csv"):
        assert run(f"audit waits.csv {name}").status == 0
    assert run("report shops.csv sweep.json").status == run("plot log.jsonl -o log.svg").status == 0
    assert "Expected cost 360.77" in (folder / "report.html").read_text()
    summary = run("summary log.jsonl")
    assert (summary.status, "igwo,population=5" in summary.out, "Not audited" in summary.out) == (0, True, False)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("four.csv numbered.json --state numbered-state.json", "Vehicle 2: delivered 40 to customer a"),
        ("four.csv bare.json --fleet lorry-or-van.csv --state bare-state.json", " 960 "),
        ("unix-times.csv unix.json --state unix-state.json", "09:10"),
    ],
)
def test_plans_and_days_on_tables_that_are_now_read_otherwise(run, folder, arguments, advice):
    shutil.copytree(STORED.with_name("format2_tables"), folder, dirs_exist_ok=True)
    assert run(f"audit {arguments.partition(' --state')[0]}").status == 0
    assert advice in run(f"dispatch {arguments}").out


def test_stored_files_with_pairs_and_a_longest_driving(run, folder):
    shutil.copytree(STORED.with_name("format4") / "pairs", folder, dirs_exist_ok=True)
    for arguments in ("courier.csv plan.json", "courier.csv stops.csv", "instance.json plan.json"):
        audited = run(f"audit {arguments}")
        assert (audited.status, "surgery>lab" in audited.out, "at most 90 minutes of driving" in audited.err) == (
            0,
            True,
            True,
        )
    assert {json.loads((folder / name).read_text())["format"] for name in ("plan.json", "instance.json")} == {4}


def test_a_stored_day_across_vehicles(run, folder):
    shutil.copytree(STORED.with_name("format4") / "day", folder, dirs_exist_ok=True)
    assert run("dispatch three.csv plan.json --fleet vans.csv --state state.json --review -o review.json").status == 0
    review = json.loads((folder / "review.json").read_text())["review"]
    assert review["orders"] == {"A": "served", "B": "served", "C": "open", "N": "cancelled"}
    assert (review["actual"]["delivered"], review["actual"]["cost"]) == (152, 726)
