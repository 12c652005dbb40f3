"""When each drifter reported, from one pass over a dataset's times."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.netcdf._arrangement import Arrangement
from sstcore.reading.netcdf._columns import Clock, Variables
from sstcore.reading.netcdf._protocols import Dataset
from sstcore.reading.records import LONGEST_SILENCE, Span, merge_spans, spans_of

# Times are scanned in blocks of this many rows.
_ROWS_AT_ONCE = 250_000


def find_spans(
    dataset: Dataset, variables: Variables, arrangement: Arrangement, owners: np.ndarray | None
) -> dict[int, tuple[Span, ...]]:
    """Find the spans of each drifter, by its number. `owners` has that of each interleaved row."""
    clock = variables.clock
    time = dataset[clock.name]
    if variables.is_2d:
        return {
            number: spans_of(clock.decode(variables.values(time, variables.index(number))))
            for number in range(arrangement.drifters)
        }
    spans_by_drifter: dict[int, list[Span]] = defaultdict(list)
    for start in range(0, time.size, _ROWS_AT_ONCE):
        block = slice(start, start + _ROWS_AT_ONCE)
        values = variables.values(time, variables.index(block))
        if owners is None:
            edges = np.clip(np.array(arrangement.edges) - start, 0, len(values))
        else:
            block_owners = np.ma.filled(owners[block], -1)
            order = np.argsort(block_owners, kind="stable")
            values = values[order]
            edges = np.searchsorted(block_owners[order], np.arange(arrangement.drifters + 1))
        for number, spans in _spans_between(values, edges, clock):
            spans_by_drifter[number] += spans
    return {number: merge_spans(spans) for number, spans in spans_by_drifter.items()}


def _spans_between(
    values: Floats, edges: np.ndarray, clock: Clock
) -> Iterator[tuple[int, tuple[Span, ...]]]:
    """Find the spans of each drifter, whose undecoded times run from one edge to the next."""
    present = np.flatnonzero(np.diff(edges))
    if not len(present):
        return
    values = values[: edges[-1]]
    starts = edges[present]
    earliest = clock.decode(np.fmin.reduceat(values, starts))
    latest = clock.decode(np.fmax.reduceat(values, starts))
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int32)
    wholes = map(Span, earliest.astype(int).tolist(), latest.astype(int).tolist(), counts.tolist())
    # Only a drifter that lasts over a year, or has a fill among its times, needs a closer look.
    are_brief = latest - earliest <= LONGEST_SILENCE
    for number, is_brief, whole in zip(present.tolist(), are_brief.tolist(), wholes, strict=True):
        if is_brief:
            yield number, (whole,)
        else:
            yield number, spans_of(clock.decode(values[edges[number] : edges[number + 1]]))
