"""Tables in text files."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from sstcore.basics import Progress
from sstcore.reading.common import FileReport, ReadOptions, Row, Source, open_lines
from sstcore.reading.tables._blocks import rows_and_blocks
from sstcore.reading.tables._layout import find_separator
from sstcore.reading.tables._opening import Table, read_tables
from sstcore.reading.tables._table import HEAD_ROWS


def read_text(
    path: Path, options: ReadOptions, report: FileReport, progress: Progress, folder: Path | None
) -> Source:
    @contextmanager
    def rows() -> Iterator[tuple[Iterator[Row], str]]:
        with open_lines(path, options.encoding, report, progress) as lines:
            head = list(islice(lines, HEAD_ROWS))
            separator = find_separator(head)
            yield rows_and_blocks(chain(head, lines), separator), separator

    return read_tables([Table(rows)], path, options, report, folder)
