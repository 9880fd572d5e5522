"""Draw docs/convergence.png from the log of compare.py: our mean gap over time, and where each peer ends."""

import numpy as np
from common import HERE, REFERENCE, gap
from compare import read_log
from matplotlib.figure import Figure
from peer_runner import PEERS


def main() -> None:
    runs, times = read_log(HERE / "runs" / "compare.jsonl"), np.geomspace(0.05, 20, 200)
    curves = []
    for row in (row for row in runs if row["solver"] == "hybrid:20"):
        seconds, costs = np.array(row["history"]).T
        reached = np.searchsorted(seconds, times, side="right") - 1
        curves.append(np.where(reached < 0, np.nan, gap(costs[reached], REFERENCE[row["instance"]][0])))
    figure = Figure((7, 3.6), layout="constrained")
    ax = figure.subplots()
    ax.plot(times, np.mean(curves, axis=0), linewidth=2, label="fuzzyvrp, during a 20 s run")
    for peer in PEERS:
        gaps = [gap(r["cost"], REFERENCE[r["instance"]][0]) for r in runs if r["solver"] == f"{peer}:20" and r["cost"]]
        ax.plot(20, np.mean(gaps), "o", label=f"{peer} after 20 s")
    ax.axhline(0, color="grey", linewidth=0.6)
    ax.set(xscale="log", xlabel="Seconds on one core", ylabel="Mean gap to the reference plans (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper center")
    figure.savefig(HERE.parent / "docs" / "convergence.png", dpi=110)


if __name__ == "__main__":
    main()
