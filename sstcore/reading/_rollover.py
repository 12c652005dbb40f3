"""A GPS receiver counts weeks up to 1,024 and starts again, so its clock can fall back that far."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from sstcore.basics import DAY, Drifter, Times
from sstcore.reading.records import (
    FASTEST_DRIFT,
    Loader,
    Span,
    impossible_moves,
    is_fix,
    track_cautions,
)

ROLLOVER = (1024 * 7 * DAY).astype("timedelta64[us]")
_MICROSECONDS = int(ROLLOVER.astype(np.int64))
# Mended times must come this soon after the others, or before them.
_LONGEST_GAP = int((30 * DAY).astype("timedelta64[us]").astype(np.int64))
# They fill gaps, or repeat readings to within so many °C. A mooring's record from 20 years before
# would instead lie on top of the later one.
_COPY_CELSIUS = 0.15
_LARGEST_OVERLAP_SHARE = 0.1
_CLASHES_ALLOWED = 2
# Mended times may lie no further in the future.
_FURTHEST_AHEAD = 2 * DAY
# Of the moves between mended and other positions, less than this share may be impossible.
_IMPOSSIBLE_SHARE = 0.5
# With no positions, the temperature must go on to within this many °C.
_LARGEST_STEP_CELSIUS = 2.0


def rolled_over_until(spans: tuple[Span, ...], load: Loader) -> np.datetime64 | None:
    """Give the time up to which a record's times are 1,024 weeks early, if any are."""
    for early in spans[:-1]:
        first = early.first + _MICROSECONDS
        last = early.last + _MICROSECONDS
        later = [span for span in spans if span.first > early.last]
        if any(
            first < span.last + _LONGEST_GAP and last > span.first - _LONGEST_GAP for span in later
        ):
            until = np.datetime64(early.last, "us")
            if _goes_on(load(), until):
                return until
    return None


def _goes_on(drifter: Drifter, until: np.datetime64) -> bool:
    """Say whether the record, once mended, is one track."""
    mended = _mended(drifter.time, until)
    order = np.argsort(mended, kind="stable")
    time = mended[order]
    early = (drifter.time <= until)[order]
    # A seam lies between a mended reading and one that was right.
    seams = np.diff(early)
    if not seams.any() or time[-1] > np.datetime64("now") + _FURTHEST_AHEAD:
        return False
    steps = np.abs(np.diff(drifter.sst[order]))
    crowded = 2 * np.diff(time) <= np.median(np.diff(drifter.time))
    clashes = np.sum(seams & crowded & (steps > _COPY_CELSIUS))
    shorter_side = min(early.sum(), (~early).sum())
    if clashes > max(_CLASHES_ALLOWED, _LARGEST_OVERLAP_SHARE * shorter_side):
        return False
    north = drifter.latitude[order]
    east = drifter.longitude[order]
    placed_seams = np.diff(early[is_fix(north, east)])
    if placed_seams.any():
        impossible = impossible_moves(time, north, east, FASTEST_DRIFT)
        return bool(impossible[placed_seams].mean() < _IMPOSSIBLE_SHARE)
    return bool(np.median(steps[seams]) < _LARGEST_STEP_CELSIUS)


def _mended(time: Times, until: np.datetime64) -> Times:
    return np.where(time <= until, time + ROLLOVER, time)


def mend_spans(spans: tuple[Span, ...], until: np.datetime64) -> tuple[Span, ...]:
    """Move the spans that end by `until` on by 1,024 weeks."""
    return tuple(
        Span(span.first + _MICROSECONDS, span.last + _MICROSECONDS, span.reports)
        if np.datetime64(span.last, "us") <= until
        else span
        for span in spans
    )


@dataclass(frozen=True)
class Mended:
    """Loads a drifter, and moves its times up to `until` on by 1,024 weeks."""

    load: Loader
    until: np.datetime64

    def __call__(self) -> Drifter:
        drifter = self.load()
        time = _mended(drifter.time, self.until)
        order = np.argsort(time, kind="stable")
        latitude = drifter.latitude[order]
        longitude = drifter.longitude[order]
        return replace(
            drifter,
            time=time[order],
            sst=drifter.sst[order],
            latitude=latitude,
            longitude=longitude,
            flagged=self._mended_table(drifter.flagged),
            sensors=self._mended_table(drifter.sensors),
            cautions=tuple(track_cautions(time[order], latitude, longitude)),
        )

    def _mended_table(self, table: xr.Dataset | None) -> xr.Dataset | None:
        if table is None:
            return None
        return table.assign_coords(time=_mended(table.time.values, self.until)).sortby("time")
