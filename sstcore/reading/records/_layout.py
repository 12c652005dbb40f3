"""What a table's columns are called, and where its rows begin."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from sstcore.reading.records._cells import tidy
from sstcore.reading.records._names import Name

Row = list[str]


@dataclass
class Layout:
    """A table's format, its column names and its first row of data.

    A provider may `extend` each row with the `added` columns, to say things in the usual way.

    Attributes
    ----------
    kind : str
        The kind of product, for files that hold no raw reports.
    headed : bool
        Whether the names stand in a row of the table, which may then be repeated further down.
    id : str
        The drifter's id, if the header or the file's name gives it.
    chosen : dict[str, str]
        The columns to take unless the user says otherwise, as `ReadOptions` names them.
    documented : bool
        Whether the provider is known, so that no flag or series hides in a column.
    fills : dict[int, str]
        What stands for a missing value, by column.
    """

    format: str
    names: list[Name]
    first_row: int
    kind: str = ""
    headed: bool = True
    id: str = ""
    chosen: dict[str, str] = field(default_factory=dict)
    added: list[Name] = field(default_factory=list)
    extend: Callable[[Row], Row] | None = None
    documented: bool = False
    fills: dict[int, str] = field(default_factory=dict)

    @property
    def header(self) -> Row:
        """The columns' names as they are written."""
        return [name.written for name in self.names]


def is_blank(row: Row) -> bool:
    """Tell whether every cell of the row is empty, or holds only spaces."""
    return not "".join(row).strip()


def is_data(row: Row) -> bool:
    """Tell whether any cell of the row looks like a number or a date."""
    return any(re.match(r"[-+−]?[.,]?\d[\d.,:/eE+-]*([ T]\d.*)?$", tidy(cell)) for cell in row)
