"""Long runs of plain rows, which pandas parses in bulk. Row by row, a large table is slow."""

import io
from collections.abc import Collection, Iterator
from typing import NamedTuple

import pandas as pd

from sstcore.reading.common import Cells, Row
from sstcore.reading.tables._layout import WHITESPACE, split_rows

CHUNK_ROWS = 20_000


class Block(NamedTuple):
    """Whole lines of a text table, not yet split."""

    text: str
    separator: str

    def rows(self) -> Iterator[Row]:
        return split_rows(self.text.split("\n"), self.separator)

    def columns(self, width: int, numeric: Collection[int]) -> list[Cells] | None:
        """Parse the `numeric` columns as numbers, and keep the others as text.

        Gives None unless every line is a row of data, with `width` cells and no quotes.
        """
        text, separator = self
        lines = text.count("\n") + 1
        if separator == WHITESPACE or text.count(separator) != lines * (width - 1):
            return None
        if '"' in text or "#" in text or f"\n{separator * (width - 1)}\n" in f"\n{text}\n":
            return None
        try:
            frame = pd.read_csv(
                io.StringIO(text),
                sep=separator,
                header=None,
                dtype={at: float if at in numeric else object for at in range(width)},
                na_values={at: ["", "NaN", "nan", "NA"] for at in numeric},
                keep_default_na=False,
            )
        except ValueError:
            # A header, a word among the numbers, or a row that is too long.
            return None
        return [frame[at].to_numpy() for at in frame] if frame.shape == (lines, width) else None


def first_lines(passages: Iterator[str]) -> list[str]:
    """At least two chunks are read as rows, since they settle how the rest is read."""
    lines: list[str] = []
    while len(lines) < 2 * CHUNK_ROWS and (passage := next(passages, None)) is not None:
        lines += passage.split("\n")
    return lines
