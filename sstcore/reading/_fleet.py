"""Many drifters, each read only when asked for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sstcore.basics import Drifter
from sstcore.reading._join import join
from sstcore.reading.common import FileReport, Life, Loader, Source, apply_life


@dataclass(frozen=True)
class Recipe:
    """How to load one drifter. It is small, and can be sent to another process."""

    id: str
    parts: tuple[Loader, ...]
    life: Life | None

    def __call__(self) -> Drifter:
        drifter = join(self.id, [load() for load in self.parts])
        return apply_life(drifter, self.life) if self.life else drifter


class Fleet(Mapping[str, Drifter]):
    """A read-only mapping from id to `Drifter`. Make one with `read` or `Fleet.of`.

    `a | b` holds the drifters of both, joining those that share an id.
    """

    def __init__(self, sources: Iterable[Source] = ()) -> None:
        # A file that is opened again replaces its earlier reading.
        self._sources = list(
            {source.report.path or id(source): source for source in sources}.values()
        )
        lives = {name: life for each in self._sources for name, life in each.lives.items()}
        self._recipes = {
            name: Recipe(name, tuple(parts), lives.get(given))
            for (name, given), parts in _group_parts(self._sources).items()
        }

    @classmethod
    def of(cls, drifters: Iterable[Drifter]) -> "Fleet":
        """A fleet of drifters that are already in memory."""
        parts: list[tuple[str, Loader]] = [
            (drifter.id, partial(_itself, drifter)) for drifter in drifters
        ]
        return cls([Source(FileReport(None, "arrays"), parts)])

    @property
    def reports(self) -> list[FileReport]:
        """For each file: what was assumed and skipped, or why it did not open."""
        return [source.report for source in self._sources if source.report.path]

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

    def __repr__(self) -> str:
        return f"<Fleet of {len(self):,} drifters from {len(self.reports):,} files>"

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
    parts = {id(load) for source in other._sources for _, load in source.parts}
    return [name for name, recipe in fleet._recipes.items() if parts & set(map(id, recipe.parts))]


def same_drifter(one: Fleet, other: Fleet, name: str) -> bool:
    """Whether two fleets would load that drifter from the very same parts."""
    first, second = one._recipes.get(name), other._recipes.get(name)
    if first is None or second is None:
        return first is second
    return first.life == second.life and list(map(id, first.parts)) == list(map(id, second.parts))


def input_files(fleet: Fleet) -> list[Path]:
    return [report.path for report in fleet.reports if report.path]


def _group_parts(sources: list[Source]) -> dict[tuple[str, str], list[Loader]]:
    """Key the parts by (id in the fleet, id in the file).

    A shared id is not enough to join a processed product to raw reports, or two files that are
    merely called the same. The later kind gets a label after its id.
    """
    kinds: dict[str, dict[str, list[Loader]]] = defaultdict(lambda: defaultdict(list))
    for source in sources:
        for id, load in source.parts:
            kinds[id][source.kind].append(load)
    return {
        (f"{id} ({kind})" if kind and len(found) > 1 else id, id): parts
        for id, found in kinds.items()
        for kind, parts in found.items()
    }


def _itself(drifter: Drifter) -> Drifter:
    return drifter
