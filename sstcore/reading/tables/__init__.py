"""Any table, as text or as a workbook."""

from sstcore.reading.tables._excel import read_workbook
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._layout import find_separator, split_rows
from sstcore.reading.tables._table import HEAD_ROWS, TableReader

__all__ = [
    "HEAD_ROWS",
    "TableIndex",
    "TableReader",
    "find_separator",
    "read_workbook",
    "split_rows",
]
