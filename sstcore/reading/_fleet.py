"""Many drifters, each read only when asked for."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from sstcore.basics import Drifter, Summarised, plural
from sstcore.reading._recipes import Recipe, Recipes
from sstcore.reading._rollover import Mended
from sstcore.reading.records import FileReport, Part, Source

_MOST_NOTES, _MOST_IDS = 10, 5


class Fleet(Summarised, Mapping[str, Drifter]):
    """A read-only mapping from id to `Drifter`. Make one with `read` or `Fleet.of`.

    `a | b` holds the drifters of both, joining those that share an id.
    """

    def __init__(self, sources: Iterable[Source] = ()) -> None:
        # A file that is opened again replaces its earlier reading.
        self._sources = list({_key(source): source for source in sources}.values())
        recipes = Recipes(self._sources)
        self._recipes = recipes.by_id
        self._reports = [
            _with_notes(source.report, recipes.notes.get(id(source), []))
            for source in self._sources
            if source.report.path
        ]

    @classmethod
    def of(cls, drifters: Iterable[Drifter]) -> "Fleet":
        """A fleet of drifters that are already in memory."""
        parts = [Part(drifter.id, partial(_itself, drifter)) for drifter in drifters]
        return cls([Source(FileReport(None, "arrays"), parts)])

    @property
    def reports(self) -> list[FileReport]:
        """For each file: what was assumed and skipped, or why it did not open."""
        return list(self._reports)

    def __or__(self, other: "Fleet") -> "Fleet":
        return Fleet(self._sources + other._sources)

    def __getitem__(self, id: str) -> Drifter:
        return self._recipes[id]()

    def __contains__(self, id: object) -> bool:
        return id in self._recipes

    def __iter__(self) -> Iterator[str]:
        return iter(self._recipes)

    def __len__(self) -> int:
        return len(self._recipes)

    def _summary(self) -> tuple[str, dict[str, str]]:
        """No drifter is read for this."""
        facts = {"ids": ", ".join(islice(self, _MOST_IDS)) + ", …" * (len(self) > _MOST_IDS)}
        if failed := [each.path.name for each in self._reports if each.error and each.path]:
            facts["not opened"] = (
                f"{plural(len(failed), 'file')}, such as {failed[0]}; see .reports"
            )
        if doubted := sum(bool(each.cautions) for each in self._reports):
            facts["cautions"] = f"on {plural(doubted, 'file')}; see .reports"
        title = f"Fleet of {plural(len(self), 'drifter')} from {plural(len(self._reports), 'file')}"
        return title, facts

    # Mapping's own test of equality would read every drifter.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


def recipe_for(fleet: Fleet, id: str) -> Recipe:
    return fleet._recipes[id]


def subset(fleet: Fleet, ids: Iterable[str]) -> Fleet:
    part = copy(fleet)
    part._recipes = {id: fleet._recipes[id] for id in ids}
    return part


def ids_from(fleet: Fleet, other: Fleet) -> list[str]:
    """The ids in `fleet` of the drifters that have a part in `other`."""
    parts = {id(part.load) for source in other._sources for part in source.parts}
    return [name for name, recipe in fleet._recipes.items() if parts & set(_loaders(recipe))]


def same_drifter(one: Fleet, other: Fleet, name: str) -> bool:
    """Whether two fleets would load that drifter from the very same parts."""
    first, second = one._recipes.get(name), other._recipes.get(name)
    if first is None or second is None:
        return first is second
    return same_recipe(first, second)


def same_recipe(first: Recipe, second: Recipe) -> bool:
    same_times = (first.life, first.start, first.end) == (second.life, second.start, second.end)
    return same_times and _loaders(first) == _loaders(second)


def _loaders(recipe: Recipe) -> list[int]:
    """Identify the files' own loaders. Those that mend a clock are made anew for each fleet."""
    loaders = [id(load.load if isinstance(load, Mended) else load) for load in recipe.parts]
    return loaders + [-1 for load in recipe.parts if isinstance(load, Mended)]


def sources_of(fleet: Fleet) -> list[Source]:
    return list(fleet._sources)


def rebased(fleet: Fleet, old: Fleet, new: Fleet) -> Fleet:
    """`fleet` is `old` with additions. Put `new` under those that it does not outdate."""
    if fleet is old:
        return new
    before, now = ({_key(each): each for each in one._sources} for one in (old, new))
    added = [
        source
        for source in fleet._sources
        if before.get(key := _key(source)) is not source and before.get(key) is now.get(key)
    ]
    return Fleet(new._sources + added)


def input_files(fleet: Fleet) -> list[Path]:
    return [report.path for report in fleet.reports if report.path]


def _key(source: Source) -> object:
    """Data that was given in memory has only a name, which other such data has too."""
    path = source.report.path
    return path if path and path.is_absolute() else id(source)


def _with_notes(report: FileReport, notes: list[str]) -> FileReport:
    """A copy, because a source's own report is shared by every fleet that holds it."""
    if not notes:
        return report
    noted = replace(report, assumed=list(report.assumed), cautions=list(report.cautions))
    for sentence in notes[:_MOST_NOTES]:
        noted.caution(sentence)
    if len(notes) > _MOST_NOTES:
        noted.caution(f"{len(notes) - _MOST_NOTES:,} more of its ids were split likewise.")
    return noted


def _itself(drifter: Drifter) -> Drifter:
    return drifter
