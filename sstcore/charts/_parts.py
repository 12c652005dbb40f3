"""The parts of a chart, as plain data that Matplotlib and HoloViews can both draw."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Floats

Span = tuple[float, float]

# A time axis counts milliseconds since 1970.
MILLISECONDS_PER_DAY = 86_400e3
# With more named ticks than this, their names are slanted to fit.
MOST_LEVEL_TICKS = 8
# In the field's units. It gives a constant field a colour bar.
_LEAST_COLOUR_SPAN = 1e-3
# A logarithmic axis that spans more than the first labels only its powers of ten. Beyond the
# second, it labels every other power.
_WIDE_DECADES = 2.2
_VERY_WIDE_DECADES = 6.5


class Quantity(NamedTuple):
    """What is measured along an axis or by a colour.

    Attributes
    ----------
    name : str
        Its name in code, such as "sst2".
    label : str
        Its name for people, such as "Diurnal anomaly".
    unit : str
        Its unit, or empty if it has none.
    """

    name: str
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Axis:
    """One axis of a chart.

    Attributes
    ----------
    label : str
        What is written beside the axis.
    scale : str
        "linear", "log", "east" or "north" for degrees, or "time" for milliseconds since 1970.
    span : tuple of float, or None
        The values at its ends, or None to fit the data.
    ticks : mapping of float to str, or None
        Where the ticks stand and what they say, or None to choose them when drawing.
    quantity : Quantity or None
        What HoloViews calls its dimension.
    """

    label: str
    scale: str = "linear"
    span: Span | None = None
    ticks: Mapping[float, str] | None = None
    quantity: Quantity | None = None

    @classmethod
    def of(cls, name: str, label: str, unit: str = "", note: str = "") -> Axis:
        """Make a linear axis for a quantity, labelled "label (unit); note".

        Parameters
        ----------
        name
            The quantity's name in code.
        label
            Its name for people.
        unit
            Its unit, if it has one.
        note
            A remark to write after the label.

        Returns
        -------
        Axis
            An axis whose span fits the data.
        """
        text = f"{label} ({unit})" if unit else label
        if note:
            text = f"{text}; {note}"
        return cls(text, quantity=Quantity(name, label, unit))


@dataclass(frozen=True, eq=False)
class Series:
    """One set of marks in one colour.

    Attributes
    ----------
    shape : str
        One of line, dash, leader, dot, marker, ring, band, bars, steps, rule, text and land.
        A leader is the thin line from a text to its marker.
    x, y : array_like
        The points, in the axes' units. For bars and steps, `x` holds the edges. A rule stands at
        each `x`, and needs no `y`.
    colour : str
        A colour's name or hexadecimal code.
    label : str
        Its entry in the legend, or empty for none.
    top : array_like or None
        A band's upper edge; `y` is its lower.
    marker : str
        A marker's form: circle, square, diamond or hex.
    facts : mapping of str to sequence of str
        By heading, a text for each point, shown on hovering. A text series writes the first.
    align : str
        The side of a text that lies at its point, "left" or "right".
    """

    shape: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    top: ArrayLike | None = None
    marker: str = "circle"
    facts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    align: Literal["left", "right"] = "left"


@dataclass(frozen=True, eq=False)
class Field:
    """Values on a grid, shown as colours.

    Attributes
    ----------
    values : numpy.ndarray
        By row and column, evenly spread on the axes' scales. NaN is left blank.
    x, y : tuple of float
        The grid's outer edges, in the axes' units.
    label : str
        What is written beside the colour bar.
    scale : str
        The colours' scale: "linear", "log", or "balanced" about zero.
    quantity : Quantity or None
        What HoloViews calls the values' dimension.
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
        if self.scale == "balanced":
            most = max(-low, high, _LEAST_COLOUR_SPAN)
            return -most, most
        return low, max(high, low + _LEAST_COLOUR_SPAN)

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
    steps = (1,) if decades > _WIDE_DECADES else (1, 2, 5)
    power_step = 2 if decades > _VERY_WIDE_DECADES else 1
    powers = range(-8, 11, power_step)
    ticks = (float(f"{step}e{power}") for power in powers for step in steps)
    return {tick: np.format_float_positional(tick, trim="-") for tick in ticks}


def degrees_label(value: float, scale: str) -> str:
    """Write a longitude or a latitude, as `scale` is east or north, such as 20°W."""
    sides = "EW" if scale == "east" else "NS"
    value = round((value + 180) % 360 - 180, 4)
    side = sides[int(value < 0)] if value % 180 else ""
    return f"{abs(value):g}°{side}"
