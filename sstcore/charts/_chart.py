"""A chart, which Matplotlib draws for print and HoloViews for the screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sstcore.charts._loading import enable_notebook_display, using_holoviews
from sstcore.charts._parts import Axis, Drawing, Field, Series, Span
from sstcore.files import PathName
from sstcore.fit_plots import DRAWING, limits, picture_format, write_figure

if TYPE_CHECKING:
    import holoviews as hv

    from sstcore.fit_plots.style import ShowingFigure


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """One figure. A notebook shows it as a picture.

    `to_holoviews` makes it interactive, `figure` gives it to Matplotlib, and `save` writes it.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    field: Field | None = None
    # Whose data it is.
    subject: str = ""

    def figure(self) -> "ShowingFigure":
        """Draw the chart for print.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which pyplot does not know of.
        """
        from sstcore.charts._matplotlib import draw  # Slow to import.

        with DRAWING:
            return draw(_drawing(self))

    def to_holoviews(self) -> "hv.Overlay":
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
        """Write a .png, .svg or .pdf file."""
        picture_format(path)
        write_figure(self.figure(), path)

    def _repr_png_(self) -> bytes:
        return self.figure()._repr_png_()

    def __repr__(self) -> str:
        return f"<Chart: {self.title}>"


def chart_elements(chart: Chart) -> "hv.Overlay":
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
        spans.append((float(span[0]), float(span[1])))
    return spans
