"""Decide which files' parts make up which drifter, and what each is called."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sstcore.basics import Drifter, InputError, Origin, Window, format_time, with_origin
from sstcore.reading._join import how_they_differ, join, too_far_apart
from sstcore.reading._rollover import ROLLOVER, Mended, mend_spans, rolled_over_until
from sstcore.reading.records import (
    FEWEST_REPORTS,
    Life,
    Loader,
    Part,
    Source,
    apply_life,
    chosen_options,
    is_placeholder,
    merge_spans,
    merged_metadata,
    within,
)


class _Held(NamedTuple):
    """A part of a drifter, with the source that holds it."""

    source: Source
    part: Part

    @property
    def imei(self) -> str:
        """The number of the buoy's modem, if the file gives it."""
        metadata = self.source.metadata
        return (metadata.get("", {}) | metadata.get(self.part.id, {})).get("imei", "")


@dataclass(frozen=True)
class Recipe:
    """How to load one drifter. It is small, and can be sent to another process.

    `given` is its id in the files. If that is used again, this deployment runs from `start` up to
    `end`.
    """

    id: str
    given: str
    parts: tuple[Loader, ...]
    life: Life | None = None
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    origin: Origin | None = None
    satellites: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict)
    offset: float = 0.0
    windows: tuple[Window, ...] = ()

    def __call__(self) -> Drifter:
        drifter = join(self.id, [load() for load in self.parts])
        if self.start is not None or self.end is not None:
            drifter = within(drifter, self.start, self.end)
        metadata = merged_metadata([self.metadata, drifter.metadata])
        if drifter.published is None:
            # In a file of readings, they are something else, such as those of a wave spectrum.
            metadata.pop("frequencies", None)
        satellites = self.satellites or drifter.satellites
        if metadata or satellites:
            drifter = replace(drifter, metadata=metadata, satellites=satellites)
        if self.life:
            drifter = apply_life(drifter, self.life)
        if self.offset:
            drifter = drifter.corrected(self.offset)
        return with_origin(drifter, self.origin).without(self.windows)


class Recipes:
    """The recipes by id, and sentences on what was done, by `id()` of each source concerned."""

    def __init__(self, sources: list[Source]) -> None:
        self.by_id: dict[str, Recipe] = {}
        self.notes: dict[int, list[str]] = defaultdict(list)
        # The sources that list each id's deployments.
        self._directories: dict[str, list[Source]] = defaultdict(list)
        lives: dict[str, list[Life]] = defaultdict(list)
        kinds: dict[str, dict[str, list[_Held]]] = defaultdict(lambda: defaultdict(list))
        for source in sources:
            for given, listed in source.lives.items():
                lives[given] += listed
                self._directories[given].append(source)
            for part in source.parts:
                kinds[part.id][part.kind].append(_Held(source, part))
        for given, by_kind in kinds.items():
            for kind, held in by_kind.items():
                # A shared id is not enough to join a processed product to raw reports, or two
                # files that are merely called the same.
                name = f"{given} ({kind})" if kind and len(by_kind) > 1 else given
                for label, series in self._series(name, given, self._mended(name, held)):
                    self._add_deployments(label, given, series, lives.get(given, []))

    def _note(self, held: list[_Held], sentence: str) -> None:
        for source, _ in held:
            self.notes[id(source)].append(sentence)

    def _mended(self, name: str, held: list[_Held]) -> list[_Held]:
        """Mend a clock that falls back by 1,024 weeks, within a file or from one to the next."""
        if len(held) == 1 and len(held[0].part.spans) < 2:
            return held
        if any(source.report.options.any_dates for source, _ in held):
            return held
        spans = merge_spans(span for _, part in held for span in part.spans)
        until = None
        with suppress(InputError):
            load_whole = Recipe(name, name, tuple(part.load for _, part in held))
            until = rolled_over_until(spans, load_whole)
        if until is None:
            return held
        mended = []
        for source, part in held:
            if part.spans and _moment(part.spans[0].first) <= until:
                self._note(
                    [_Held(source, part)],
                    f"The clock of {name} falls back by 1,024 weeks, as a GPS receiver's can, "
                    f"while its record goes on. Times up to {format_time(until, 'D')} are moved "
                    f"on, to end on {format_time(until + ROLLOVER, 'D')}. --any-dates leaves them "
                    "as they are.",
                )
                load = Mended(part.load, until)
                part = replace(part, load=load, spans=merge_spans(mend_spans(part.spans, until)))
            mended.append(_Held(source, part))
        return mended

    def _series(
        self, name: str, given: str, held: list[_Held]
    ) -> Iterator[tuple[str, list[_Held]]]:
        """Split and label the files that share an id but cannot be of one buoy."""
        (_, first), *others = _group_into_series(given, held)
        yield name, first
        for number, (reason, group) in enumerate(others, 2):
            path = group[0].source.report.path
            label = f"{name} ({path.name if path else number})"
            if label in self.by_id:
                label = f"{label[:-1]} {number})"
            self._note(
                held,
                f"The id {given} is on another series too, which is called {label}. "
                f"The two {reason}.",
            )
            yield label, group

    def _add_deployments(self, name: str, given: str, held: list[_Held], lives: list[Life]) -> None:
        """Add a recipe for each deployment of one series."""
        sources = [source for source, _ in held] + self._directories.get(given, [])
        systems = {source.satellites[given] for source in sources if given in source.satellites}
        system = systems.pop() if len(systems) == 1 else ""
        metadata = merged_metadata(
            source.metadata.get(key, {}) for key in (given, "") for source in sources
        )
        if len(held) == 1 and len(held[0].part.spans) < 2 and len(lives) < 2:
            life = next(iter(lives), None)
            origin = _origin(given, sources)
            self.by_id[name] = Recipe(
                name,
                given,
                (held[0].part.load,),
                life,
                origin=origin,
                satellites=system,
                metadata=metadata,
            )
            return
        starts = _later_starts([part for _, part in held], lives)
        for start, end in pairwise([None, *starts, None]):
            label = name
            if start is not None:
                label = f"{name} ({format_time(start, 'Y')})"
                if label in self.by_id:
                    label = f"{name} ({format_time(start, 'D')})"
                self._note(
                    held,
                    f"The id {given} is used again from {format_time(start, 'D')}. That is taken "
                    f"as a new deployment, called {label}.",
                )
            # Read without its namesakes, the series needs no label, but a deployment still does.
            origin = _origin(given + label.removeprefix(name), sources)
            recipe = Recipe(label, given, (), None, start, end, origin, system, metadata)
            loads = tuple(part.load for _, part in held if _reaches(part, recipe))
            self.by_id[label] = replace(recipe, parts=loads, life=_life_of(recipe, lives))


def _origin(id: str, sources: list[Source]) -> Origin | None:
    """Say how to read these sources again, unless one of them was data in memory."""
    files = {}
    stamps = {}
    options: dict[str, str | bool] = {}
    for source in sources:
        path = source.report.path
        if not (path and path.is_absolute()):
            return None
        # A directory cannot be read alone, so it goes with the file before it.
        if source.parts:
            options = chosen_options(source.report.options)
        files[path] = options
        stamps[path] = source.stamp
    return Origin(id, files, stamps)


def _moment(clock: int) -> np.datetime64:
    """Convert microseconds since 1970 to a time."""
    return np.datetime64(clock, "us")


def _later_starts(parts: list[Part], lives: list[Life]) -> list[np.datetime64]:
    """Find when each later deployment begins: by the directory, or after a year's silence."""
    spans = merge_spans(span for part in parts for span in part.spans)
    spans = tuple(span for span in spans if span.reports >= FEWEST_REPORTS)
    listed = sorted({life.deployed for life in lives if life.deployed is not None})
    starts = [_moment(span.first) for span in spans[1:]]
    for span in spans:
        # Reports from before the first deployment are trimmed, and are no deployment of their own.
        starts += [time for time in listed[1:] if _moment(span.first) < time <= _moment(span.last)]
    deaths = [life.died for life in lives if life.died is not None]
    # The same goes for reports from the deck, which lead up to a listed deployment.
    continuations = []
    for start, following in pairwise(sorted(starts)):
        died_between = any(start < death < following for death in deaths)
        if start not in listed and following in listed and not died_between:
            continuations.append(following)
    return sorted(start for start in starts if start not in continuations)


def _reaches(part: Part, recipe: Recipe) -> bool:
    """Tell whether a part may have reports within the recipe's deployment."""
    return not part.spans or any(
        (recipe.start is None or _moment(span.last) >= recipe.start)
        and (recipe.end is None or _moment(span.first) < recipe.end)
        for span in part.spans
    )


def _life_of(recipe: Recipe, lives: list[Life]) -> Life | None:
    """Give the latest that the directory says of this deployment."""
    fitting = [
        life
        for life in lives
        if (recipe.start is None or life.died is None or life.died > recipe.start)
        and (recipe.end is None or life.deployed is None or life.deployed < recipe.end)
    ]
    return next(reversed(fitting), None)


def _group_into_series(given: str, held: list[_Held]) -> list[tuple[str, list[_Held]]]:
    """Group the parts that can be one series, each group with why it is not the first."""
    groups: list[tuple[str, list[_Held]]] = []
    loaded: dict[int, Drifter] = {}

    def load(part: Part) -> Drifter:
        if id(part) not in loaded:
            loaded[id(part)] = part.load()
        return loaded[id(part)]

    def clash(group: list[_Held], new: _Held) -> str:
        if len({each.imei for each in (*group, new)} - {""}) > 1:
            return "have different IMEIs"
        overlapping = [part for _, part in group if _overlap(part, new.part)]
        with suppress(InputError):
            if overlapping:
                return how_they_differ(load(overlapping[-1]), load(new.part))
            # Under a real id, a gap is only checked once the drifter is loaded.
            if is_placeholder(given) and too_far_apart(load(group[-1].part), load(new.part)):
                return "lie too far apart"
        return ""

    for new in held:
        reason = ""
        for _, group in groups:
            if not (reason := clash(group, new)):
                group.append(new)
                break
        else:
            groups.append((reason, [new]))
    return groups


def _overlap(one: Part, other: Part) -> bool:
    return any(a.first < b.last and b.first < a.last for a in one.spans for b in other.spans)
