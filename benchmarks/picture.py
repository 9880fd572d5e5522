"""Draw docs/city.png: the plan of the README's first command."""

from pathlib import Path

from matplotlib.figure import Figure

import fuzzyvrp

result = fuzzyvrp.sweep("city", time_limit=5)
checked = fuzzyvrp.audit(fuzzyvrp.read_instance("city", alpha=result.alpha), result.plan)
figure = Figure((10, 3.8), layout="constrained")
axes = figure.subplot_mosaic([["map", "day"], ["map", "loads"]], height_ratios=(3, 2))
fuzzyvrp.plot_routes(checked, axes["map"])
fuzzyvrp.plot_timeline(checked, axes["day"], route=1)
fuzzyvrp.plot_loads(checked, axes["loads"])
figure.savefig(Path(__file__).parents[1] / "docs" / "city.png", dpi=100)
