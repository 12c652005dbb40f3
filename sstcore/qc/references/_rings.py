"""Closed outlines, held end to end in one array so that thousands are cut or thinned at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats, Indices, Mask

# A ring with fewer points encloses nothing.
_FEWEST_CORNERS = 3
# The rows of an array of points.
_X = 0
_Y = 1


class Rings(NamedTuple):
    """Any number of closed outlines.

    Attributes
    ----------
    points
        A row of x and a row of y. A ring's last point is joined to its first, which is not
        repeated.
    first
        True at the first point of each ring.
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
        enters_cell = (np.diff(cells, prepend=np.nan) != 0).any(axis=0)
        return self._only(enters_cell | self.first)

    def clipped(self, west: float, east: float, south: float, north: float) -> "Rings":
        """Cut the rings to a box, by Sutherland and Hodgman's method.

        They are closed along the box's sides, and what they enclose within it does not change.
        """
        rings = self._cut(_X, west, inward=1)
        rings = rings._cut(_X, east, inward=-1)
        rings = rings._cut(_Y, south, inward=1)
        return rings._cut(_Y, north, inward=-1)

    def outlines(self) -> tuple[Floats, Floats]:
        """Return x and y, with each ring's first point repeated at its end and NaN between."""
        starts, ends = self._extents()
        # Two points follow each ring: its first again, and then NaN.
        closures = np.full((2, 2 * len(starts)), np.nan)
        closures[:, ::2] = self.points[:, starts]
        closed = np.insert(self.points, np.repeat(ends, 2), closures, axis=1)
        # The last ring needs no NaN after it.
        x, y = closed[:, :-1]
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
        next_point = np.arange(1, len(inside) + 1)
        next_point[ends - 1] = starts

        # Add a point wherever an edge crosses the side.
        crossing = np.flatnonzero(inside != inside[next_point])
        edge_start = self.points[:, crossing]
        edge_end = self.points[:, next_point[crossing]]
        fraction = (limit - edge_start[axis]) / (edge_end[axis] - edge_start[axis])
        on_side = edge_start + fraction * (edge_end - edge_start)
        on_side[axis] = limit
        with_crossings = Rings(
            np.insert(self.points, crossing + 1, on_side, axis=1),
            np.insert(self.first, crossing + 1, False),
        )
        return with_crossings._only(np.insert(inside, crossing + 1, True))

    def _only(self, kept: Mask) -> "Rings":
        """Keep some points, and then only the rings that still enclose anything."""
        starts, ends = self._extents()
        sizes = np.add.reduceat(kept, starts, dtype=np.intp)
        enclosing = sizes >= _FEWEST_CORNERS
        kept = kept & np.repeat(enclosing, ends - starts)
        return Rings.of(self.points.compress(kept, axis=1), sizes[enclosing])
