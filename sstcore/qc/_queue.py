"""A fleet as a queue of work for an operator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sstcore.basics import DAY, Drifter, Window
from sstcore.qc.decisions import Review
from sstcore.qc.detectors import suggest
from sstcore.qc.references import Climatology

_COLUMNS = ["drifter", "status", "open", "suspect", "reasons", "observations"]


@dataclass(frozen=True)
class Screening:
    """What the detectors made of one drifter: small enough to keep for a whole fleet."""

    count: int
    first: np.datetime64
    last: np.datetime64
    suggestions: list[Window]


def screen(drifter: Drifter, climatology: Climatology | None = None) -> Screening:
    first, last = drifter.time[[0, -1]] if len(drifter.time) else [np.datetime64("NaT", "us")] * 2
    return Screening(len(drifter.time), first, last, suggest(drifter, climatology))


def queue_table(
    ids: Iterable[str], screenings: Mapping[str, Screening], reviews: Mapping[str, Review]
) -> pd.DataFrame:
    """Most suspect first, by the share of the record's time that open suggestions cover."""
    rows: list[tuple[object, ...]] = []
    for id in ids:
        review, seen = reviews.get(id, Review()), screenings.get(id)
        if seen is None:
            rows.append(
                (id, review.status(np.datetime64("NaT", "us"), 0), np.nan, np.nan, "", np.nan)
            )
            continue
        pending = review.pending(seen.suggestions)
        days = sum((window.end - window.start) / DAY for window in pending)
        share = 100 * days / ((seen.last - seen.first) / DAY) if days else 0
        reasons = ", ".join(dict.fromkeys(window.reason for window in pending))
        rows.append(
            (id, review.status(seen.last, seen.count), len(pending), share, reasons, seen.count)
        )
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.sort_values(["suspect", "open"], ascending=False, kind="stable", ignore_index=True)
