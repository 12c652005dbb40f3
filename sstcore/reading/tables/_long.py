"""Tables with a row per variable, spread out so that each variable has a column of its own."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import NamedTuple

from sstcore.reading.records import Name, Row, tidy
from sstcore.reading.tables._blocks import Block
from sstcore.reading.tables._layout import HEAD_ROWS, find_layout
from sstcore.reading.tables._table import Rows, Table

_VALUE = (
    r"((data|measured|obs|observed|result|measurement) )?(value|val|result|reading|measurement)"
)
_VARIABLE = r"(variable|var|parameter|param|quantity|measure|property|sensor|channel)( \w+)?"
_MOST_VARIABLES = 100


class _Places(NamedTuple):
    """Where a row has its variable's name, value and unit, and flags on that value."""

    variable: int
    value: int
    unit: int | None
    flags: list[int]


def spread(table: Table) -> Table | None:
    """Give the table with a column for each variable, or None if it has no row per variable."""
    with table.open() as opened:
        names, rows = _body(*opened)
        head = list(islice(rows, HEAD_ROWS))
        places = _places(names, head)
        if places is None:
            return None
        headings: dict[str, str] = {}
        for row in chain(head, rows):
            heading = _heading(row, places)
            headings.setdefault(heading.lower(), heading)
            if len(headings) > _MOST_VARIABLES:
                return None
    variables = {key: number for number, key in enumerate(headings)}
    own = [places.value, *places.flags]
    shared = [at for at in range(len(names)) if at not in (*own, places.variable, places.unit)]
    header = [names[at].written for at in shared]
    for heading in headings.values():
        flags = (re.sub(_VALUE, "", names[at].words).strip() for at in places.flags)
        header += [heading, *(f"{heading.partition(' (')[0]} {flag}" for flag in flags)]

    def spread_row(row: Row) -> Row:
        cells = [""] * (len(variables) * len(own))
        start = variables[_heading(row, places).lower()] * len(own)
        cells[start : start + len(own)] = [row[at] for at in own]
        return [row[at] for at in shared] + cells

    @contextmanager
    def reopen() -> Iterator[Rows]:
        with table.open() as opened:
            _, rows = _body(*opened, misfits=True)
            body = (spread_row(row) if len(row) == len(names) else row[:2] for row in rows)
            yield chain([header], body), "\t"

    return Table(reopen, table.id)


def _body(
    rows: Iterator[Row | Block], separator: str, misfits: bool = False
) -> tuple[list[Name], Iterator[Row]]:
    """Give the columns' names and the rows under them, with those of another width if asked."""
    plain = chain.from_iterable(item.rows() if isinstance(item, Block) else [item] for item in rows)
    head = list(islice(plain, HEAD_ROWS))
    layout = find_layout(head, separator, "")
    header = [name.written for name in layout.names]
    body = (row for row in chain(head[layout.first_row :], plain) if list(map(tidy, row)) != header)
    return layout.names, (row for row in body if misfits or len(row) == len(header))


def _places(names: list[Name], head: list[Row]) -> _Places | None:
    """Find the columns of variable, value, unit and flags, or None if there are no such."""

    def named(pattern: str) -> list[int]:
        return [at for at, name in enumerate(names) if re.fullmatch(pattern, name.words)]

    naming_sst = [
        at
        for at in range(len(names))
        if any(Name.parse(cell).rank("sst") is not None for cell in {row[at] for row in head})
    ]
    variables = naming_sst or named(_VARIABLE)
    values = named(_VALUE)
    if not variables or len(values) != 1:
        return None
    units = named(rf"({_VALUE} )?(units?|uom)")
    flags = named(rf"({_VALUE} )?(qc|qa|flag|quality|qartod)( (flag|code|level))?")
    return _Places(variables[0], values[0], next(iter(units), None), flags)


def _heading(row: Row, places: _Places) -> str:
    """Name the column for a row's variable, with its unit if it has one."""
    unit = "" if places.unit is None else tidy(row[places.unit])
    return tidy(row[places.variable]) + (f" ({unit})" if unit else "")
