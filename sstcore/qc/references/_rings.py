"""Closed outlines, held end to end in one array so that thousands are cut or thinned at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, Mask

Indices = NDArray[np.intp]

_FEWEST_CORNERS = 3


class Rings(NamedTuple):
    """`points` has a row of x and a row of y, and `first` marks the first point of each ring.

    A ring's last point is joined to its first, which is not repeated.
    """

    points: Floats
    first: Mask

    @classmethod
    def of(cls, points: Floats, sizes: Indices) -> "Rings":
        """Make rings of their points, and the number of points in each."""
        first = np.zeros(points.shape[1], bool)
        first[np.cumsum(sizes) - sizes] = True
        return cls(points, first)

    @classmethod
    def gathered(cls, groups: Sequence["Rings"]) -> "Rings":
        """Put one or more groups of rings together."""
        points = np.concatenate([group.points for group in groups], axis=1)
        return cls(points, np.concatenate([group.first for group in groups]))

    def thinned(self, cell: float) -> "Rings":
        """Keep one point for each visit that a ring pays to a square cell of this size."""
        cells = np.floor(self.points / cell)
        moved = (np.diff(cells, prepend=np.nan) != 0).any(axis=0)
        return self._only(moved | self.first)

    def clipped(self, west: float, east: float, south: float, north: float) -> "Rings":
        """Cut the rings to a box, by Sutherland and Hodgman's method.

        They are closed along the box's sides, and what they enclose within it does not change.
        """
        rings = self
        for axis, limit, inward in ((0, west, 1), (0, east, -1), (1, south, 1), (1, north, -1)):
            rings = rings._cut(axis, limit, inward)
        return rings

    def outlines(self) -> tuple[Floats, Floats]:
        """Return x and y, with each ring's first point repeated at its end and NaN between."""
        starts, ends = self._extents()
        closures = np.full((2, 2 * len(starts)), np.nan)
        closures[:, ::2] = self.points[:, starts]
        x, y = np.insert(self.points, np.repeat(ends, 2), closures, axis=1)[:, :-1]
        return x, y

    def _extents(self) -> tuple[Indices, Indices]:
        """Find the index at which each ring starts, and that just past its end."""
        starts = np.flatnonzero(self.first)
        return starts, np.append(starts, len(self.first))[1:]

    def _cut(self, axis: int, limit: float, inward: int) -> "Rings":
        """Cut along one side, keeping what is above `limit` if `inward` is 1, or below if −1."""
        inside = inward * (self.points[axis] - limit) >= 0
        if inside.all():
            return self
        starts, ends = self._extents()
        following = np.arange(1, len(inside) + 1)
        following[ends - 1] = starts
        crossing = np.flatnonzero(inside != inside[following])
        before = self.points[:, crossing]
        after = self.points[:, following[crossing]]
        share = (limit - before[axis]) / (after[axis] - before[axis])
        on_side = before + share * (after - before)
        on_side[axis] = limit
        extended = Rings(
            np.insert(self.points, crossing + 1, on_side, axis=1),
            np.insert(self.first, crossing + 1, False),
        )
        return extended._only(np.insert(inside, crossing + 1, True))

    def _only(self, kept: Mask) -> "Rings":
        """Keep some points, and then only the rings that still enclose anything."""
        starts, ends = self._extents()
        sizes = np.add.reduceat(kept, starts, dtype=np.intp)
        enclosing = sizes >= _FEWEST_CORNERS
        kept = kept & np.repeat(enclosing, ends - starts)
        return Rings.of(self.points.compress(kept, axis=1), sizes[enclosing])
