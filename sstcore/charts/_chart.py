"""What a chart shows. Matplotlib draws it here, and Bokeh in the dashboard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sstcore.basics import Floats
from sstcore.figures import DRAWING, Entries, limits, picture_format, write_figure
from sstcore.files import PathName

_LEGEND_SHAPES = {"bars": "area", "band": "area", "steps": "line", "rule": "rule", "marker": "dot"}


@dataclass(frozen=True)
class Axis:
    """`scale` is linear, log, east, north, or time, which counts milliseconds since 1970."""

    label: str
    scale: str = "linear"
    span: tuple[float, float] | None = None
    ticks: Mapping[float, str] | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """`shape` is a line, dash, dot, marker, ring, band, bars, steps, rule, text or land.

    A band reaches from `y` up to `top`. For bars and steps, `x` holds the edges. A rule stands at
    each `x`. `facts` has texts for each point, by heading; a text writes the first of them.
    """

    shape: str
    x: Any
    y: Any
    colour: str
    label: str = ""
    top: Any = None
    marker: str = "circle"
    facts: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Field:
    """Values by row and column, evenly spread on the axes' scales. NaN is left blank.

    `scale` is linear, log, or balanced about zero.
    """

    values: Floats
    x: tuple[float, float]
    y: tuple[float, float]
    label: str
    scale: str = "linear"

    @property
    def span(self) -> tuple[float, float]:
        """The values at the two ends of the colours."""
        if self.scale == "log":
            return 1, max(float(np.nanmax(self.values)), 10)
        low, high = np.nanquantile(self.values, [0.01, 0.99]).tolist()
        most = max(-low, high, 1e-3)
        return (-most, most) if self.scale == "balanced" else (low, max(high, low + 1e-3))


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """One figure. A notebook shows it, and `figure` gives it to Matplotlib for more changes."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    field: Field | None = None
    # Whose data it is.
    subject: str = ""

    def figure(self) -> Any:
        """As a Matplotlib figure."""
        from sstcore.charts._matplotlib import draw  # Slow to import.

        with DRAWING:
            return draw(self.title, self.subject, self._drawing())

    def save(self, path: PathName) -> None:
        """Write a .png, .svg or .pdf file."""
        picture_format(path)
        write_figure(self.figure(), path)

    def _drawing(self) -> Any:
        return self.x, self.y, spans_of(self), self.series, self.field, legend_of(self)

    def _repr_png_(self) -> Any:
        return self.figure()._repr_png_()

    def __repr__(self) -> str:
        return f"<Chart: {self.title}>"


def legend_of(chart: Chart) -> Entries:
    return {
        each.label: (_LEGEND_SHAPES.get(each.shape, each.shape), each.colour)
        for each in chart.series
        if each.label
    }


def spans_of(chart: Chart) -> list[tuple[float, float]]:
    """Of x and of y: the axis's own, or the field's, or one around all the series."""
    spans = []
    for name, axis in (("x", chart.x), ("y", chart.y)):
        columns = [getattr(each, name) for each in chart.series]
        columns += [each.top for each in chart.series if name == "y" and each.top is not None]
        values = np.concatenate([np.empty(0), *(np.asarray(each, float) for each in columns)])
        values = values[np.isfinite(values)]
        counts = name == "y" and any(each.shape in ("bars", "steps") for each in chart.series)
        if axis.span or chart.field:
            span = axis.span or getattr(chart.field, name)
        elif axis.scale == "log":
            low, high = limits(np.log10(values[values > 0]), least_span=1) or (-1, 1)
            span = (10**low, 10**high)
        elif counts:
            span = (0, 1.08 * values.max(initial=0) or 1)
        elif axis.scale == "time" and len(values) and np.ptp(values):
            span = (values.min(), values.max())
        else:
            least = 86_400e3 if axis.scale == "time" else 1e-4
            span = limits(values, least_span=least) or (0, least if axis.scale == "time" else 1)
        if name == "x" and any(each.shape == "text" for each in chart.series):
            span = (span[0], span[1] + 0.08 * (span[1] - span[0]))
        spans.append((float(span[0]), float(span[1])))
    return spans


def log_ticks(low: float, high: float) -> dict[float, str]:
    """Powers of ten, with their doubles and halves where there are few."""
    decades = np.log10(high / low)
    steps, powers = (1,) if decades > 2.2 else (1, 2, 5), range(-8, 11, 1 + int(decades > 6.5))
    ticks = (float(f"{step}e{power}") for power in powers for step in steps)
    return {tick: np.format_float_positional(tick, trim="-") for tick in ticks}
