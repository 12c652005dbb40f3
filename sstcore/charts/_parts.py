"""The parts of a chart, as plain data that Matplotlib and HoloViews can both draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from sstcore.basics import Floats

Span = tuple[float, float]

# With more named ticks than this, their names are slanted to fit.
MOST_LEVEL_TICKS = 8


class Quantity(NamedTuple):
    """What is measured: a name for code, a label for people, and a unit if it has one."""

    name: str
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Axis:
    """One axis of a chart.

    `scale` is linear, log, east, north, or time, which counts milliseconds since 1970. `label` is
    what is written beside the axis, and `quantity` what HoloViews calls its dimension.
    """

    label: str
    scale: str = "linear"
    span: Span | None = None
    ticks: Mapping[float, str] | None = None
    quantity: Quantity | None = None

    @classmethod
    def of(cls, name: str, label: str, unit: str = "", note: str = "") -> "Axis":
        """Make a linear axis for a quantity, labelled "label (unit); note"."""
        text = f"{label} ({unit})" if unit else label
        if note:
            text = f"{text}; {note}"
        return cls(text, quantity=Quantity(name, label, unit))


@dataclass(frozen=True, eq=False)
class Series:
    """One set of marks in one colour.

    `shape` is a line, dash, leader, dot, marker, ring, band, bars, steps, rule, text or land.
    A band reaches from `y` up to `top`. For bars and steps, `x` holds the edges. A rule stands at
    each `x`. `facts` has texts for each point, by heading. A text writes the first of them, with
    the side that `align` names at the point. A leader is the thin line from a text to its marker.
    """

    shape: str
    x: Any
    y: Any
    colour: str
    label: str = ""
    top: Any = None
    marker: str = "circle"
    facts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    align: Literal["left", "right"] = "left"


@dataclass(frozen=True, eq=False)
class Field:
    """Values by row and column, evenly spread on the axes' scales. NaN is left blank.

    `scale` is linear, log, or balanced about zero.
    """

    values: Floats
    x: Span
    y: Span
    label: str
    scale: str = "linear"
    quantity: Quantity | None = None

    @property
    def span(self) -> Span:
        """The values at the two ends of the colours."""
        if self.scale == "log":
            return 1, max(float(np.nanmax(self.values)), 10)
        low, high = np.nanquantile(self.values, [0.01, 0.99]).tolist()
        most = max(-low, high, 1e-3)
        return (-most, most) if self.scale == "balanced" else (low, max(high, low + 1e-3))

    @property
    def colour_map(self) -> str:
        """The name of its colours in Matplotlib."""
        return "RdBu_r" if self.scale == "balanced" else "viridis"


class Drawing(NamedTuple):
    """A chart as a renderer takes it, with the span of each axis settled."""

    heading: str
    x: Axis
    y: Axis
    x_span: Span
    y_span: Span
    series: Sequence[Series]
    field: Field | None


def cell_edges(span: Span, axis: Axis, count: int) -> Floats:
    """Divide a span into cells that are equal on the axis's scale, and return their edges."""
    if axis.scale == "log":
        return np.geomspace(*span, count + 1)
    return np.linspace(*span, count + 1)


def log_ticks(low: float, high: float) -> dict[float, str]:
    """Label the powers of ten, with their doubles and halves where there are few."""
    decades = np.log10(high / low)
    steps = (1,) if decades > 2.2 else (1, 2, 5)
    powers = range(-8, 11, 1 + int(decades > 6.5))
    ticks = (float(f"{step}e{power}") for power in powers for step in steps)
    return {tick: np.format_float_positional(tick, trim="-") for tick in ticks}


def degrees_label(value: float, scale: str) -> str:
    """Write a longitude or a latitude, as `scale` is east or north, such as 20°W."""
    sides = "EW" if scale == "east" else "NS"
    value = round((value + 180) % 360 - 180, 4)
    return f"{abs(value):g}°{sides[int(value < 0)] if value % 180 else ''}"
