"""A column of cells that are still bytes, so that plain ones are read with no string made."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sstcore.basics import Floats

# Cells no wider than this can be handled as a matrix. The text has as much padding after it.
WIDEST = 48
# So many digits are a whole number that float64 holds, and dividing it rounds as `float` does.
_MOST_DIGITS = 15


class ByteColumn(Sequence[str]):
    def __init__(self, text: bytes, starts: Any, ends: Any) -> None:
        self._text, self._starts, self._sizes = text, np.ascontiguousarray(starts), ends - starts
        self._bytes = np.frombuffer(text, np.uint8)

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return self._cells[at]
        return self._text[self._starts[at] : self._starts[at] + self._sizes[at]].decode()

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    @cached_property
    def _cells(self) -> list[str]:
        edges = zip(self._starts.tolist(), (self._starts + self._sizes).tolist(), strict=True)
        return [self._text[start:end].decode() for start, end in edges]

    def fixed(self) -> Any:
        """A row of bytes for each cell, padded with zeros; None if any is too wide."""
        if (width := max(int(self._sizes.max()), 1)) > WIDEST:
            return None
        # As one item each, rows are copied several times faster.
        windows = np.ndarray(len(self._text) - width + 1, f"V{width}", self._text, strides=1)
        rows = windows[self._starts].view(np.uint8).reshape(-1, width)
        return (
            rows if self._sizes.min() == width else rows * (np.arange(width) < self._sizes[:, None])
        )

    def all_start_as_numbers(self) -> bool:
        first = self._bytes[self._starts + (self._bytes[self._starts] == ord("-"))]
        return bool((first - np.uint8(ord("0")) < 10).all())

    def numbers(self) -> Floats | None:
        """If every cell is empty, or digits with at most a point and a leading minus."""
        negative = self._bytes.take(self._starts) == ord("-")
        starts, sizes = self._starts + negative, self._sizes - negative
        if sizes.max() > _MOST_DIGITS + 1:
            return None
        whole: Any = np.zeros(len(self), np.int32 if sizes.max() < 10 else np.int64)
        digits, points, decimals = np.zeros((3, len(self)), np.int8)
        sizes = sizes.astype(np.int8)
        for place in range(sizes.max()):
            letter, inside = self._bytes[place:].take(starts), sizes > place
            digit = letter - np.uint8(ord("0"))
            counts = inside & (digit < 10)
            whole *= counts * np.uint8(9) + np.uint8(1)
            whole += counts * digit
            digits += counts
            decimals += counts & (points > 0)
            points += inside & (letter == ord("."))
        plain = (digits + points == sizes) & (points <= 1) & (digits > 0) & (digits <= _MOST_DIGITS)
        if not (plain | (self._sizes == 0)).all():
            return None
        powers = np.array([10**power for power in range(_MOST_DIGITS + 1)], float)
        values: Floats = whole / powers.take(decimals)
        np.negative(values, out=values, where=negative)
        values[~plain] = np.nan
        return values
