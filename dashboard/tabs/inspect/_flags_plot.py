"""The lowest of the four linked plots: the quality flags, and the time axis."""

from collections.abc import Callable

import numpy as np
from bokeh.models import AllLabels, LinearColorMapper, Range1d, glyphs

from dashboard.live_plots import (
    LEFT_BORDER,
    Legend,
    add_hover,
    fill,
    new_source,
    time_figure,
    time_label,
)
from dashboard.live_plots.pixels import Span, flag_runs
from dashboard.widgets import isolated, note, row
from sstcore.fit_plots import Scene, palette

_ROW_PIXELS = 12
_TIME_AXIS_PIXELS = 26


class FlagsPlot:
    """A row of coloured runs for each part of the fit, over the time axis of all four plots.

    Its `footer` holds the legend and the axis's label. `redraw` is called on a click in the legend.
    """

    def __init__(self, x_range: Range1d, redraw: Callable[[], None]) -> None:
        plot = time_figure(
            "flags", "", x_range, labelled=True, grid=False, sizing_mode="stretch_width"
        )
        self.plot = plot
        plot.xaxis.update(major_tick_out=4, major_label_standoff=2)
        plot.yaxis.update(major_label_text_font_size="11px", major_tick_line_color=None)
        plot.yaxis.major_label_policy = AllLabels()
        self._source = new_source("flag_runs", "left", "right", "row", "flag", "meaning")
        colours = LinearColorMapper(palette.FLAGS, low=-0.5, high=5.5)
        bar = glyphs.HBar(
            y="row",
            height=0.84,
            left="left",
            right="right",
            fill_color={"field": "flag", "transform": colours},
            line_color=None,
        )
        bars = plot.add_glyph(self._source, bar)
        add_hover(plot, [bars], [("flag", "@flag: @meaning"), ("from", "@left{%F %H:%M} UTC")])
        self._legend = Legend("flags", redraw, indent=0)
        self._legend.layout.styles = {"flex": "1", "min-width": "0"}
        self._time_label = note(sizing_mode=None, styles={"white-space": "nowrap"})
        self.footer = row(
            self._legend.layout,
            isolated(self._time_label),
            wrap=False,
            margin=(0, plot.min_border_right, 2, LEFT_BORDER),
            styles={"align-items": "start"},
        )

    def show(self, scene: Scene, span: Span) -> None:
        """List in the legend the flags that are in view, and draw the runs of those ticked."""
        self._time_label.text = time_label(span)
        names = []
        parts = []
        runs_by_row = []
        for name, part, curves in scene.flag_rows():
            names.append(name)
            parts.append(part)
            runs_by_row.append(flag_runs(curves["time"], curves[f"flg_{part}"], span))
        self._name_rows(names)

        # The runs of all rows go into one table, with the number of each run's row.
        lefts, rights, flags_by_row = zip(*runs_by_row, strict=True)
        flags = np.concatenate(flags_by_row).astype(np.int8)
        run_counts = [len(row_flags) for row_flags in flags_by_row]
        rows = np.repeat(np.arange(len(names), dtype=np.int8), run_counts)

        labels = {}
        for flag in np.unique(flags).tolist():
            parts_with_flag = {parts[number] for number in np.unique(rows[flags == flag])}
            labels[flag] = _flag_label(flag, parts_with_flag)
        self._legend.show({label: ("block", palette.FLAGS[flag]) for flag, label in labels.items()})

        ticked = [flag for flag, label in labels.items() if self._legend.shows(label)]
        shown = np.isin(flags, ticked)
        meanings = np.array([palette.FLAG_LABELS[part] for part in parts])
        columns = {
            "left": np.concatenate(lefts)[shown],
            "right": np.concatenate(rights)[shown],
            "row": rows[shown],
            "flag": flags[shown],
            "meaning": meanings[rows[shown], flags[shown]].tolist(),
        }
        fill(self._source, columns)

    def _name_rows(self, names: list[str]) -> None:
        """Label the rows of flags, and fit the plot's height to their number."""
        numbered = dict(enumerate(names))
        if self.plot.yaxis[0].major_label_overrides != numbered:
            self.plot.y_range.update(start=len(names) - 0.5, end=-0.5)
            self.plot.yaxis[0].update(ticker=list(numbered), major_label_overrides=numbered)
            self.plot.height = _TIME_AXIS_PIXELS + _ROW_PIXELS * len(names)


def _flag_label(flag: int, parts: set[str]) -> str:
    """Say what a flag means for the parts that have it, giving each meaning once."""
    meanings = (palette.FLAG_LABELS[part][flag] for part in palette.PARTS if part in parts)
    return f"flag {flag}: {' / '.join(dict.fromkeys(meanings))}"
