"""Keep some of a table's rows whole, to judge its unused columns by."""

from contextlib import suppress

import numpy as np
import pandas as pd

from sstcore.basics import InputError
from sstcore.reading.records import Cells
from sstcore.reading.roles import Column, Excerpt, Roles
from sstcore.reading.tables._columns import Chunk, heading
from sstcore.reading.times import DATE_WITH_CLOCK, DateReader, mostly

# All of the first rows are kept, and a share of the rest, up to a limit.
_FIRST_ROWS = 50_000
_LATER_SHARE = 0.02
_MOST_ROWS = 150_000
_RECORD = ("time", "sst", "latitude", "longitude", "depth", "owner")


class ExcerptKeeper:
    """Gathers an `Excerpt` from a table's chunks as they are read."""

    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self._records: list[dict[str, Cells]] = []
        self._cells: dict[Column, list[Cells]] = {
            column: [] for column in roles.free() + roles.of("flag")
        }
        self._count = 0
        self._random = np.random.default_rng(0)

    def add(self, chunk: Chunk, values: dict[str, Cells], rows: Cells) -> None:
        """Keep some of these rows. Among the `values` read from them is each one's `owner`."""
        if self._count > _MOST_ROWS:
            return
        if self._count > _FIRST_ROWS:
            rows = rows[self._random.random(len(rows)) < _LATER_SHARE]
        self._records.append({name: values[name][rows] for name in _RECORD if name in values})
        for column, pieces in self._cells.items():
            pieces.append(chunk[column.place][rows])
        self._count += len(rows)

    def excerpt(self, dates: DateReader) -> Excerpt:
        """Join what was kept. Other times are read in the way that `dates` has settled on."""
        record = {
            name: np.concatenate([piece[name] for piece in self._records])
            for name in self._records[0]
        }
        record["owner"], _ = pd.factorize(record["owner"])
        cells = {column: np.concatenate(pieces) for column, pieces in self._cells.items()}
        in_utc = set(self._roles.of("time")) if dates.zone_is_stated else set()
        excerpt = Excerpt(record, cells, in_utc)
        for column in self._roles.free():
            if mostly(DATE_WITH_CLOCK, column) or column.name.fits("time"):
                reader = dates.for_column(heading([column]))
                reader.zones = None
                # What cannot be read as a time is judged as any other column is.
                with suppress(InputError):
                    times, _ = reader.read(excerpt.cells[column])
                    if not np.isnat(times).all():
                        excerpt.cells[column] = times
                    if reader.zone_is_stated:
                        excerpt.in_utc.add(column)
        return excerpt
