"""The fleet's tracks, or one of its binned fields, on a map."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from bokeh.events import RangesUpdate, Tap
from bokeh.models import ColorBar, LinearColorMapper, WheelZoomTool
from bokeh.palettes import Viridis256

from dashboard.plotting import COAST, add_hover, fill, map_figure, new_source
from dashboard.plotting.pixels import raster
from sstcore.basics import Floats
from sstcore.figures import palette
from sstcore.qc.references import coastline

# More tracks than this are drawn as an image of their points.
_MOST_LINES = 1000
_WORLD = (-180.0, 180.0, -90.0, 90.0)


def _broken_at_date_line(track: Floats) -> Floats:
    return np.insert(track, np.flatnonzero(np.abs(np.diff(track[0])) > 180) + 1, np.nan, axis=1)


class FleetMap:
    """`picked` is called with the id of the track nearest a click."""

    def __init__(self, picked: Callable[[str], None]) -> None:
        plot = self.plot = map_figure("fleet_map", min_border_right=20, tools="pan")
        plot.toolbar.active_scroll = wheel = WheelZoomTool(zoom_on_axis=False)
        plot.add_tools(wheel)
        self._picked, self._box, self._crowded = picked, _WORLD, False
        self._tracks: dict[str, Floats] = {}
        self._frame, self._coast = (
            new_source(f"fleet_{name}", "x", "y") for name in ("frame", "coast")
        )
        self._lines = new_source("fleet_tracks", "xs", "ys", "x", "y", "drifter")
        self._field, self._crowd = (
            new_source(f"fleet_{name}", "image", "x", "y", "dw", "dh")
            for name in ("field", "crowd")
        )
        self._colours = LinearColorMapper(Viridis256, nan_color="#00000000")
        self._bar = ColorBar(
            color_mapper=self._colours,
            height=10,
            visible=False,
            title_text_font_style="normal",
            padding=4,
        )
        plot.add_layout(self._bar, "below")
        plot.x_range.renderers = plot.y_range.renderers = [
            plot.scatter("x", "y", source=self._frame, color=None)
        ]
        field = plot.image(source=self._field, color_mapper=self._colours)
        plot.image(
            source=self._crowd,
            color_mapper=LinearColorMapper(["#00000000", palette.TOTAL], low=0, high=1),
        )
        plot.line("x", "y", source=self._coast, color=COAST)
        lines = plot.multi_line(
            "xs",
            "ys",
            source=self._lines,
            color=palette.TOTAL,
            line_width=1.5,
            alpha=0.8,
            hover_line_color=palette.OUTLIER,
            hover_line_alpha=1,
        )
        # At the scale of an ocean, a short track would be too small to see or click.
        plot.scatter("x", "y", source=self._lines, size=6, color=palette.TOTAL, line_color="white")
        add_hover(plot, [lines], [("drifter", "@drifter")], limit=1)
        add_hover(plot, [field], [("value", "@image{0[.]000}")])
        plot.on_event(Tap, self._tapped)
        plot.on_event(RangesUpdate, self._moved)

    def show(self, tracks: dict[str, Floats], field: xr.DataArray | None) -> None:
        if len(tracks) != len(self._tracks) or not tracks:
            self._frame_tracks(tracks)
        self._tracks, self._crowded = tracks, field is None and len(tracks) > _MOST_LINES
        self._show_field(field)
        drawn = (
            {}
            if field is not None or self._crowded
            else {id: _broken_at_date_line(each) for id, each in tracks.items()}
        )
        lines = {
            f"{name}s": [each[axis].round(3).astype(float).tolist() for each in drawn.values()]
            for axis, name in enumerate("xy")
        }
        lines |= {name: [each[-1] for each in lines[f"{name}s"]] for name in "xy"}
        fill(self._lines, lines | {"drifter": list(drawn)})
        self._show_surroundings()

    def _frame_tracks(self, tracks: dict[str, Floats]) -> None:
        x, y = (
            np.concatenate(list(tracks.values()), axis=1) if tracks else np.reshape(_WORLD, (2, 2))
        )
        fill(
            self._frame,
            {"x": np.array([x.min() - 1, x.max() + 1]), "y": np.array([y.min() - 1, y.max() + 1])},
        )
        reach = max(np.ptp(x), np.ptp(y), 2)
        self._box = (
            x.mean() - 1.5 * reach,
            x.mean() + 1.5 * reach,
            y.mean() - 1.5 * reach,
            y.mean() + 1.5 * reach,
        )

    def _show_field(self, field: xr.DataArray | None) -> None:
        values: Any = np.empty((0, 0)) if field is None else field.values.astype(np.float32)
        if field is not None and field.name == "count":
            values[values == 0] = np.nan
        rows, columns = np.nonzero(~np.isnan(values))
        self._bar.visible = bool(len(rows))
        if field is None or not len(rows):
            fill(self._field)
            return
        step = 180 / len(values)
        patch = np.ascontiguousarray(
            values[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        )
        place = {
            "x": columns.min() * step - 180,
            "y": rows.min() * step - 90,
            "dw": patch.shape[1] * step,
            "dh": len(patch) * step,
        }
        fill(
            self._field,
            {"image": [patch]} | {name: [float(value)] for name, value in place.items()},
        )
        low, high = np.nanquantile(patch, [0.02, 0.98]).tolist()
        self._colours.update(low=low, high=max(high, low + 1e-3))
        self._bar.title = (
            f"{field.long_name}{' (°C)' if field.units != '1' else ''}, flag 5, in {step:g}° bins"
        )

    def _moved(self, event: RangesUpdate) -> None:
        self._box = (event.x0, event.x1, event.y0, event.y1)
        self._show_surroundings()

    def _show_surroundings(self) -> None:
        west, east = np.clip(self._box[:2], -180, 180).tolist()
        south, north = np.clip(self._box[2:], -90, 90).tolist()
        if west >= east or south >= north:
            return
        fill(self._coast, dict(zip("xy", coastline(west, east, south, north), strict=True)))
        if not self._crowded:
            fill(self._crowd)
            return
        x, y = np.concatenate(list(self._tracks.values()), axis=1)
        image = raster(x, y, (west, east), (south, north), 300)
        fill(
            self._crowd,
            {
                "image": [image],
                "x": [west],
                "y": [south],
                "dw": [east - west],
                "dh": [north - south],
            },
        )

    def _tapped(self, event: Tap) -> None:
        if not self._tracks:
            return
        points = np.concatenate(list(self._tracks.values()), axis=1)
        distance = np.hypot(points[0] - event.x, points[1] - event.y)
        if distance.min() < (self._box[1] - self._box[0]) / 40:
            ends = np.cumsum([track.shape[1] for track in self._tracks.values()])
            self._picked(list(self._tracks)[np.searchsorted(ends, distance.argmin(), "right")])
