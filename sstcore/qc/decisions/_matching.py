"""Match a store's decisions with a fleet's records, and find those that match none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from sstcore.basics import Drifter, InputError, plural
from sstcore.qc.decisions._identity import Match
from sstcore.qc.decisions._marks import Mark, match_of
from sstcore.qc.decisions._outline import Outline, family_of
from sstcore.qc.decisions._review import Review, review_of

# A message names this many decisions, and only counts the rest.
_MOST_NAMED = 5


class Stray(NamedTuple):
    """A decision that would leave data out, but is not applied to any record.

    `candidates` are the ids of the records that it may be about. If there are any, it is unsure.
    """

    mark: Mark
    candidates: tuple[str, ...]


class Ledger:
    """Every decision in force at one moment, ready to be matched with records."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks = tuple(marks)
        self._marks_by_family: dict[str, list[Mark]] = defaultdict(list)
        for mark in self.marks:
            self._marks_by_family[family_of(mark.drifter)].append(mark)

    def named(self, id: str) -> tuple[Mark, ...]:
        """Get the decisions that may be about a drifter, going by its name."""
        return tuple(self._marks_by_family.get(family_of(id), ()))

    def review(self, outline: Outline) -> Review:
        """Gather the decisions that are surely about a record."""
        return review_of(self.named(outline.id), outline)

    def strays(self, outlines: Iterable[Outline]) -> list[Stray]:
        """Find the decisions that would leave data out, but apply to none of these records."""
        candidates: dict[Mark, list[str]] = {mark: [] for mark in Review(self.marks).exclusions}
        if not candidates:
            return []
        for outline in outlines:
            for mark in self.named(outline.id):
                if mark not in candidates:
                    continue
                match = match_of(mark, outline)
                if match is Match.SAME:
                    del candidates[mark]
                elif match is Match.UNSURE:
                    candidates[mark].append(outline.id)
        return [Stray(mark, tuple(ids)) for mark, ids in candidates.items()]

    def strays_in(self, fleet: Mapping[str, Drifter]) -> list[Stray]:
        """Find the strays in a fleet, reading only the drifters that decisions name."""
        outlines = []
        for id in filter(self.named, fleet):
            with suppress(InputError):
                outlines.append(Outline.of(fleet[id]))
        return self.strays(outlines)


def describe_unmatched(marks: list[Mark]) -> str:
    """Say in a sentence or two which decisions had no effect."""
    listed = ", ".join(_describe(mark) for mark in marks[:_MOST_NAMED])
    if len(marks) > _MOST_NAMED:
        listed += f", and {len(marks) - _MOST_NAMED:,} more"
    return (
        f"{plural(len(marks), 'decision')} matched no record here, and had no effect: "
        f"{listed}. The Review tab can attach one to a record."
    )


def _describe(mark: Mark) -> str:
    """Name a decision by its drifter, its kind, and its times if it has any."""
    what = f"{mark.kind} {mark.times}".rstrip()
    return f"{mark.drifter} ({what})".lstrip()
