"""How every Matplotlib figure looks, and is saved."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

if TYPE_CHECKING:
    from matplotlib.typing import LineStyleType, RcKeyType


class LineOptions(TypedDict, total=False):
    """The keyword arguments of Matplotlib's `Line2D` that give a mark its look."""

    marker: str
    markersize: float
    markeredgewidth: float
    markerfacecolor: str
    linestyle: LineStyleType
    linewidth: float


STYLE: dict[RcKeyType, object] = {
    "font.size": 9,
    "text.parse_math": False,
    "timezone": "UTC",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#eeeeee",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.borderaxespad": 0,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
}
# How each shape is drawn, in a plot and in its legend.
MARKS: dict[str, LineOptions] = {
    "dot": {"marker": ".", "markersize": 3.5, "linestyle": "none", "markeredgewidth": 0.5},
    "ring": {"marker": "o", "markersize": 6, "linestyle": "none", "markerfacecolor": "none"},
    "edge": {"marker": "^", "markersize": 5, "linestyle": "none"},
    "line": {"linewidth": 1.1},
    "dash": {"linewidth": 0.9, "linestyle": "--"},
    "leader": {"linewidth": 0.5},
    "rule": {"linewidth": 1.3, "linestyle": ":"},
}
# More points than this would bloat a vector file.
MOST_VECTOR_POINTS = 5000


class ShowingFigure(Figure):
    """A Matplotlib figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        save(self, image, "png", dpi=100)
        return image.getvalue()


def save(figure: Figure, target: Path | BytesIO, format: str, dpi: int = 300) -> None:
    """Write a figure with the style's settings in force."""
    with mpl.rc_context(STYLE):
        figure.savefig(target, format=format, dpi=dpi)


def legend_handle(shape: str, colour: str) -> Artist | tuple[Artist, Artist]:
    """Make the sample that a legend shows for an "area", a "band" or one of `MARKS`."""
    area = Patch(color=colour, alpha=0.25, linewidth=0)
    if shape == "area":
        return area
    if shape == "band":
        return area, Line2D([], [], color=colour, **MARKS["line"])
    return Line2D([], [], color=colour, **MARKS[shape])
