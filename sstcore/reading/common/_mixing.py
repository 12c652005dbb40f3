"""Tell a record that is several series shuffled together, and find what tells them apart."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sstcore.basics import Floats, Mask, Times, km_between

# No current or ship goes this fast, in m/s, and a poor fix is seldom this far off, in km.
_IMPOSSIBLE_SPEED, _FAR = 20.0, 25.0
_FEWEST = 8


class Mixing(NamedTuple):
    """How much a record looks like more than one series.

    `jumps` is the share of moves that nothing afloat could make. `twins` is how far apart, in °C,
    the readings that share a time are, at most times. `zigzags` is the share of readings that leap
    by over 1 °C and straight back.
    """

    jumps: float
    twins: float
    zigzags: float

    @property
    def sign(self) -> str:
        """What makes it certain, or ""."""
        if self.jumps > 0.2:
            return f"{self.jumps:.0%} of its moves are jumps between far-apart positions"
        if self.twins > 0.3:
            return f"most of its times have temperatures about {self.twins:.1f} °C apart"
        return "its temperature alternates between two levels" if self.zigzags > 0.8 else ""

    @property
    def suspect(self) -> bool:
        """Whether it is worth looking for a column that explains it."""
        return any(found > limit for found, limit in zip(self, _SUSPECT, strict=True))


_SUSPECT = Mixing(0.01, 0.05, 0.25)


def _is_fix(north: Floats, east: Floats) -> Mask:
    # A receiver with no fix reports 0°, 0°.
    fix: Mask = (np.abs(north) <= 90) & (np.abs(east) <= 360) & ((north != 0) | (east != 0))
    return fix


def impossible_moves(
    time: Times, north: Floats, east: Floats, fastest: float = _IMPOSSIBLE_SPEED
) -> Mask:
    """For each move between the known positions of a sorted record."""
    known = _is_fix(north, east)
    time, north, east = time[known], north[known], east[known]
    km = km_between(north[:-1], east[:-1], north[1:], east[1:])
    return (km > _FAR) & (km * 1000 > fastest * (np.diff(time) / np.timedelta64(1, "s")))


def mixing_of(time: Times, sst: Floats, north: Floats, east: Floats) -> Mixing:
    """The arrays are sorted by time and have no missing times or temperatures."""
    if len(time) < 2 * _FEWEST:
        return Mixing(0, 0, 0)
    jumps = impossible_moves(time, north, east)
    firsts = np.flatnonzero(np.r_[True, time[1:] != time[:-1]])
    twins = 0.0
    if _FEWEST <= len(firsts) < len(time) / 1.5:
        twins = float(
            np.median(np.maximum.reduceat(sst, firsts) - np.minimum.reduceat(sst, firsts))
        )
    steps = np.diff(sst)
    zigzags = (np.abs(steps[1:]) > 1) & (np.abs(steps[1:] + steps[:-1]) < np.abs(steps[1:]) / 4)
    return Mixing(jumps.mean() if jumps.sum() >= _FEWEST else 0, twins, zigzags.mean())


def _record(columns: Mapping[str, Any]) -> tuple[Any, list[Any]]:
    """The usable rows at the surface in order of time, and their time, SST and position."""
    usable = ~np.isnat(columns["time"]) & ~np.isnan(columns["sst"])
    if "depth" in columns:
        usable &= ~below_surface(columns["time"], np.where(usable, columns["depth"], np.nan))
    rows = np.flatnonzero(usable)[np.argsort(columns["time"][usable], kind="stable")]
    nowhere = np.full(len(usable), np.nan)
    return rows, [
        columns.get(name, nowhere)[rows] for name in ("time", "sst", "latitude", "longitude")
    ]


def _odd_steps(record: list[Any], mixing: Mixing) -> Mask:
    """The steps between rows that show whichever kind of mixing is suspected."""
    time, sst, north, east = record
    odd = np.zeros(len(time) - 1, bool)
    if mixing.jumps > _SUSPECT.jumps:
        odd[np.flatnonzero(_is_fix(north, east))[1:] - 1] = impossible_moves(time, north, east)
    if mixing.twins > _SUSPECT.twins:
        odd |= (time[1:] == time[:-1]) & (np.abs(np.diff(sst)) > _SUSPECT.twins)
    if mixing.zigzags > _SUSPECT.zigzags:
        odd |= np.abs(np.diff(sst)) > 1
    return odd


def is_suspect(columns: Mapping[str, Any]) -> bool:
    return mixing_of(*_record(columns)[1]).suspect


def explaining_label(columns: Mapping[str, Any], labels: Mapping[str, Any]) -> str | None:
    """The name of the labels whose groups are each one series, the fewest groups first."""
    rows, record = _record(columns)
    odd = _odd_steps(record, mixing := mixing_of(*record))
    found: list[tuple[bool, int, int, str]] = []
    for key, values in labels.items():
        codes, distinct = pd.factorize(np.asarray(values, object)[rows])
        if not 2 <= len(distinct) <= len(rows) / (2 * _FEWEST) or "" in distinct or codes.min() < 0:
            continue
        # Any column that varies enough breaks a record into groups too small to look mixed.
        if odd[np.diff(codes) != 0].mean() < 0.5:
            continue
        groups = pd.Series(codes).groupby(codes).indices.values()
        apart = [[each[group] for each in record] for group in groups]
        left = sum(_odd_steps(series, mixing).sum() for series in apart if len(series[0]) > 2)
        if left <= odd.sum() / 5 and not any(mixing_of(*series).sign for series in apart):
            # A voltage can differ between two buoys too, but a name is the better label.
            measured = any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", str(each)) for each in distinct)
            found.append((measured, len(distinct), len(found), key))
    return min(found)[-1] if found else None


def below_surface(time: Times, depth: Floats) -> Mask:
    """Where rows take turns among several depths, those that are not at the shallowest."""
    size, order = np.abs(depth), np.argsort(time, kind="stable")
    order = order[~np.isnan(size[order])]
    steps, together = np.abs(np.diff(size[order])), np.diff(time[order]) == np.timedelta64(0)
    if not (steps > 0).any():
        return np.zeros(len(time), bool)
    apart, top = np.quantile(steps[steps > 0], 0.1), np.quantile(size[order], 0.005, method="lower")
    profiles = np.mean(together & (steps > 0)) > 0.02
    # One sensor's depth wanders a little, and the sea floor's is never near the surface for long.
    turns = np.mean(steps > 0) > 0.1 and apart >= 1 and len(np.unique(size[order])) <= 30
    return (size > top + apart / 2) & (profiles or (turns and top <= 10))
