"""A chart, which Matplotlib draws for print and HoloViews for the screen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Floats
from sstcore.charts._loading import enable_notebook_display, using_holoviews
from sstcore.charts._parts import MILLISECONDS_PER_DAY, Axis, Drawing, Field, Series, Span
from sstcore.files import PathName
from sstcore.fit_plots import DRAWING, limits, picture_format, write_figure

if TYPE_CHECKING:
    import holoviews as hv

    from sstcore.fit_plots.style import ShowingFigure

# The axis of a histogram's counts ends at this multiple of its tallest bar.
_HEADROOM = 1.08


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """One figure, as data that can be drawn for print or for the screen.

    A notebook shows it as a picture. `to_holoviews` makes it interactive, `figure` gives it to
    Matplotlib, and `save` writes it.

    Attributes
    ----------
    title : str
        What it shows.
    x, y : Axis
        Its horizontal and vertical axes.
    series : sequence of Series
        Its lines, bars and other marks, in the order in which they are drawn.
    field : Field or None
        Values on a grid, drawn as colours.
    subject : str
        Whose data it is, which is written under the title.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    field: Field | None = None
    subject: str = ""

    def figure(self) -> ShowingFigure:
        """Draw the chart for print.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which pyplot does not know of.
        """
        from sstcore.charts._matplotlib import draw  # Slow to import.

        with DRAWING:
            return draw(_drawing(self))

    def to_holoviews(self) -> hv.Overlay:
        """Make HoloViews elements of the chart, to zoom, hover over, overlay and restyle.

        They are styled for the Bokeh backend. A notebook need not call `hv.extension` first, and
        its current backend is left as it is.

        Returns
        -------
        holoviews.Overlay
            An element for each series, over an Image or a QuadMesh if the chart has a field. Each
            dimension has a name, a label and any unit. Times are datetime64, in UTC.

        Examples
        --------
        >>> import sstcore
        >>> chart = sstcore.charts.of_fit(sstcore.simulate().drifter.fit())["cycle"]
        >>> mean = chart.to_holoviews().Curve.Mean
        >>> [(dimension.name, dimension.unit) for dimension in mean.dimensions()]
        [('solar_hour', 'h'), ('sst2', '°C')]
        """
        with using_holoviews():
            enable_notebook_display()
            return chart_elements(self)

    def save(self, path: PathName) -> None:
        """Write the chart as a picture.

        Parameters
        ----------
        path
            The file to write. Its suffix, .png, .svg or .pdf, chooses the format.

        Raises
        ------
        InputError
            If the suffix is none of those.
        """
        picture_format(path)
        write_figure(self.figure(), path)

    def _repr_png_(self) -> bytes:
        return self.figure()._repr_png_()

    def __repr__(self) -> str:
        return f"<Chart: {self.title}>"


def chart_elements(chart: Chart) -> hv.Overlay:
    """Make a chart's HoloViews elements, without setting up any notebook to display them."""
    with using_holoviews():
        from sstcore.charts._holoviews import draw

        return draw(_drawing(chart))


def _drawing(chart: Chart) -> Drawing:
    heading = "\n".join(filter(None, (chart.title, chart.subject)))
    x_span, y_span = spans_of(chart)
    return Drawing(heading, chart.x, chart.y, x_span, y_span, chart.series, chart.field)


def spans_of(chart: Chart) -> list[Span]:
    """Find the spans of x and y: the axis's own, the field's, or one around all the series."""
    x_columns = [series.x for series in chart.series]
    y_columns = [series.y for series in chart.series]
    y_columns += [series.top for series in chart.series if series.top is not None]
    histogram = any(series.shape in ("bars", "steps") for series in chart.series)
    if chart.field:
        x_span = chart.x.span or chart.field.x
        y_span = chart.y.span or chart.field.y
    else:
        x_span = chart.x.span or _span_around(_finite(x_columns), chart.x.scale)
        y_span = chart.y.span or _span_around(_finite(y_columns), chart.y.scale, histogram)
    return [(float(low), float(high)) for low, high in (x_span, y_span)]


def _finite(columns: Sequence[ArrayLike]) -> Floats:
    values = np.concatenate([np.empty(0), *(np.asarray(column, float) for column in columns)])
    return values[np.isfinite(values)]


def _span_around(values: Floats, scale: str, from_zero: bool = False) -> Span:
    """Choose a span that holds the values, even if there are none or they are all equal."""
    if scale == "log":
        low, high = limits(np.log10(values[values > 0]), least_span=1) or (-1, 1)
        return 10**low, 10**high
    if from_zero:
        return 0, _HEADROOM * values.max(initial=0) or 1
    if scale != "time":
        return limits(values, least_span=1e-4) or (0, 1)
    if len(values) and np.ptp(values):
        return values.min(), values.max()
    return limits(values, least_span=MILLISECONDS_PER_DAY) or (0, MILLISECONDS_PER_DAY)
