"""When a drifter was at sea: by a provider's records, and by its own reports."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sstcore.basics import DAY, TIME, Drifter, Mask, Times

# After a longer silence, an id belongs to a new deployment.
LONGEST_SILENCE = 366 * DAY
_SILENCE = int(LONGEST_SILENCE / np.timedelta64(1, "us"))
# Reports far from all others are stray timestamps, unless there are this many.
FEWEST_REPORTS = 10


@dataclass(frozen=True)
class Life:
    deployed: np.datetime64 | None
    died: np.datetime64 | None
    drogue_lost: np.datetime64 | None


class Span(NamedTuple):
    """Reports with no long silence among them. Times are microseconds since 1970."""

    first: int
    last: int
    reports: int


def spans_of(time: Times) -> tuple[Span, ...]:
    clock = time[~np.isnat(time)].astype(TIME).view(np.int64)
    if not len(clock):
        return ()
    first, last = int(clock.min()), int(clock.max())
    if last - first <= _SILENCE:
        return (Span(first, last, len(clock)),)
    clock = np.sort(clock, kind="stable")
    pieces = np.split(clock, np.flatnonzero(np.diff(clock) > _SILENCE) + 1)
    return tuple(Span(int(each[0]), int(each[-1]), len(each)) for each in pieces)


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    found: list[Span] = []
    for span in sorted(spans):
        if found and span.first - found[-1].last <= _SILENCE:
            first, last, reports = found.pop()
            span = Span(first, max(last, span.last), reports + span.reports)
        found.append(span)
    return tuple(found)


def within(drifter: Drifter, start: np.datetime64 | None, end: np.datetime64 | None) -> Drifter:
    """All that the drifter holds from `start` up to, but without, `end`."""

    def inside(time: Times) -> Mask:
        rows = np.ones(len(time), bool) if start is None else time >= start
        return rows if end is None else rows & (time < end)

    tables: dict[str, Any] = {
        name: table.isel(time=rows) if (rows := inside(table.time.values)).any() else None
        for name in ("published", "flagged", "sensors")
        if (table := getattr(drifter, name)) is not None
    }
    return replace(drifter.select(inside(drifter.time)), **tables)


def apply_life(drifter: Drifter, life: Life) -> Drifter:
    """Trim a drifter to its time at sea, and note when it lost its drogue."""
    time, never = drifter.time, np.zeros(len(drifter.time), bool)
    early = never if life.deployed is None else time < life.deployed
    late = never if life.died is None else time > life.died
    trimmed = Counter({"before deployment": int(early.sum()), "after death": int(late.sum())})
    return replace(
        drifter.select(~(early | late)),
        drogue_lost=life.drogue_lost,
        drogue_known=True,
        skipped=Counter(drifter.skipped) + trimmed,
    )


def drogue_status(lost: np.datetime64) -> dict[str, Any]:
    """Turn a GDP date of drogue loss into a `Drifter`'s fields.

    The GDP gives no date while the drogue is on, and 0, or 1970, if its state was never certain.
    """
    if np.isnat(lost):
        return {"drogue_known": True}
    return {"drogue_known": True, "drogue_lost": lost} if lost > np.datetime64("1971") else {}
