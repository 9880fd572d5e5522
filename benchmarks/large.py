"""Large instances, run through the command line so that time and memory are the user's."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import gap, print_header, print_row
from kinds import KINDS, instance_of
from peer_runner import run_peer

import fuzzyvrp

OWN_COSTS = ["--vehicle-cost", "0", "--distance-cost", "1", "--waiting-cost", "0", "--rounding", "nearest"]


def measure(source: Path, options: list[str]) -> tuple[fuzzyvrp.Instance, float, list[str]]:
    """The audited cost, and as text the vehicles, the seconds to a first plan and in all, and the peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        path, began, first = Path(folder, "plan.json"), time.perf_counter(), 0.0
        arguments = ["solve", str(source), *options, "-o", str(path)]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([sys.executable, "-m", "fuzzyvrp", *arguments], **pipes)
        for line in process.stderr:
            first = first or (time.perf_counter() - began if re.search("best cost", line) else 0.0)
        megabytes, wall = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - began
        plan = fuzzyvrp.read_plan(path)
    instance = fuzzyvrp.read_instance(source, **plan.parameters)
    assert fuzzyvrp.audit(instance, plan).ok
    return instance, plan.cost, [str(len(plan.routes)), f"{first:.1f}", f"{wall:.1f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `solve`.")
    parser.add_argument("cases", nargs="+", help="numbers of customers to generate, or .vrp files beside their .sol")
    parser.add_argument("--kind", choices=KINDS, help="of the generated instances, if not that of `generate`")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--workers", default="1")
    parser.add_argument("--peer-python", help="a Python with PyVRP, to run it on up to 1,000 generated customers")
    arguments, others = parser.parse_known_args()
    options = ["--time-limit", str(arguments.seconds), "--workers", arguments.workers, *others]
    print_header("Instance", "Cost", "Gap", "Vehicles", "First plan (s)", "Wall (s)", "MB")
    for case in arguments.cases:
        versus = ""
        if case.isdecimal():
            generated = instance_of(arguments.kind, int(case)) if arguments.kind else fuzzyvrp.generate(int(case))
            with tempfile.TemporaryDirectory() as folder:
                fuzzyvrp.write_instance(path := Path(folder, "instance.json"), generated)
                instance, cost, figures = measure(path, options)
        else:
            instance, cost, figures = measure(Path(case), [*options, *OWN_COSTS])
            best = fuzzyvrp.audit(instance, fuzzyvrp.read_plan(Path(case).with_suffix(".sol")))
            versus = f"{gap(cost, best.cost):+.2f}%"
        if arguments.peer_python and case.isdecimal() and int(case) <= 1000:
            plan = run_peer(arguments.peer_python, "pyvrp", instance, arguments.seconds, int(case) // 4)
            peer = fuzzyvrp.audit(instance, plan)
            versus = f"{gap(cost, peer.cost):+.2f}% to PyVRP" if peer.ok else "PyVRP failed"
        print_row(instance.name, f"{cost:.1f}", versus, *figures)


if __name__ == "__main__":
    main()
