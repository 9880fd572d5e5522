"""Large generated instances on one core, run through the command line so that time and memory are the user's."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import gap, print_header, print_row
from peer_runner import run_peer

import fuzzyvrp


def measure(source: str, seconds: float) -> tuple[float, list[str]]:
    """The audited cost, and as text the vehicles, the seconds to a first plan and in all, and the peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        path, began, first = Path(folder, "plan.json"), time.perf_counter(), 0.0
        arguments = ["solve", source, "--workers", "1", "--time-limit", str(seconds), "-o", str(path)]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([sys.executable, "-m", "fuzzyvrp", *arguments], **pipes)
        for line in process.stderr:
            first = first or (time.perf_counter() - began if re.search("best cost", line) else 0.0)
        megabytes, wall = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - began
        plan = fuzzyvrp.read_plan(path)
    assert fuzzyvrp.audit(fuzzyvrp.read_instance(source, **plan.parameters), plan).ok
    return plan.cost, [str(len(plan.routes)), f"{first:.1f}", f"{wall:.1f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["1000", "10000"], help="numbers of customers")
    parser.add_argument("--peer-python", help="a Python with PyVRP, to run it on 1,000 generated customers")
    options = parser.parse_args()
    print_header("Instance", "Limit (s)", "Cost", "Gap", "Vehicles", "First plan (s)", "Wall (s)", "MB")
    for case in options.cases:
        instance, seconds, versus = fuzzyvrp.generate(int(case)), 60 if int(case) <= 1000 else 55, ""
        with tempfile.TemporaryDirectory() as folder:
            fuzzyvrp.write_instance(path := Path(folder, "instance.json"), instance)
            cost, figures = measure(str(path), seconds)
        if options.peer_python and int(case) <= 1000:
            peer = fuzzyvrp.audit(instance, run_peer(options.peer_python, "pyvrp", instance, seconds, int(case) // 4))
            versus = (
                f"{gap(cost, peer.cost):+.2f}% to PyVRP ({len(peer.routes)} vehicles)" if peer.ok else "PyVRP failed"
            )
        print_row(instance.name, seconds, f"{cost:.1f}", versus, *figures)


if __name__ == "__main__":
    main()
