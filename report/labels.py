"""Labels on a map that cover neither each other nor a point."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

_DIRECTIONS = ((1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_OFFSETS = (3, 10, 18, 28, 40)  # Points from the place. Beyond the first, a line leads to it.
_POINT_RADIUS = 2.5  # Points.
_LEADER = {"arrowstyle": "-", "linewidth": 0.4, "color": "#777", "shrinkA": 0, "shrinkB": 2}


def add_labels(ax: Axes, labels: Sequence[tuple[str, float, float]], points: np.ndarray) -> None:
    """Write each (text, x, y), clear of all `points`."""
    notes = [
        ax.annotate(text, (x, y), (0, 0), textcoords="offset points", size=7, parse_math=False, arrowprops=_LEADER)
        for text, x, y in labels
    ]
    for note in notes:
        note.set_in_layout(False)
    ax.add_artist(_Placer(ax, notes, points))


class _Placer(Artist):
    """Draws nothing. It comes first when the axes are drawn, and only then are the sizes known."""

    zorder = -1

    def __init__(self, ax: Axes, notes: list[Annotation], points: np.ndarray) -> None:
        super().__init__()
        self._ax = ax
        self._notes = notes
        self._points = points
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        unit = renderer.points_to_pixels(1.0)
        radius = _POINT_RADIUS * unit
        taken = [Bbox([point - radius, point + radius]) for point in self._ax.transData.transform(self._points)]
        for note in self._notes:
            note.set_visible(True)
            note.update_positions(renderer)
            size = Text.get_window_extent(note, renderer).size
            anchor = self._ax.transData.transform(note.xy)
            for offset, direction in product(_OFFSETS, np.array(_DIRECTIONS)):
                corner = direction * offset * unit + (direction - 1) / 2 * size
                box = Bbox([anchor + corner, anchor + corner + size])
                if not box.count_overlaps(taken):
                    note.set(position=tuple(corner / unit), horizontalalignment="left", verticalalignment="bottom")
                    if note.arrow_patch:
                        note.arrow_patch.set_visible(offset > _OFFSETS[0])
                    taken.append(box)
                    break
            else:
                note.set_visible(False)
