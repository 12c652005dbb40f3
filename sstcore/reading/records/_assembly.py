"""From a reader's columns to a `Drifter`, with the checks that every format gets."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sstcore.basics import (
    DAY,
    HOUR,
    ChoiceNeeded,
    Drifter,
    Floats,
    Mask,
    Times,
    format_time,
    is_present,
)
from sstcore.fitting.estimates import ATTRIBUTES
from sstcore.reading.records._cells import Cells
from sstcore.reading.records._depths import below_surface
from sstcore.reading.records._fixes import false_zeros, lone_jumps, track_cautions
from sstcore.reading.records._mixing import sign_of_mixing
from sstcore.reading.records._names import SENSORS
from sstcore.reading.records._options import ReadOptions
from sstcore.reading.records._report import NO_TEMPERATURE, NO_TIME, POSITION

PUBLISHED = tuple(kind + part for kind in ("", "err_", "flg_") for part in ("sst", "sst1", "sst2"))
# Our own products have this too, from format 2 on.
READ_BACK = (*PUBLISHED, "doubt")
FLAGGED = (
    "temperature flagged as bad by the provider",
    "time flagged as bad by the provider",
    f"{POSITION} flagged as bad by the provider",
)
FLAGGED_SST, FLAGGED_TIME, FLAGGED_POSITION = FLAGGED
DEEPER = "below the shallowest depth"
_NO_FIX = f"{POSITION} that a receiver reports when it has no fix, such as 0°, 0°"
_LONE_JUMP = f"{POSITION} that jumps far from the track and back"
# Bits of a row's `faults`, by what a flag is about.
BAD_SST = 1
BAD_TIME = 2
BAD_POSITION = 4
FAULTS = {"sst": BAD_SST, "time": BAD_TIME, "position": BAD_POSITION}
# A reading takes a position from fixes this near, or this near beyond the first or last.
_NEAR_FIX = 12 * HOUR
_PAST_FIX = 3 * HOUR
# Positions are matched by time if over one reading in this many has none.
_READINGS_PER_UNPLACED = 10
# The largest quality flag of a fitted product.
_LARGEST_FLAG = 5

# `time` in UTC and `sst` in °C, and any of: `latitude` and `longitude`; `fix_time`, if they have a
# time of their own; `faults`, the provider's flags; `depth`; and those of SENSORS and READ_BACK.
# `fixes` may hold the time, latitude, longitude and faults of positions that are on other rows.
Columns = dict[str, Any]


def make_drifter(
    id: str,
    path: Path,
    columns: Columns,
    options: ReadOptions,
    units: Mapping[str, str] | None = None,
    **details: Any,
) -> Drifter:
    """Build a drifter, counting the rows that it cannot use. `units` are those of the sensors."""
    time = columns["time"]
    sst = columns["sst"]
    faults = columns.get("faults", np.zeros(len(time), np.int8))
    timed = ~np.isnat(time)
    present = is_present(time, sst)
    deeper = np.zeros(len(time), bool)
    if "depth" in columns:
        deeper = below_surface(time, sst, columns["depth"], chosen=bool(options.depth_column))
    reasons = {
        NO_TIME: ~timed,
        NO_TEMPERATURE: ~present,
        DEEPER: deeper,
        FLAGGED_TIME: faults & BAD_TIME != 0,
        FLAGGED_SST: faults & BAD_SST != 0,
    }
    kept = np.ones(len(time), bool)
    skipped = Counter[str]()
    for reason, rows in reasons.items():
        skipped[reason] = int(np.count_nonzero(rows & kept))
        kept &= ~rows
    skipped[FLAGGED_POSITION] = int(np.count_nonzero(kept & (faults & BAD_POSITION != 0)))
    fixes = _fixes(columns, faults)

    def located() -> Drifter:
        north, east = _positions(time, fixes, present)
        return Drifter.from_arrays(id, time[kept], sst[kept], north[kept], east[kept])

    # Before any fix is blanked, since one of two buoys would pass for the other's lone jumps.
    drifter = located()
    _check(drifter, options)
    if not (options.keep_flagged or "sst1" in columns):
        blanked = _blank_wrong_fixes(fixes, ~deeper if fixes.on_rows else None)
        skipped += blanked
        if blanked:
            drifter = located()

    def table(rows: Mask, names: Mapping[str, Mapping[str, object]]) -> xr.Dataset | None:
        """Gather some columns on some rows, by time. `names` has the attributes of each."""
        if not (names and rows.any()):
            return None
        order = np.flatnonzero(rows)[np.argsort(time[rows], kind="stable")]
        variables = {name: ("time", columns[name][order], names[name]) for name in names}
        return xr.Dataset(variables, {"time": time[order]})

    sensors = {
        name: {"units": (units or {}).get(name, "")}
        for name in SENSORS
        if name in columns and not np.isnan(columns[name]).all()
    }
    return replace(
        drifter,
        files=(path,),
        skipped=+skipped,
        cautions=tuple(track_cautions(drifter.time, drifter.latitude, drifter.longitude)),
        published=_published(columns) if "sst1" in columns else None,
        flagged=table(present & ~deeper & ~kept, {"sst": ATTRIBUTES["observation"]}),
        sensors=table(timed & ~deeper & (faults & BAD_TIME == 0), sensors),
        **details,
    )


def sensor_values(values: Floats, name: str) -> Floats:
    """Blank a sensor's fills. 999 is one, except as a pressure."""
    nines: tuple[float, ...] = (9999, 99999)
    if name != "air_pressure":
        nines += (999, 999.9, 999.999)
    if name == "air_temperature":
        nines += (99, 99.9)
    fill = ~((values > -99) & (values < 1e6)) | np.isin(np.round(values, 3), nines)
    return np.where(fill, np.nan, values)


class _Fixes(NamedTuple):
    """Positions with their own times. If `on_rows`, there is one for each of the readings' rows."""

    time: Times
    north: Floats
    east: Floats
    on_rows: bool


def _fixes(columns: Columns, faults: Cells) -> _Fixes:
    """Gather the positions, without those that the provider flags."""
    apart = columns.get("fixes")
    if apart is not None:
        north = np.where(apart.get("faults", 0) == 0, apart["latitude"], np.nan)
        return _Fixes(apart["time"], north, apart["longitude"], on_rows=False)
    sound = faults & (BAD_POSITION | BAD_TIME) == 0
    north, east = (
        np.where(sound, columns.get(name, np.nan), np.nan) for name in ("latitude", "longitude")
    )
    time: Times = columns["fix_time" if "fix_time" in columns else "time"]
    return _Fixes(np.where(np.isnat(time), columns["time"], time), north, east, on_rows=True)


def _blank_wrong_fixes(fixes: _Fixes, counted: Mask | None) -> Counter[str]:
    """Blank fixes of 0°, 0° and lone jumps in place, and count those among the `counted` rows."""
    order = np.argsort(fixes.time, kind="stable")[: np.count_nonzero(~np.isnat(fixes.time))]
    time = fixes.time[order]
    north = fixes.north[order]
    east = fixes.east[order]
    wrong = {_NO_FIX: false_zeros(north, east), _LONE_JUMP: lone_jumps(time, north, east)}
    blanked = Counter[str]()
    for reason, marked in wrong.items():
        rows = order[marked]
        fixes.north[rows] = np.nan
        blanked[reason] = len(rows) if counted is None else int(counted[rows].sum())
    return +blanked


def _positions(time: Times, fixes: _Fixes, present: Mask) -> tuple[Floats, Floats]:
    """Give each row its own position, or else one matched by time from the separate fixes."""
    north = fixes.north
    east = fixes.east
    placed = (np.abs(north) <= 90) & (np.abs(east) <= 360)
    if not fixes.on_rows or (fixes.time != time)[placed & ~np.isnat(time)].any():
        return _matched(time, fixes.time, north, east)
    # A few readings without a position are left so; `position_at` bridges them.
    unplaced = (present & ~placed).sum()
    if (placed & ~present).any() and _READINGS_PER_UNPLACED * unplaced > present.sum():
        matched_north, matched_east = _matched(time, time, north, east)
        return np.where(placed, north, matched_north), np.where(placed, east, matched_east)
    return north, east


def _matched(time: Times, when: Times, north: Floats, east: Floats) -> tuple[Floats, Floats]:
    """Interpolate the fixes made at `when` to `time`. Give NaN where no fix is near."""
    known = ~np.isnat(when) & (np.abs(north) <= 90) & (np.abs(east) <= 360)
    if not known.any():
        return np.full(len(time), np.nan), np.full(len(time), np.nan)
    when, first = np.unique(when[known], return_index=True)
    track = Drifter.from_arrays(
        "", when, np.zeros(len(when)), north[known][first], east[known][first]
    )
    at = np.where(np.isnat(time), when[0], time).clip(when[0], when[-1])
    after = np.searchsorted(when, at)
    nearest = np.minimum(when[after] - at, at - when[np.maximum(after - 1, 0)])
    near = (nearest <= _NEAR_FIX) & (np.abs(time - at) <= _PAST_FIX)
    north, east = track.position_at(at)
    return np.where(near, north, np.nan), np.where(near, east, np.nan)


def _check(drifter: Drifter, options: ReadOptions) -> None:
    """Ask the user if most dates are implausible, or the record seems to be several series."""
    time = drifter.time
    # A counter that starts from zero lands in 1970, years before the first drifter reported.
    odd = (time < np.datetime64("1971")) | (time > np.datetime64("now") + 2 * DAY)
    if 2 * odd.sum() > len(time) and not options.any_dates:
        raise ChoiceNeeded(
            f"Most times of {drifter.id} come out near {format_time(time[len(time) // 2], 'D')}, "
            "when no drifter reported. Is that right? If so, give --any-dates. If not, check the "
            "time's column (--time-column), units (--time-units) or order (--date-order)."
        )
    sign = sign_of_mixing(time, drifter.sst, drifter.latitude, drifter.longitude)
    if sign and not (options.id_column or options.split_column):
        raise ChoiceNeeded(
            f"{drifter.id} seems to be more than one series: {sign}. Which column tells them "
            "apart? Name it (--split-column). If it is one series, give --split-column none."
        )


def _published(given: Columns) -> xr.Dataset:
    """Gather the estimates, errors and flags of a file that is already fitted."""
    timed = np.flatnonzero(~np.isnat(given["time"]))
    rows = timed[np.argsort(given["time"][timed], kind="stable")]
    time = given["time"][rows]
    columns = {name: given[name][rows] for name in READ_BACK if name in given}
    variables = {}
    for name in PUBLISHED:
        values = columns.get(name, np.full(len(time), np.nan))
        if name.startswith("flg"):
            values = np.where((values >= 0) & (values <= _LARGEST_FLAG), values, 0).astype(np.int8)
        variables[name] = ("time", values, ATTRIBUTES[name])
    if "doubt" in columns:
        doubt = np.where((columns["doubt"] >= 0) & (columns["doubt"] < 128), columns["doubt"], 0)
        variables["doubt"] = ("time", doubt.astype(np.int8), ATTRIBUTES["doubt"])
    return xr.Dataset(variables, {"time": time})
