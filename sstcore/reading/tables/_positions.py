"""Latitude and longitude from a table, whichever columns they are spread over."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.common import BLANKS, FileReport, Name, Row, numbers, tidy


@dataclass
class Angle:
    """One coordinate's columns. `side` has its hemisphere, and `parts` its minutes and seconds."""

    name: Name
    degrees: int
    negative: str
    side: int | None
    parts: list[int]
    packed: bool

    @classmethod
    def find(cls, at: int, letters: str, names: list[Name], sample: list[Row]) -> "Angle":
        """`letters` is "NS" or "EW"."""

        def holds_sides(column: int) -> bool:
            cells = {tidy(row[column]).lower() for row in sample} - BLANKS
            full = ("north", "south") if letters == "NS" else ("east", "west")
            return bool(cells) and cells <= {*letters.lower(), *full}

        stem = names[at].words[:3]
        parts = [
            column
            for unit in ("min(utes?)?", "sec(onds?)?")
            for column, name in enumerate(names)
            if re.fullmatch(rf"{stem}[a-z]* ({unit})", f"{name.words} {name.unit.lower()}".strip())
        ]
        # A wind's direction is N or S too, so the column must be named for this or be next to it.
        sides = [
            column
            for column, name in enumerate(names)
            if (
                name.words.startswith(stem)
                or re.fullmatch(
                    rf"{letters[0]} ?{letters[1]}?( ind[a-z]*)?", name.words.upper(), re.I
                )
                or (column == max([at, *parts]) + 1 and "wind" not in name.words)
            )
            and holds_sides(column)
        ]
        values = np.abs(numbers([row[at] for row in sample], compass=True)[0])
        minutes = values[~np.isnan(values) & ~np.isin(np.floor(values), (999, 9999, 99999))]
        nmea = len(minutes) and np.median(minutes) > (90 if letters == "NS" else 360)
        packed = "ddmm" in names[at].written.lower() or bool(nmea and (minutes % 100 < 60).all())
        return cls(names[at], at, letters[1], next(iter(sides), None), parts, packed)

    @property
    def used(self) -> list[int]:
        return [self.degrees, *self.parts, *([] if self.side is None else [self.side])]

    def read(self, cells: Mapping[int, Sequence[str]], report: FileReport) -> Floats:
        degrees, unreadable = numbers(cells[self.degrees], compass=True)
        if unreadable.any():
            report.caution("Some positions cannot be read, and are taken as unknown.")
        size, negative = np.abs(degrees), np.signbit(degrees)
        if self.packed:
            report.assume(f"{self.name.written!r} is in degrees and minutes, as ddmm.")
            size = size // 100 + size % 100 / 60
        for place, column in enumerate(self.parts, 1):
            size += np.abs(numbers(cells[column])[0]) / 60**place
        word = {"S": "south", "W": "west"}[self.negative]
        if self.side is not None:
            negative |= np.array(
                [tidy(cell)[:1].upper() == self.negative for cell in cells[self.side]]
            )
        elif re.search(rf"{word}|\b{word[0]}$", self.name.unit.lower()):
            report.assume(f"{self.name.written!r} is positive {word}.")
            negative = ~negative
        return np.where(negative, -size, size)
