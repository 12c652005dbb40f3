"""Long runs of plain rows, split a column at a time. Row by row, a large table is slow."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from sstcore.reading.common import WIDEST, ByteColumn, Row
from sstcore.reading.tables._layout import WHITESPACE, split_rows

CHUNK_ROWS = 20_000


class Block:
    """Rows of one width. `ends` has the place in `text` at which each of their cells ends."""

    def __init__(self, text: bytes, ends: Any) -> None:
        self._text, self._ends, self.width = text + bytes(WIDEST), ends, ends.shape[1]

    def column(self, at: int) -> ByteColumn:
        before = self._ends[:, at - 1] if at else np.r_[-1, self._ends[:-1, -1]]
        return ByteColumn(self._text, before + 1, self._ends[:, at])

    def __len__(self) -> int:
        return len(self._ends)

    def __iter__(self) -> Iterator[Row]:
        return map(list, zip(*map(self.column, range(self.width)), strict=True))


def rows_and_blocks(lines: Iterator[str], separator: str) -> Iterator[Any]:
    """The first two chunks come as rows, since they settle how the rest is read."""
    yield from split_rows(islice(lines, 2 * CHUNK_ROWS), separator)
    while some := list(islice(lines, CHUNK_ROWS)):
        block = _block(some, separator) if len(some) == CHUNK_ROWS else None
        yield from [block] if block else split_rows(some, separator)


def _block(lines: list[str], separator: str) -> Block | None:
    """None unless every line is a row of data, with as many cells as the first and no quotes."""
    text, width = "\n".join([*lines, ""]).encode(errors="replace"), lines[0].count(separator) + 1
    if separator == WHITESPACE or width < 2 or b'"' in text or b"#" in text:
        return None
    letters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero((letters == ord(separator)) | (letters == ord("\n")))
    if len(ends) != width * len(lines) or (letters[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    block = Block(text, ends.reshape(-1, width))
    # A column of numbers or dates shows that no row is a header, or blank.
    return block if any(block.column(at).all_start_as_numbers() for at in range(2)) else None
