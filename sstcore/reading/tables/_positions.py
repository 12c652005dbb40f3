"""Latitude and longitude from a table, whichever columns they are spread over."""

import re
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.records import Cells, FileReport, distinct_texts, numbers, numbers_or_nan
from sstcore.reading.roles import Column, Roles

_SIDES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_SUBUNITS = ("min(utes?)?", "sec(onds?)?")
# Whole degrees that stand for a missing position.
_FILLS = (999, 9999, 99999)
# With a median above this many degrees, a column may be packed as ddmm.
_LARGEST_DEGREES = {"latitude": 90, "longitude": 360}


@dataclass
class Angle:
    """The columns of a latitude or a longitude. `parts` are those of its minutes and seconds.

    `negative` is "south" or "west". If `packed`, degrees and minutes are one number, as ddmm.
    """

    degrees: Column
    negative: str
    hemisphere: Column | None
    parts: list[Column]
    packed: bool

    @classmethod
    def find(cls, roles: Roles, degrees: Column, role: str) -> "Angle":
        """Find what goes with the degrees of "latitude" or "longitude"."""
        free = roles.free()
        _, negative = _SIDES[role]
        parts = [column for unit in _SUBUNITS for column in free if _is_part(column, role, unit)]
        roles.give(parts, "position", f"minutes or seconds of {degrees}")
        following = max(column.place for column in (degrees, *parts)) + 1
        hemisphere = _find_hemisphere(free, role, following)
        if hemisphere:
            roles.give([hemisphere], "position", f"the hemisphere of {degrees}")
        return cls(degrees, negative, hemisphere, parts, _is_packed(degrees, role))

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
            size += np.abs(numbers_or_nan(chunk[column.place])) / 60**place
        if self.hemisphere is not None:
            rows, sides = distinct_texts(chunk[self.hemisphere.place])
            negative |= np.array([side[:1].lower() == self.negative[0] for side in sides])[rows]
        elif re.search(rf"{self.negative}|\b{self.negative[0]}$", self.degrees.name.unit.lower()):
            report.assume(f"{self.degrees} is positive {self.negative}.")
            negative = ~negative
        return np.where(negative, -size, size)


def degree_candidates(roles: Roles, role: str) -> list[Column]:
    """List the columns that could hold the degrees of "latitude" or "longitude"."""
    if roles.wanted(f"{role}_column").value:
        return roles.columns
    return [column for column in roles.columns if not _accompanies_degrees(column, role)]


def _accompanies_degrees(column: Column, role: str) -> bool:
    """Tell whether a coordinate's column has only its hemisphere, minutes or seconds."""
    if not column.says(f"{role[:3]}[a-z]*"):
        return False
    return _holds_sides(column, role) or any(_is_part(column, role, unit) for unit in _SUBUNITS)


def _find_hemisphere(columns: list[Column], role: str, following: int) -> Column | None:
    """Find the column of N and S, or E and W. `following` is the place after the coordinate's."""
    positive, negative = _SIDES[role]
    name_pattern = rf"{role[:3]}.*|{positive[0]} ?{negative[0]}?( ind[a-z]*)?"
    for column in columns:
        # A wind's direction is N or S too, so the column must be named for this or be next to it.
        is_named = re.fullmatch(name_pattern, column.name.words)
        is_next = column.place == following and not column.says("wind")
        if (is_named or is_next) and _holds_sides(column, role):
            return column
    return None


def _is_packed(degrees: Column, role: str) -> bool:
    """Tell from its name or its values whether a column writes 12°30' as 1230."""
    if "ddmm" in degrees.name.written.lower():
        return True
    values = np.abs(numbers_or_nan(degrees.sample(), compass=True))
    values = values[~np.isnan(values) & ~np.isin(np.floor(values), _FILLS)]
    too_large = len(values) and np.median(values) > _LARGEST_DEGREES[role]
    return bool(too_large and (values % 100 < 60).all())


def _is_part(column: Column, role: str, unit: str) -> bool:
    """Tell whether a column is named for a coordinate's minutes or seconds, as `unit` says."""
    words = f"{column.name.words} {column.name.unit.lower()}".strip()
    return bool(re.fullmatch(rf"{role[:3]}[a-z]* ({unit})", words))


def _holds_sides(column: Column, role: str) -> bool:
    """Tell whether a column's sample holds only this coordinate's hemispheres."""
    _, texts = distinct_texts(column.sample())
    held = {text.lower() for text in texts if text}
    spellings = {spelling for side in _SIDES[role] for spelling in (side, side[0])}
    return bool(held) and held <= spellings
