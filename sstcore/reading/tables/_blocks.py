"""Long runs of plain rows, which pandas parses in bulk. Row by row, a large table is slow."""

import io
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sstcore.reading.records import Cells, Row
from sstcore.reading.tables._layout import WHITESPACE, split_rows

CHUNK_ROWS = 20_000


class Block(NamedTuple):
    """Whole lines of a text table, not yet split."""

    text: str
    separator: str

    def rows(self) -> Iterator[Row]:
        """Split the lines into cells."""
        return split_rows(self.text.split("\n"), self.separator)

    def columns(self, width: int, numeric: Collection[int]) -> list[Cells] | None:
        """Parse the `numeric` columns as numbers, and keep the others as text.

        Gives None unless every line is a row of data, with `width` cells and no quotes.
        """
        text, separator = self
        if separator == WHITESPACE or '"' in text or "#" in text:
            return None
        content = text.encode(errors="replace")
        try:
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                dtype={at: float if at in numeric else object for at in range(width)},
                na_values={at: ["", "NaN", "nan", "NA"] for at in numeric},
                keep_default_na=False,
                low_memory=False,
            )
        except ValueError:
            # A header, a word among the numbers, or a row that is too long.
            return None
        # pandas pads a short row, and keeps one that is all blanks.
        separators = np.count_nonzero(np.frombuffer(content, np.uint8) == ord(separator))
        if frame.shape[1] != width or separators != len(frame) * (width - 1):
            return None
        columns = [frame[at].to_numpy() for at in frame]
        return None if _has_blank_row(columns, numeric) else columns


def _has_blank_row(columns: list[Cells], numeric: Collection[int]) -> bool:
    """Tell whether any row has neither a number nor text."""
    no_numbers = np.isnan([columns[place] for place in numeric]).all(axis=0)
    empty = [cells[no_numbers] == "" for place, cells in enumerate(columns) if place not in numeric]
    return bool(np.all(empty, axis=0).any())


def rows_of(item: Row | Block) -> Iterable[Row]:
    """Give a block's rows, or a single row as one."""
    return item.rows() if isinstance(item, Block) else [item]


def first_lines(passages: Iterator[str]) -> list[str]:
    """Take a chunk of lines to read as rows, since they settle how the rest is read."""
    lines: list[str] = []
    while len(lines) < CHUNK_ROWS and (passage := next(passages, None)) is not None:
        lines += passage.split("\n")
    return lines
