"""A plot as the content of a file, made without a screen."""

import io
import warnings
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

_WIDTH = 9  # Inches.
_DOTS_AN_INCH = 150
_POINTS_AN_INCH = 72
_NO_METADATA = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type"))}


def rendered(plot: Callable[[Axes], object], kind: str, height: float) -> bytes:
    """As "png", "pdf" or "svg". In SVG text stays text, so that the reader's own fonts draw any script."""
    buffer = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "font.size": 8.5, "text.usetex": False}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((_WIDTH, height), layout="constrained")
        plot(figure.subplots())
        if kind == "svg":
            _lay_out_for_svg(figure)
        figure.savefig(buffer, format=kind, dpi=_DOTS_AN_INCH, metadata=_NO_METADATA.get(kind))
    return buffer.getvalue()


def _lay_out_for_svg(figure: Figure) -> None:
    """Left to itself, `savefig` would draw the whole figure once more for the layout, and a report has many figures."""
    FigureCanvasSVG(figure)
    figure.set_dpi(_POINTS_AN_INCH)
    ConstrainedLayoutEngine().execute(figure)
    with matplotlib.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
