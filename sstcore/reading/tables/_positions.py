"""Latitude and longitude from a table, whichever columns they are spread over."""

import re
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.records import Cells, FileReport, distinct_texts, numbers
from sstcore.reading.roles import Column, Roles

_SIDES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_PARTS = ("min(utes?)?", "sec(onds?)?")
# Whole degrees that stand for a missing position.
_FILLS = (999, 9999, 99999)
# With a median above this many degrees, a column may be packed as ddmm.
_LARGEST_DEGREES = {"latitude": 90, "longitude": 360}


@dataclass
class Angle:
    """One coordinate's columns. `side` has its hemisphere, and `parts` its minutes and seconds.

    `negative` is "south" or "west". If `packed`, degrees and minutes are one number, as ddmm.
    """

    degrees: Column
    negative: str
    side: Column | None
    parts: list[Column]
    packed: bool

    @staticmethod
    def wholes(roles: Roles, role: str) -> list[Column]:
        """List the columns that could hold the degrees, and not just a side or the minutes."""
        return [
            column
            for column in roles.columns
            if roles.wanted(f"{role}_column")[0]
            or not column.says(f"{role[:3]}[a-z]*")
            or not (
                _holds_sides(column, role) or any(_is_part(column, role, unit) for unit in _PARTS)
            )
        ]

    @classmethod
    def find(cls, roles: Roles, degrees: Column, role: str) -> "Angle":
        """Find what goes with the degrees of "latitude" or "longitude"."""
        free = roles.free()
        positive, negative = _SIDES[role]
        parts = [column for unit in _PARTS for column in free if _is_part(column, role, unit)]
        roles.give(parts, "position", f"minutes or seconds of {degrees}")
        # A wind's direction is N or S too, so the column must be named for this or be next to it.
        following = max(column.place for column in (degrees, *parts)) + 1
        side_name = rf"{role[:3]}.*|{positive[0]} ?{negative[0]}?( ind[a-z]*)?"
        sides = []
        for column in free:
            is_named = re.fullmatch(side_name, column.name.words)
            is_next = column.place == following and not column.says("wind")
            if (is_named or is_next) and _holds_sides(column, role):
                sides.append(column)
        roles.give(sides[:1], "position", f"the hemisphere of {degrees}")
        values = np.abs(numbers(degrees.sample(), compass=True)[0])
        values = values[~np.isnan(values) & ~np.isin(np.floor(values), _FILLS)]
        too_large = len(values) and np.median(values) > _LARGEST_DEGREES[role]
        packed = "ddmm" in degrees.name.written.lower() or bool(
            too_large and (values % 100 < 60).all()
        )
        return cls(degrees, negative, next(iter(sides), None), parts, packed)

    def read(self, chunk: list[Cells], report: FileReport) -> Floats:
        """Read a chunk's coordinate as decimal degrees, positive north or east."""
        degrees, unreadable = numbers(chunk[self.degrees.place], compass=True)
        if unreadable.any():
            report.caution("Some positions cannot be read, and are taken as unknown.")
        size = np.abs(degrees)
        negative = np.signbit(degrees)
        if self.packed:
            report.assume(f"{self.degrees} is in degrees and minutes, as ddmm.")
            size = size // 100 + size % 100 / 60
        for place, column in enumerate(self.parts, 1):
            size += np.abs(numbers(chunk[column.place])[0]) / 60**place
        if self.side is not None:
            rows, sides = distinct_texts(chunk[self.side.place])
            negative |= np.array([side[:1].lower() == self.negative[0] for side in sides])[rows]
        elif re.search(rf"{self.negative}|\b{self.negative[0]}$", self.degrees.name.unit.lower()):
            report.assume(f"{self.degrees} is positive {self.negative}.")
            negative = ~negative
        return np.where(negative, -size, size)


def _is_part(column: Column, role: str, unit: str) -> bool:
    """Tell whether a column is named for a coordinate's minutes or seconds, as `unit` says."""
    words = f"{column.name.words} {column.name.unit.lower()}".strip()
    return bool(re.fullmatch(rf"{role[:3]}[a-z]* ({unit})", words))


def _holds_sides(column: Column, role: str) -> bool:
    """Tell whether a column's sample holds only this coordinate's hemispheres."""
    cells = {text.lower() for text in distinct_texts(column.sample())[1] if text}
    return bool(cells) and cells <= {
        spelling for side in _SIDES[role] for spelling in (side, side[0])
    }
