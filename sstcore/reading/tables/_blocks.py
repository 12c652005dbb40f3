"""Long runs of plain rows, split a column at a time. Row by row, a large table is slow."""

from collections.abc import Iterator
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


def first_lines(passages: Iterator[str]) -> list[str]:
    """At least two chunks are read as rows, since they settle how the rest is read."""
    lines: list[str] = []
    while len(lines) < 2 * CHUNK_ROWS and (passage := next(passages, None)) is not None:
        lines += passage.split("\n")
    return lines


def blocks_or_rows(passages: Iterator[str], separator: str) -> Iterator[Any]:
    for passage in passages:
        block = _block(passage, separator)
        yield from [block] if block else split_rows(passage.split("\n"), separator)


def _block(passage: str, separator: str) -> Block | None:
    """None unless every line is a row of data, with as many cells as the first and no quotes."""
    text = passage.encode(errors="replace") + b"\n"
    width = text.count(separator.encode(), 0, text.index(b"\n")) + 1
    if separator == WHITESPACE or width < 2 or b'"' in text or b"#" in text:
        return None
    letters = np.frombuffer(text, np.uint8)
    breaks = letters == ord("\n")
    ends = np.flatnonzero((letters == ord(separator)) | breaks)
    if len(ends) != width * np.count_nonzero(breaks) or not breaks[ends[width - 1 :: width]].all():
        return None
    block = Block(text, ends.reshape(-1, width))
    # A column of numbers or dates shows that no row is a header, or blank.
    return block if any(block.column(at).all_start_as_numbers() for at in range(2)) else None
