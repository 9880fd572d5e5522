"""Draw credibility.png, the picture of docs/concepts.md: a route's fuzzy load, and the credibility that it fits."""

from pathlib import Path

from matplotlib.figure import Figure

import fuzzyvrp

LOAD = fuzzyvrp.FuzzyDemand(40, 90, 140)
CAPACITY = 100
ALPHA = 0.8
AMOUNTS = range(20, 161)
BLUE, RED, GREY = "#1f6fb2", "#c0392b", "#555555"

figure = Figure((9, 3.3), layout="constrained")
triangle, curve = figure.subplots(1, 2)

corners = [LOAD.low, LOAD.likely, LOAD.high]
triangle.fill(corners, [0, 1, 0], facecolor=(BLUE, 0.15), edgecolor=BLUE, linewidth=2)
triangle.set_xticks(corners, [f"{LOAD.low:g}\nlow", f"{LOAD.likely:g}\nlikely", f"{LOAD.high:g}\nhigh"])
triangle.axvline(CAPACITY, color=RED, linestyle="--")
triangle.text(CAPACITY + 2, 0.97, f"capacity {CAPACITY}", color=RED)
triangle.set(title="The demand of a route", xlabel="Crates wanted", ylabel="Possibility")

curve.plot(AMOUNTS, [LOAD.credibility(amount) for amount in AMOUNTS], color=BLUE, linewidth=2)
needed = LOAD.weight(ALPHA)
marks = [
    (CAPACITY, RED, f"{CAPACITY} crates give {LOAD.credibility(CAPACITY):g}"),
    (needed, GREY, f"a credibility of {ALPHA} needs {needed:g} crates"),
]
for capacity, colour, label in marks:
    level = LOAD.credibility(capacity)
    curve.plot([AMOUNTS[0], capacity, capacity], [level, level, 0], color=colour, linestyle="--")
    curve.text(AMOUNTS[0] + 2, level + 0.02, label, color=colour)
curve.set(title="The credibility that it fits", xlabel="Capacity of the van, in crates", ylabel="Credibility")

for axes in (triangle, curve):
    axes.set(xlim=(AMOUNTS[0], AMOUNTS[-1]), ylim=(0, 1.08))
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)
