"""Turn a chunk of a table's rows into numbers, counting each row that is left out."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import DAY, TIME, ChoiceNeeded, Floats, Mask, Times
from sstcore.reading.common import (
    NO_TEMPERATURE,
    NO_TIME,
    FileReport,
    ReadOptions,
    choose_unit,
    from_calendar,
    identifier,
    numbers,
    tidy,
    to_celsius,
    without_fills,
)
from sstcore.reading.tables._columns import find_columns
from sstcore.reading.tables._dates import DateReader
from sstcore.reading.tables._layout import Layout, Row

Cells = dict[int, Sequence[str]]


class RecordReader:
    """Reads the rows under one header."""

    def __init__(
        self, layout: Layout, sample: list[Row], options: ReadOptions, report: FileReport
    ) -> None:
        self._layout, self._options, self._report = layout, options, report
        self.columns = find_columns(layout.names, sample, options, report)
        named = (layout.names[position] for position in self.columns.time.values())
        heading = " ".join(f"{name.written} ({name.unit})" for name in named)
        self._dates = DateReader(heading, options, report)
        self._unit: str | None = None
        self.examples: dict[str, str] = {}

    def read(self, rows: list[Row]) -> tuple[Any, dict[str, Any]]:
        """Each usable row's id (None if the table has none), and its values by name."""
        columns = self.columns
        cells: Cells = {position: [row[position] for row in rows] for position in columns.used}
        values: dict[str, Any] = self._position(cells)
        sst, bad_sst = self._temperature(cells, values.get("latitude"))
        time, no_time = self._time(cells)
        values |= {"time": time, "sst": sst} | self._extras(cells)
        faults = {
            NO_TIME: no_time,
            "unreadable time": np.isnat(time),
            "impossible time": self._impossible(time),
            "unreadable temperature": bad_sst & np.isnan(sst),
        }
        # An hour with no estimate is part of a fitted product, and is counted when it is loaded.
        if "sst1" not in values:
            faults[NO_TEMPERATURE] = np.isnan(sst)
        ids = None
        if columns.id is not None:
            codes, written = pd.factorize(np.array(cells[columns.id], object))
            ids = np.array([identifier(cell) for cell in written], object)[codes]
            faults["no id"] = ids == ""
        usable = np.ones(len(rows), bool)
        for reason, faulty in faults.items():
            if (found := faulty & usable).any():
                self._report.skip(reason, found.sum())
                shown = columns.sst if "temperature" in reason else columns.time.values()
                self.examples.setdefault(
                    reason, " ".join(cells[at][found.argmax()].strip() for at in shown)
                )
            usable &= ~faulty
        return None if ids is None else ids[usable], {
            name: each[usable] for name, each in values.items()
        }

    def _position(self, cells: Cells) -> dict[str, Floats]:
        north, east = self.columns.latitude, self.columns.longitude
        if north is None or east is None:
            return {}
        (latitude, bad_north), (longitude, bad_east) = (
            numbers(cells[at], compass=True) for at in (north, east)
        )
        if (bad_north | bad_east).any():
            self._report.assume("Some positions are not decimal degrees, and are taken as unknown.")
        for at, degrees, reversed_side in ((north, latitude, "south"), (east, longitude, "west")):
            if re.search(
                rf"{reversed_side}|\b{reversed_side[0]}$", self._layout.names[at].unit.lower()
            ):
                self._report.assume(
                    f"{self._layout.names[at].written!r} is positive {reversed_side}."
                )
                degrees *= -1
        return {"latitude": latitude, "longitude": longitude}

    def _temperature(self, cells: Cells, latitude: Floats | None) -> tuple[Floats, Mask]:
        sst, unreadable = numbers(cells[self.columns.sst[0]])
        for position in self.columns.sst[1:]:
            sst = np.where(np.isnan(without_fills(sst)), numbers(cells[position])[0], sst)
        if self._unit is None and np.isfinite(without_fills(sst)).any():
            stated = self._layout.names[self.columns.sst[0]].unit
            self._unit = choose_unit(sst, stated, self._options.units, latitude, self._report)
        return to_celsius(sst, self._unit or "C"), unreadable

    def _extras(self, cells: Cells) -> dict[str, Any]:
        extras: dict[str, Any] = {}
        for name, position in self.columns.extras.items():
            if name == "drogue_lost_date":
                reader = DateReader("", ReadOptions(), FileReport(None))
                extras[name] = reader.read(cells[position])[0]
            else:
                extras[name] = to_celsius(numbers(cells[position])[0], self._unit or "C", name)
        return extras

    def _time(self, cells: Cells) -> tuple[Times, Mask]:
        parts = {role: cells[position] for role, position in self.columns.time.items()}
        if set(parts) == {"time"}:
            return self._dates.read(parts["time"])
        count = len(next(iter(parts.values())))
        hours = np.zeros(count)
        for role, per_hour in (("hour", 1), ("minute", 60), ("second", 3600)):
            if role in parts:
                hours += numbers(parts[role])[0] / per_hour
        if "year" in parts:
            year, month, day = (numbers(parts[role])[0] for role in ("year", "month", "day"))
            times = from_calendar(year, month, day, hours)
            if "clock" not in parts:
                return self._dates.to_utc(times), np.zeros(count, bool)
            parts["time"] = np.datetime_as_string(times, "D").tolist()
        clocks = map(_clock_text, parts["clock"]) if "clock" in parts else map(_hours_text, hours)
        return self._dates.read(
            [
                f"{_date_text(date)} {clock}"
                for date, clock in zip(parts["time"], clocks, strict=True)
            ]
        )

    def _impossible(self, time: Times) -> Mask:
        """Stray dates, such as a corrupted year. A table that is mostly so dated is believed."""
        today = np.datetime64("now").astype(TIME)
        stray = (time < np.datetime64("1900")) | (time > today + 366 * DAY)
        if self._layout.format == "GDP source":
            return (time < np.datetime64("1978")) | (time > today + DAY)
        return stray & (stray.mean() < 0.5)


def _date_text(cell: str) -> str:
    """A date column's cell, ready to have a time of day put after it."""
    text = re.sub(r"[ T]00:00(:00)?$", "", tidy(cell))
    if re.fullmatch(r"[2-5]\d{4}([.,]0*)?", text):
        return str(np.datetime64("1899-12-30") + int(text[:5]))
    return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)


def _clock_text(cell: str) -> str:
    """A time-of-day column's cell with colons: "0930" and a spreadsheet's 0.39583 are 09:30."""
    text = tidy(cell)
    if re.fullmatch(r"0([.,]\d{3,}|[.,]\d)?", text):
        return _hours_text(float(text.replace(",", ".")) * 24)
    if re.fullmatch(r"\d{4}|\d{6}", text):
        return ":".join(re.findall("..", text))
    if re.fullmatch(r"\d+|\d+[.,]\d+", text):
        raise ChoiceNeeded(
            f"The time of day {text!r} can be read in more than one way. Write it as 09:30."
        )
    # A blank must not pass for midnight.
    return text or "?"


def _hours_text(hours: float) -> str:
    if not 0 <= hours <= 24:
        return "?"
    seconds = round(hours * 3600)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
