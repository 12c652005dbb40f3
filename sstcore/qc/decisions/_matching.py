"""A store's decisions against a fleet's records."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress

from sstcore.basics import Drifter, InputError, plural
from sstcore.qc.decisions._marks import Mark, Review, belongs, review_of
from sstcore.qc.decisions._outline import Outline, family_of

_MOST_NAMED = 5


class Ledger:
    """Every decision in force at one moment, ready to be matched with records."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks = tuple(marks)
        self._families: dict[str, list[Mark]] = defaultdict(list)
        for mark in self.marks:
            self._families[family_of(mark.drifter)].append(mark)

    def named(self, id: str) -> tuple[Mark, ...]:
        """Those that may be about a drifter, going by its name."""
        return tuple(self._families.get(family_of(id), ()))

    def review(self, outline: Outline) -> Review:
        return review_of(self.named(outline.id), outline)

    def unmatched(self, outlines: Iterable[Outline]) -> list[Mark]:
        """The decisions that would leave data out, but are about none of these records."""
        left = dict.fromkeys(Review(self.marks).exclusions)
        for outline in outlines if left else ():
            for mark in self.named(outline.id):
                if mark in left and belongs(mark, outline):
                    del left[mark]
        return list(left)

    def unmatched_in(self, fleet: Mapping[str, Drifter]) -> list[Mark]:
        """The same for a fleet, of which only the decisions' namesakes are read."""
        outlines = []
        for id in filter(self.named, fleet):
            with suppress(InputError):
                outlines.append(Outline.of(fleet[id]))
        return self.unmatched(outlines)


def describe_unmatched(marks: list[Mark]) -> str:
    named = [f"{mark.drifter} ({mark.kind} {mark.times}".strip() + ")" for mark in marks]
    more = f", and {len(named) - _MOST_NAMED:,} more" if len(named) > _MOST_NAMED else ""
    return (
        f"{plural(len(marks), 'decision')} matched no record here, and had no effect: "
        f"{', '.join(named[:_MOST_NAMED])}{more}."
    )
