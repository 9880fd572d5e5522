"""Runs the commands as a planner on Windows would. Arguments name the trials to run; by default all.

They share a temporary folder, and start from the plan that `solve` leaves there.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import openpyxl
import psutil

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from manual_support import follow  # noqa: E402
from web_support import serving  # noqa: E402

COMMAND = [sys.executable, "-m", "fuzzyvrp"]
PATIENCE = 1800  # Seconds. A first run compiles.


def run(line: str, status: int = 0) -> subprocess.CompletedProcess[str]:
    result = subprocess.run([*COMMAND, *line.split()], capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == status and "Traceback" not in result.stderr, (line, result.returncode, result.stderr)
    return result


def document(name: str) -> dict:
    return json.loads(Path(name).read_bytes())


def solve() -> None:
    run("solve city --iterations 2000 -o plan.json -o Tournée.xlsx --report plan.html")
    run("audit city plan.json")
    # Not read back by `audit`: python-calamine needs bcryptprimitives.dll, which Wine 8 lacks.
    assert openpyxl.load_workbook("Tournée.xlsx").active["A1"].value == "route"


def exact() -> None:
    for options in ("small", "city", "small --formulation paper --customers 4 --write-model model.lp"):
        run(f"exact {options} --time-limit 600 -o proof.json")
        assert document("proof.json")["status"] == "optimal"


def sweep() -> None:
    run("sweep city --time-limit 5 -o sweep.json --report sweep.html")
    assert document("sweep.json")["levels"]


def dispatch() -> None:
    customer = document("plan.json")["routes"][0][0]
    run(f"dispatch city plan.json --state day.json --customer {customer} --demand 1")
    assert len(document("day.json")["entries"]) == 1
    run("dispatch city plan.json --state day.json --undo")
    run("dispatch city plan.json --state day.json --breakdown 1")
    run("dispatch city plan.json --state day.json --replan --accept --output accepted.json")
    assert document("accepted.json")["unassigned"] == []
    run("dispatch city plan.json --state day.json --review --output review.csv")


def bench() -> None:
    """With a search of the user's own, whose second run never ends."""
    Path("mine.py").write_text(
        "import time\n"
        "def search(instance, *, seed, time_limit, iterations):\n"
        "    time.sleep(600 * seed)\n"
        "    return [[customer.id] for customer in instance.customers]\n"
    )
    run("bench small --algorithm hybrid --algorithm mine:search --runs 2 --time-limit 0.2 -o runs.jsonl", status=1)
    errors = sorted(json.loads(line)["error"] for line in Path("runs.jsonl").read_bytes().splitlines())
    assert errors[:3] == [""] * 3 and "overran" in errors[3], errors


def open_file() -> None:
    """Python's `open`, like Excel, lets nobody replace the file."""
    with open("Tournée.xlsx", "rb"):
        result = run("solve city -o Tournée.xlsx", status=2)
    assert "open in another program" in result.stderr and "best cost" not in result.stderr, result.stderr


def file_opened_during_the_search() -> None:
    Path("stops.csv").write_text("yesterday's")
    command = [*COMMAND, "solve", "city", "--time-limit", "10", "-o", "stops.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as search:
        next(line for line in search.stderr if "best cost" in line)
        with open("stops.csv") as old:
            messages = search.stderr.read()
            assert old.read() == "yesterday's"
    assert search.returncode == 2 and "stops-rescued.csv" in messages, messages
    run("audit city stops-rescued.csv")


def closed_pipe() -> None:
    for line in ("audit city plan.json -o verdict.json", "--help"):
        reading, writing = os.pipe()
        os.close(reading)
        result = subprocess.run([*COMMAND, *line.split()], stdout=writing, stderr=subprocess.PIPE, text=True)
        os.close(writing)
        assert result.returncode == 0 and "rror" not in result.stderr, (line, result.returncode, result.stderr)
    assert document("verdict.json")["ok"]


def serve() -> None:
    with serving(Path.cwd()) as server:
        path = server.planned()
        for wanted in ("/", f"{path}/view", f"{path}/downloads/stops.xlsx", f"{server.driver(path, 1)}state"):
            server.api.get(wanted).raise_for_status()
        endless = server.queued(server.upload(options={"time_limit": 600}))
        server.until(endless, lambda status: status["progress"]["cost"])
        workers = psutil.Process(server.process.pid).children()
    _, left = psutil.wait_procs(workers, timeout=60)
    assert workers and not left, "a search has outlived its server"


def tutorial() -> None:
    """The commands of the planner's tutorial: the example firm, on the roads of its map."""
    follow(ROOT / "docs" / "tutorial-planner.md")


TRIALS = (exact, sweep, dispatch, bench, open_file, file_opened_during_the_search, closed_pipe, serve, tutorial)

if __name__ == "__main__":
    assert sys.platform == "win32", "this is for Windows' own Python; .ci/windows runs it under Wine"
    sys.stdout.reconfigure(errors="replace")  # It repeats what the commands print, which a code page may lack.
    by_name = {trial.__name__: trial for trial in (solve, *TRIALS)}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in dict.fromkeys(["solve", *(sys.argv[1:] or by_name)]):
            began = time.perf_counter()
            by_name[name]()
            print(f"{name}: passed in {time.perf_counter() - began:.0f} s")
