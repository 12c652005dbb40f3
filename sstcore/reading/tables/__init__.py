"""Any table, as text or as a workbook."""

from sstcore.reading.tables._excel import read_workbook
from sstcore.reading.tables._frames import frame_table, read_frame, read_parquet
from sstcore.reading.tables._layout import find_separator, split_rows
from sstcore.reading.tables._opening import new_index, read_tables
from sstcore.reading.tables._text import read_text

__all__ = [
    "find_separator",
    "frame_table",
    "new_index",
    "read_frame",
    "read_parquet",
    "read_tables",
    "read_text",
    "read_workbook",
    "split_rows",
]
