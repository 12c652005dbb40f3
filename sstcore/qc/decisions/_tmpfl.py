"""The GDP's tmpfl30.dat: each drifter's first and last good SST, in days from 1979-01-01 = 1."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sstcore.basics import DAY, InputError
from sstcore.qc.decisions import _marks as kinds
from sstcore.qc.decisions._marks import Mark, is_of_era
from sstcore.qc.decisions._review import Review

_DAY_ZERO = np.datetime64("1978-12-31", "us")
# The file's times have three decimals.
PRECISION = np.timedelta64(86_400, "ms")
_SECOND = np.timedelta64(1, "s")
_LINE = re.compile(r"\s*(\d+)\.?0*\s+(\d+)\.?0*\s+(\d+\.?\d*)\s+(\d+\.?\d*)\s*")
_HEADER = f"{'ID':>16}{'EXP':>8}{'START':>12}{'LAST SST':>12}"


def read_tmpfl(lines: Iterable[str]) -> Iterator[Mark]:
    for number, line in enumerate(lines, 1):
        if not (found := _LINE.fullmatch(line)):
            if number == 1 or not line.strip():
                continue
            raise InputError(
                f"Line {number} is not id, experiment, start and last good: {line[:60]!r}."
            )
        id, note, start, end = found[1], f"experiment {found[2]}", float(found[3]), float(found[4])
        if end and end == start:
            yield Mark(id, kinds.ALL_BAD, note=note, record_start=_time(start))
            continue
        if start > 1:
            yield Mark(id, kinds.FIRST_GOOD, _time(start), note=note)
        if end:
            yield Mark(id, kinds.LAST_GOOD, _time(end), note=note)


def _time(days: float) -> np.datetime64:
    return _DAY_ZERO + round(days * 1000) * PRECISION


def write_tmpfl(reviews: Mapping[str, Review]) -> tuple[str, list[str]]:
    """Give the file's text, and a sentence on each decision that it cannot hold."""
    lines = [_HEADER]
    left_out = []
    for id, review in _by_deployment(reviews):
        if not review.exclusions:
            continue
        if not re.fullmatch(r"[0-9]{1,15}", id):
            left_out.append(f"{id} was left out: the format needs an id of up to 15 digits.")
            continue
        start, end, middle = _good_span(review)
        left_out += [f"{id}: the mid-record window {mark.times} was left out." for mark in middle]
        experiments = re.findall(
            r"experiment (\d{1,6})\b", " ".join(mark.note for mark in review.marks)
        )
        lines.append(f"{id + '.':>16}{[*experiments, '0'][0] + '.':>8}{start:12.3f}{end:12.3f}")
    return "\n".join(lines) + "\n", left_out


def _by_deployment(reviews: Mapping[str, Review]) -> Iterator[tuple[str, Review]]:
    """Split each id's decisions by deployment, for a line each, with no year added to the id."""
    for id, review in reviews.items():
        eras: list[list[Mark]] = []
        for mark in review.marks:
            era = next((each for each in eras if not _apart(each[0], mark)), None)
            if era is None:
                eras.append(era := [])
            era.append(mark)
        yield from ((re.sub(r" \([\d-]+\)$", "", id), Review(tuple(era))) for era in eras)


def _apart(one: Mark, other: Mark) -> bool:
    known = (one.record_start, one.record_end, one.start)
    times = [each for each in known if each is not None]
    return bool(times) and not is_of_era(other, min(times), max(times))


def _good_span(review: Review) -> tuple[float, float, list[Mark]]:
    """Start and end in days, with windows at the record's ends folded in, and the other windows."""
    given = {mark.kind: mark.start for mark in review.marks}
    first, last = given.get(kinds.FIRST_GOOD), given.get(kinds.LAST_GOOD)
    starts = [mark.record_start for mark in review.marks if mark.record_start is not None]
    ends = [mark.record_end for mark in review.marks if mark.record_end is not None]
    opening, closing = min(starts, default=None), max(ends, default=None)
    middle = sorted(review.of_kind(kinds.WINDOW), key=lambda mark: mark.window.start)
    while (
        middle
        and (edge := opening if first is None else first) is not None
        and middle[0].window.start <= edge
    ):
        first = max(edge, middle.pop(0).window.end + _SECOND)
    middle.sort(key=lambda mark: mark.window.end)
    while (
        middle
        and (edge := closing if last is None else last) is not None
        and middle[-1].window.end >= edge
    ):
        last = min(edge, middle.pop().window.start - _SECOND)
    # Round inwards, so that no bad observation comes back in. With no first good, all is good.
    start = 1.0 if first is None else math.ceil((first - _DAY_ZERO) / PRECISION) / 1000
    end = 0.0 if last is None else math.floor((last - _DAY_ZERO) / PRECISION) / 1000
    if kinds.ALL_BAD in given or (end and end <= start):
        start = start if opening is None else round(float((opening - _DAY_ZERO) / DAY), 3)
        return start, start, []
    return start, end, middle
