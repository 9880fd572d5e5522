"""Start-up, throughput and memory, on cm108. It compiles from an empty cache, so it takes about two minutes."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from common import print_header, print_row, seconds_of

import fuzzyvrp

DAYS = {"dtd": 10_000, "pr": 10_000, "oprs": 10_000, "lookahead": 1000}


def command(line: str, interrupt_after: float | None = None) -> str:
    """Seconds to the first plan, in all or from Ctrl-C on, and the peak memory."""
    began, first = time.perf_counter(), ""
    process = subprocess.Popen(
        [sys.executable, "-m", "fuzzyvrp", *line.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    for text in process.stderr:
        if "best cost" in text and not first:
            first = f"first plan after {time.perf_counter() - began:.1f} s, "
            if interrupt_after:
                time.sleep(interrupt_after)
                began, first = time.perf_counter(), ""
                process.send_signal(signal.SIGINT)
                break
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return f"{first}{time.perf_counter() - began:.2f} s, {usage.ru_maxrss / 1024:.0f} MB"


@cache
def _plan_to_drive() -> tuple[fuzzyvrp.Instance, fuzzyvrp.Plan]:
    """All policies are timed on the same plan."""
    instance = fuzzyvrp.read_instance("cm108", spread=0.25, alpha=0.3)
    plan = fuzzyvrp.solve(instance, time_limit=2)
    fuzzyvrp.simulate(instance, plan, scenarios=2)  # It loads the kernels.
    return instance, plan


def seconds_of_days(policy: str) -> float:
    instance, plan = _plan_to_drive()
    return seconds_of(fuzzyvrp.simulate, instance, plan, policies=policy, scenarios=DAYS[policy])


def commands() -> None:
    for title, line in {
        "First `solve --simulate`, compiling": "solve cm108 --spread 0.25 --time-limit 1 --simulate -o plan.json",
        "First IGWO run, compiling": "solve cm108 --algorithm igwo --time-limit 1",
        "First `exact`, compiling the rest": "exact small",
        "`solve --time-limit 20`": "solve cm108 --time-limit 20",
        "The same with IGWO": "solve cm108 --algorithm igwo --time-limit 20",
    }.items():
        print_row(title, command(line))
    for line in ("--help", "audit cm108 plan.json"):
        print_row(f"`{line}`, median of 7", sorted(command(line) for _ in range(7))[3])
    print_row("From Ctrl-C to exit", command("solve cm108 --time-limit 60", interrupt_after=1))


def library() -> None:
    for policy, days in DAYS.items():
        print_row(f"{days:,} days of `{policy}`, α = 0.3", f"{seconds_of_days(policy):.2f} s")
    for name in ("table.csv", "table.xlsx"):
        fuzzyvrp.write_instance(name, fuzzyvrp.generate(10_000))
        print_row(f"Reading {name} of 10,000 rows", f"{seconds_of(fuzzyvrp.read_instance, name):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FUZZYVRP_DATA"] = str(Path(os.environ["FUZZYVRP_DATA"]).resolve())
        os.environ["FUZZYVRP_CACHE"] = folder
        os.chdir(folder)
        print_header("What", "Measured")
        commands()
        library()
