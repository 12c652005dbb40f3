"""A fit as a figure for a paper or a slide."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import xarray as xr

from sstcore.basics import (
    Drifter,
    InputError,
    TimeLike,
    Times,
    View,
    Window,
    as_time,
    simulated_note,
)
from sstcore.files import PathName, replacing
from sstcore.fit_plots._curves import OPENING_SPAN, opening_view
from sstcore.fit_plots._daylight import night_spans
from sstcore.fit_plots._scene import make_scene
from sstcore.fitting import FigureOptions, FitResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sstcore.fit_plots.style import ShowingFigure

# Held while drawing, because Matplotlib's settings are global.
DRAWING = threading.Lock()


def save_figure(
    path: PathName,
    drifter: Drifter,
    result: FitResult | None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    *,
    band: float = 2,
    level: int = 3,
    least_flag: int = 0,
    pinned: FitResult | None = None,
    published: bool = False,
    windows: Sequence[Window] = (),
    before: FitResult | None = None,
    grid: xr.Dataset | None = None,
    second: FitResult | None = None,
    hide_doubtful: bool = False,
    companion: FitResult | None = None,
) -> None:
    """Draw the Inspect tab's four plots into a .png, .svg or .pdf file.

    They show the observations and estimates, the diurnal anomaly, the errors and the flags.

    Parameters
    ----------
    path
        The file to write. Its suffix chooses the format.
    drifter
        The record.
    result
        Its fit, or None for the observations alone.
    start
        The first time shown, in UTC; by default the record's start.
    end
        The last time shown; by default ten days after `start`.
    band
        The bands' half-width in standard errors.
    level
        3 to draw hourly estimates, or 2 for those at the observations.
    least_flag
        Hide estimates whose flag is lower.
    pinned
        A second fit to compare with.
    published
        Also draw the estimates of a file that was already fitted.
    windows
        QC windows, whose observations are drawn in grey.
    before
        The fit from before those were left out.
    grid
        A gridded analysis along the track, from `DailyGrids.along`.
    second
        The other method's fit, as a second opinion.
    hide_doubtful
        Leave out the estimates that are doubtful. Their stretches are still shaded.
    companion
        Another drifter's fit, to draw over this one.

    Raises
    ------
    InputError
        If the suffix is not .png, .svg or .pdf, or if `end` is not after `start`.
    """
    picture_format(path)
    figure = make_figure(
        drifter,
        result,
        start,
        end,
        band=band,
        level=level,
        least_flag=least_flag,
        pinned=pinned,
        published=published,
        windows=windows,
        before=before,
        grid=grid,
        second=second,
        hide_doubtful=hide_doubtful,
        companion=companion,
    )
    write_figure(figure, path, drifter.files)


def picture_format(path: PathName) -> str:
    """Tell a picture's format from its file's suffix, or refuse the name."""
    name = Path(path).name
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in ("png", "svg", "pdf"):
        raise InputError(f"Cannot tell the format of {name}. End it in .png, .svg or .pdf.")
    return format


def write_figure(figure: Figure, path: PathName, inputs: Sequence[Path] = ()) -> None:
    """Write a figure to a file, which must not be one of `inputs`."""
    from sstcore.fit_plots.style import save  # Matplotlib is slow to import.

    with DRAWING, replacing(Path(path), inputs) as draft:
        save(figure, draft, picture_format(path))


def chosen_view(time: Times, start: TimeLike | None, end: TimeLike | None) -> View:
    """Give the first and last time to show: by default, ten days from the record's start."""
    first, last = opening_view(time)
    if start is not None:
        first = as_time(start)
        last = first + OPENING_SPAN
    if end is not None:
        last = as_time(end)
    if last <= first:
        raise InputError("The figure's end must come after its start.")
    return first, last


def make_figure(
    drifter: Drifter,
    result: FitResult | None,
    start: TimeLike | None,
    end: TimeLike | None,
    **options: Unpack[FigureOptions],
) -> ShowingFigure:
    """Draw the figure that `save_figure` writes. `options` are its keyword arguments."""
    from sstcore.fit_plots._drawing import draw  # Matplotlib is slow to import.

    first, last = chosen_view(drifter.time, start, end)
    scene = make_scene(drifter, result, **options)
    title = _title(drifter, result, options.get("pinned"))
    nights = night_spans(drifter, first, last)
    with DRAWING:
        return draw(scene.within(first, last), (first, last), title, nights)


def _title(drifter: Drifter, result: FitResult | None, pinned: FitResult | None) -> str:
    """Name the drifter, if it has an id, and the settings of each fit."""
    parts = []
    if drifter.id:
        parts.append(f"Drifter {drifter.id}{simulated_note(drifter)}")
    if result:
        parts.append(str(result.parameters))
    title = ":  ".join(parts)
    if pinned:
        title += f"   (pinned: {pinned.parameters})"
    return title
