"""Turn a fit into HoloViews elements on a time axis."""

from dataclasses import dataclass

import holoviews as hv
import numpy as np

from sstcore.basics import plural
from sstcore.charts._holoviews_style import frame_options, hover_options, overlay, styled
from sstcore.charts._parts import log_ticks
from sstcore.fit_plots import ERROR_LINES, Scene, doubtful_spans, error_limits, palette

# In pixels.
_WIDTH = 860
_HEIGHTS = {"sst": 400, "anomaly": 260, "errors": 260}

_TIME = hv.Dimension("time", label="Time", unit="UTC")
_DOUBT = hv.Dimension("doubt", label="Doubt")
_WEIGHT = hv.Dimension("weight", label="Robust weight")
_PART_LABELS = {"sst": "Total SST", "sst1": "Non-diurnal SST", "sst2": "Diurnal anomaly"}
_READINGS = {
    "sst": hv.Dimension("observation", label="Observed SST", unit="°C"),
    "anomaly": hv.Dimension("anomaly", label="Observation − non-diurnal", unit="°C"),
}
_PARTS = {"sst": ("sst1", "sst"), "anomaly": ("sst2",)}
_Y_LABELS = {"sst": "SST (°C)", "anomaly": "Diurnal anomaly (°C)", "errors": "Error (°C)"}
# In one colour, the dashes tell the lines apart.
_DASHES = {
    "sst1": "dashed",
    "err_sst1": "dashed",
    "err_sst2": "dotdash",
    "sigma1": "dotted",
    "sigma": "dashdot",
}


@dataclass(frozen=True)
class FitPlots:
    """Draws a scene. `label` and `colour` tell this fit from another on the same plot."""

    scene: Scene
    label: str
    colour: str | None

    def plot(self, name: str, title: str) -> hv.Overlay:
        """Draw the plot named sst, anomaly or errors."""
        frame = frame_options(_WIDTH, _HEIGHTS[name])
        frame["ylabel"] = _Y_LABELS[name]
        layers = self._errors() if name == "errors" else self._temperatures(name)
        for layer in layers:
            styled(layer, **frame)
        return overlay(layers, title, dated=True)

    def layout(self, title: str) -> hv.Layout:
        """Draw all three plots, one above the other, on one time axis."""
        plots = [self.plot("sst", title), self.plot("anomaly", ""), self.plot("errors", "")]
        return hv.Layout(plots).cols(1)

    def _temperatures(self, column: str) -> list[hv.Element]:
        parts = _PARTS[column]
        # A fixed range, so that spikes and the bands' flare in gaps do not flatten the rest.
        span = self.scene.y_limits(column, parts)
        estimates = {
            part: hv.Dimension(part, label=_PART_LABELS[part], unit="°C", range=span)
            for part in parts
        }
        layers = []
        if self.scene.band:
            layers += [self._band(part, estimates[part]) for part in parts]
        layers += self._readings(column, _READINGS[column].clone(range=span))
        layers += [self._estimate(part, estimates[part]) for part in parts]
        return layers + self._doubtful()

    def _band(self, part: str, estimate: hv.Dimension) -> hv.Spread:
        curves = self.scene.curves
        half_width = hv.Dimension(
            f"band_{part}", label=f"± {plural(self.scene.band, 'standard error')}", unit="°C"
        )
        columns = (curves["time"], curves[part], self.scene.band * curves[f"err_{part}"])
        # It has its line's label, so that one entry of the legend stands for both.
        label = self._named(palette.PART_NAMES[part])
        band = hv.Spread(columns, _TIME, [estimate, half_width], label=label)
        colour = self.colour or palette.PARTS[part]
        return styled(band, fill_color=colour, fill_alpha=0.25, line_alpha=0, show_legend=True)

    def _estimate(self, part: str, estimate: hv.Dimension) -> hv.Curve:
        error = hv.Dimension(f"err_{part}", label="Standard error", unit="°C")
        flag = hv.Dimension(f"flg_{part}", label="Flag")
        dimensions = [_TIME, estimate, error, flag, _DOUBT]
        columns = tuple(self.scene.curves[dimension.name] for dimension in dimensions)
        label = self._named(palette.PART_NAMES[part])
        curve = hv.Curve(columns, _TIME, dimensions[1:], label=label)
        return self._line(curve, part, palette.PARTS[part])

    def _readings(self, column: str, reading: hv.Dimension) -> list[hv.Scatter]:
        points = self.scene.points
        hover = hover_options([_TIME, reading, _WEIGHT])

        def scatter(label: str, outliers: bool) -> hv.Scatter:
            chosen = points["outlier"] == outliers
            columns = tuple(points[name][chosen] for name in ("time", column, "weight"))
            return hv.Scatter(columns, _TIME, [reading, _WEIGHT], label=self._named(label))

        colour = self.colour or palette.OBSERVATION
        kept = styled(scatter("observations", False), color=colour, size=3, line_alpha=0, **hover)
        colour = self.colour or palette.OUTLIER
        outliers = styled(scatter("outliers", True), color=colour, size=7, fill_alpha=0, **hover)
        # After `*` the legend is long, and takes its place from here.
        return [styled(kept, legend_position="right"), outliers]

    def _doubtful(self) -> list[hv.VSpans]:
        starts, ends = doubtful_spans(self.scene.curves)
        if not len(starts):
            return []
        end = hv.Dimension("end", label="End", unit="UTC")
        spans = hv.VSpans((starts, ends), [_TIME, end], label=self._named("doubtful"))
        return [
            styled(spans, fill_color=palette.DOUBT, fill_alpha=0.3, line_alpha=0, show_legend=True)
        ]

    def _errors(self) -> list[hv.Element]:
        curves = self.scene.curves
        span = error_limits(curves)
        lines = []
        for name, (label, colour) in ERROR_LINES.items():
            error = hv.Dimension(name, label=label, unit="°C", range=span)
            # Zero has no place on a log axis.
            values = np.where(curves[name] > 0, curves[name], np.nan)
            curve = hv.Curve((curves["time"], values), _TIME, error, label=self._named(label))
            styled(curve, logy=True, yticks=list(log_ticks(*span).items()))
            lines.append(self._line(curve, name, colour))
        return lines

    def _line(self, curve: hv.Curve, name: str, usual_colour: str) -> hv.Curve:
        return styled(
            curve,
            color=self.colour or usual_colour,
            line_dash=_DASHES.get(name, "solid") if self.colour else "solid",
            line_width=1.5,
            **hover_options(curve.dimensions()),
        )

    def _named(self, name: str) -> str:
        return f"{self.label}: {name}" if self.label else name
