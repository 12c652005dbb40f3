"""Turn a chunk of a table's rows into numbers, counting each row that is left out."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import DAY, TIME, ChoiceNeeded, Floats, Mask, Times
from sstcore.reading.common import (
    NO_TEMPERATURE,
    NO_TIME,
    SENSORS,
    ByteColumn,
    FileReport,
    Layout,
    ReadOptions,
    Row,
    Sample,
    choose_unit,
    from_calendar,
    identifier,
    is_flag,
    numbers,
    sensor_values,
    tidy,
    to_celsius,
    without_fills,
)
from sstcore.reading.tables._blocks import Block
from sstcore.reading.tables._columns import find_columns
from sstcore.reading.tables._dates import DateReader
from sstcore.reading.tables._flag_columns import FlagColumns
from sstcore.reading.tables._positions import Angle

LABEL = "label "
Cells = dict[int, Sequence[str]]
# Reads afresh all of a file's temperatures that stand under the given heading.
Survey = Callable[[str], Iterator[Sample]]


class RecordReader:
    """Reads the rows under one header."""

    def __init__(
        self,
        layout: Layout,
        sample: list[Row],
        options: ReadOptions,
        report: FileReport,
        survey: Survey,
        split_on: str | None = None,
    ) -> None:
        """`split_on` is the heading of a column that tells apart series with the same id."""
        unsaid: dict[str, Any] = {
            name: value for name, value in layout.chosen.items() if not getattr(options, name)
        }
        self._layout, self._options, self._report = layout, replace(options, **unsaid), report
        names = self.names = layout.names + layout.added
        sample = self._completed(sample)
        columns = self.columns = find_columns(names, sample, self._options, report)
        self._flags = FlagColumns(names, sample, columns, report, options.keep_flagged)
        self._angles = {}
        if columns.latitude is not None and columns.longitude is not None:
            self._angles = {
                "latitude": Angle.find(columns.latitude, "NS", names, sample),
                "longitude": Angle.find(columns.longitude, "EW", names, sample),
            }
        self._split = next((i for i, name in enumerate(names) if name.written == split_on), None)
        self._used = {*columns.used, *self._flags.used}
        self._used |= {at for angle in self._angles.values() for at in angle.used}
        self._dates = DateReader(self._heading(columns.time.values()), options, report)
        self._unit: str | None = None
        self._survey = survey
        self.sst_heading = self._heading(columns.sst[:1])
        # By how many the stray dates so far outnumber the others.
        self._stray_lead = 0
        self.examples: dict[str, str] = {}
        self.flagged = bool(self._flags.used)
        self.units = {
            role: names[at].unit for role, at in columns.others.items() if role in SENSORS
        }

    def _heading(self, positions: Iterable[int]) -> str:
        return " ".join(f"{self.names[at].written} ({self.names[at].unit})" for at in positions)

    def _completed(self, rows: Any) -> Any:
        extend, width = self._layout.extend, len(self._layout.names)
        return [[*row[:width], *extend(row)] for row in rows] if extend else rows

    def read(self, rows: list[Row] | Block, labelled: bool = False) -> tuple[Any, dict[str, Any]]:
        """Each usable row's id (None if the table has none), and its values by name.

        If `labelled`, the values include the text of each column that might tell series apart.
        """
        columns, rows = self.columns, self._completed(rows)
        cells = self._cells(rows)
        values: dict[str, Any] = {
            name: angle.read(cells, self._report) for name, angle in self._angles.items()
        }
        sst, bad_sst, level = self._temperature(cells, values.get("latitude"))
        if (zone := columns.others.get("zone")) is not None:
            self._dates.zones = self.names[zone].written, cells[zone]
        time, no_time = self._time(cells)
        values |= {"time": time, "sst": sst, "faults": self._flags.faults(cells, level)}
        values |= self._extras(cells) | self._others(cells)
        for at, name in enumerate(self.names if labelled else ()):
            if at not in self._used and name.words and not is_flag(name):
                values[f"{LABEL}{name.written}"] = np.array([tidy(row[at]) for row in rows], object)
        faults = {
            NO_TIME: no_time,
            "unreadable time": np.isnat(time),
            "impossible time": self._impossible(time),
            "unreadable temperature": bad_sst & np.isnan(sst),
        }
        ids = None if columns.id is None else _identifiers(cells[columns.id])
        if self._split is not None:
            labels = _identifiers([row[self._split] for row in rows])
            ids = labels if ids is None else np.where(ids == "", "", ids + " (" + labels + ")")
        # An hour with no estimate is part of a fitted product, and a row may hold just a position.
        # Those stay, and are counted when they are loaded.
        nameless = np.zeros(len(sst), bool) if ids is None else ~ids.astype(bool)
        if "sst1" not in values:
            placed = np.abs(values.get("latitude", np.nan)) <= 90
            faults[NO_TEMPERATURE] = np.isnan(sst) & ~(placed & ~nameless)
        faults["no id"] = nameless
        usable = np.ones(len(rows), bool)
        for reason, faulty in faults.items():
            if (found := faulty & usable).any():
                self._report.skip(reason, found.sum())
                shown = columns.sst if "temperature" in reason else columns.time.values()
                self.examples.setdefault(
                    reason, " ".join(cells[at][found.argmax()].strip() for at in shown)
                )
            usable &= ~faulty
        if "sst1" not in values:
            self._report.skip(NO_TEMPERATURE, np.sum(usable & np.isnan(sst)))
        kept: Any = slice(None) if usable.all() else usable
        return None if ids is None else ids[kept], {
            name: each[kept] for name, each in values.items()
        }

    def sample(self, rows: list[Row] | Block) -> Sample:
        """Read the rows' temperatures in the file's own unit, with their latitudes."""
        cells = self._cells(self._completed(rows))
        angle = self._angles.get("latitude")
        latitude = angle.read(cells, self._report) if angle else None
        return Sample(self._as_written(cells)[0], latitude)

    def _cells(self, rows: list[Row] | Block) -> Cells:
        """Take the columns that are used, with the layout's fills blanked."""
        cells: Cells = {
            at: rows.column(at) if isinstance(rows, Block) else [row[at] for row in rows]
            for at in self._used
        }
        for position, fill in self._layout.fills.items():
            if position in cells:
                cells[position] = ["" if cell == fill else cell for cell in cells[position]]
        return cells

    def _others(self, cells: Cells) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for role, at in self.columns.others.items():
            if role == "fix_time" and self._angles:
                found[role] = self._fix_times(at, cells[at])
            elif role == "depth":
                found[role] = without_fills(numbers(cells[at])[0])
            elif role in SENSORS:
                found[role] = sensor_values(numbers(cells[at])[0], role)
        return found

    def _fix_times(self, at: int, cells: Sequence[str]) -> Times:
        reader = self._dates.for_column(self._heading([at]), FileReport(None))
        try:
            times = reader.read(cells)[0]
        except ChoiceNeeded:
            self._report.caution(
                f"{self.names[at].written!r} is not read, so positions take the readings' times."
            )
            return np.full(len(cells), np.datetime64("NaT"), TIME)
        self._report.assume(f"Positions are matched by their own time, {self.names[at].written!r}.")
        return times

    def _temperature(self, cells: Cells, latitude: Floats | None) -> tuple[Floats, Mask, Any]:
        """In °C; which cells are unreadable; and which of the columns each row took."""
        sst, unreadable, level = self._as_written(cells)
        if self._unit is None and np.isfinite(without_fills(sst)).any():
            self._unit = choose_unit(
                Sample(sst, latitude),
                self._survey(self.sst_heading),
                self.names[self.columns.sst[0]].unit,
                self._options.units,
                self._report,
            )
        return to_celsius(sst, self._unit or "C"), unreadable, level

    def _as_written(self, cells: Cells) -> tuple[Floats, Mask, NDArray[np.int_]]:
        """As `_temperature`, but in the file's own unit."""
        sst, unreadable = numbers(cells[self.columns.sst[0]])
        level = np.zeros(len(sst), int)
        for number, position in enumerate(self.columns.sst[1:], 1):
            missing = np.isnan(without_fills(sst))
            sst = np.where(missing, numbers(cells[position])[0], sst)
            level[missing] = number
        return sst, unreadable, level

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
            times = _calendar_times(parts, hours)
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
        self._stray_lead += 2 * int(stray.sum()) - len(stray)
        return stray & (self._stray_lead < 0)


def _identifiers(cells: Sequence[str]) -> Any:
    letters = cells.fixed() if isinstance(cells, ByteColumn) else None
    written = (
        np.array(list(cells), object)
        if letters is None
        else letters.view(f"S{letters.shape[1]}")[:, 0]
    )
    # Most tables keep a drifter's rows together.
    starts = np.flatnonzero(np.r_[True, written[1:] != written[:-1]])
    codes, firsts = pd.factorize(written[starts].astype(object))
    distinct = firsts if letters is None else [each.decode() for each in firsts]
    ids = np.array([identifier(cell) for cell in distinct], object)
    return np.repeat(ids[codes], np.diff(starts, append=len(written)))


def _calendar_times(parts: dict[str, Sequence[str]], hours: Floats) -> Times:
    year = numbers(parts["year"])[0]
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    day = numbers(parts.get("day") or parts["day_of_year"])[0]
    # A day's fraction and an hour beside it say the same thing twice.
    day = np.floor(day) if {"hour", "clock"} & set(parts) else day
    if "day" in parts:
        return from_calendar(year, numbers(parts["month"])[0], day, hours)
    if ((day >= 0) & (day < 1)).any():
        raise ChoiceNeeded("The day of the year starts at 0, not 1. Give --time-units for it.")
    ones = np.ones(len(day))
    seconds = np.where((day >= 1) & (day < 367), np.rint((day - 1) * 86_400), np.nan)
    times: Times = from_calendar(year, ones, ones, hours) + pd.to_timedelta(seconds, "s").to_numpy()
    return times.astype(TIME)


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
