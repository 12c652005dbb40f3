"""What the detectors made of each drifter, kept until its files change."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sstcore import Climatology, DailyGrids, Fleet
from sstcore.basics import Progress
from sstcore.qc import FleetScreening, Screening, match_fleet, screen, screen_fleet
from sstcore.qc.references import Matchups, default_climatology, matchups_of, refresh_grids
from sstcore.reading import Recipe, recipe_for, same_recipe


class _Screened(NamedTuple):
    """A screening, with the recipe of the record that it was made from."""

    recipe: Recipe
    screening: Screening


class Screener:
    """The server's screenings, made once for all visitors."""

    def __init__(
        self, fleet: Callable[[], Fleet], climatology: Climatology | None, grids: DailyGrids | None
    ) -> None:
        self.fleet = fleet
        self._climatology = climatology
        self.grids = grids
        self.found: dict[str, _Screened] = {}
        # The state of the grid files that `found` was made with.
        self.grid_state: list[tuple[Path, str]] | None = None
        # So that visitors who arrive together do not each read the grids.
        self.matching = threading.Lock()

    @property
    def climatology(self) -> Climatology:
        return self._climatology or default_climatology()


class Screenings:
    """The screenings that one visitor sees: the server's, and those of their own files."""

    def __init__(self, screener: Screener) -> None:
        self._screener = screener
        self._own: dict[str, _Screened] = {}
        self._grid_state = screener.grid_state

    def known(self, fleet: Fleet, id: str) -> Screening | None:
        """Return a drifter's stored screening, unless its files have changed since."""
        for cache in (self._screener.found, self._own):
            if id in cache and same_recipe(cache[id].recipe, recipe_for(fleet, id)):
                return cache[id].screening
        return None

    def of_fleet(self, fleet: Fleet, progress: Progress) -> FleetScreening:
        """Screen those that are not yet known, with one pass over the grids."""
        screener = self._screener
        matchups = {}
        if grids := screener.grids:
            with screener.matching:
                state = refresh_grids(grids)
                if state != screener.grid_state:
                    screener.found = {}
                if state != self._grid_state:
                    self._own = {}
                screener.grid_state = self._grid_state = state
                unknown = [id for id in fleet if not self.known(fleet, id)]
                matchups = match_fleet(fleet, unknown, grids, progress)
        return screen_fleet(fleet, lambda id: self.of(fleet, id, matchups.get(id)), progress)

    def of(self, fleet: Fleet, id: str, matchups: Matchups | None = None) -> Screening:
        """Give one drifter's screening. It reads the grids itself if it has no `matchups`."""
        if known := self.known(fleet, id):
            return known
        recipe = recipe_for(fleet, id)
        served = self._screener.fleet()
        drifter = recipe()
        if matchups is None and self._screener.grids:
            matchups = matchups_of(drifter, self._screener.grids)
        screening = screen(drifter, self._screener.climatology, matchups)
        shared = id in served and same_recipe(recipe, recipe_for(served, id))
        cache = self._screener.found if shared else self._own
        cache[id] = _Screened(recipe, screening)
        return screening
