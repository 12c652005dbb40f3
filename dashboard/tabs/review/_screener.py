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
    """The server's screenings, made once for all visitors.

    `fleet` gives the fleet that is being served now. Each visitor fills and reads the store
    through their own `Screenings`.
    """

    def __init__(
        self, fleet: Callable[[], Fleet], climatology: Climatology | None, grids: DailyGrids | None
    ) -> None:
        self.fleet = fleet
        self._climatology = climatology
        self.grids = grids
        self.screened: dict[str, _Screened] = {}
        # The state of the grid files that `screened` was made with.
        self.grid_state: list[tuple[Path, str]] | None = None
        # So that visitors who arrive together do not each read the grids.
        self.matching = threading.Lock()

    @property
    def climatology(self) -> Climatology:
        """The climatology that the server was given, or else the default one."""
        return self._climatology or default_climatology()


class Screenings:
    """The screenings that one visitor sees: the server's, and those of their own files."""

    def __init__(self, screener: Screener) -> None:
        self._screener = screener
        self._own: dict[str, _Screened] = {}
        self._grid_state = screener.grid_state

    def known(self, fleet: Fleet, id: str) -> Screening | None:
        """Return a drifter's stored screening, unless its files have changed since."""
        for cache in (self._screener.screened, self._own):
            if id in cache and same_recipe(cache[id].recipe, recipe_for(fleet, id)):
                return cache[id].screening
        return None

    def of_fleet(self, fleet: Fleet, progress: Progress) -> FleetScreening:
        """Screen a fleet, with one pass over the grids for the drifters that are not yet known."""
        grids = self._screener.grids
        matchups = {}
        if grids:
            with self._screener.matching:
                self._forget_if_changed(grids)
                unknown = [id for id in fleet if not self.known(fleet, id)]
                matchups = match_fleet(fleet, unknown, grids, progress)
        return screen_fleet(fleet, lambda id: self._screen(fleet, id, matchups.get(id)), progress)

    def _forget_if_changed(self, grids: DailyGrids) -> None:
        """Drop the screenings that were made before the grid files last changed."""
        grid_state = refresh_grids(grids)
        if grid_state != self._screener.grid_state:
            self._screener.screened = {}
        if grid_state != self._grid_state:
            self._own = {}
        self._screener.grid_state = grid_state
        self._grid_state = grid_state

    def _screen(self, fleet: Fleet, id: str, matchups: Matchups | None) -> Screening:
        """Return a drifter's stored screening, or else make and store one."""
        screener = self._screener
        known = self.known(fleet, id)
        if known:
            return known
        recipe = recipe_for(fleet, id)
        served = screener.fleet()
        drifter = recipe()
        if matchups is None and screener.grids:
            # The pass over the grids skipped it: either it could not be read then, or it had a
            # screening, which another visitor's scan has since dropped.
            matchups = matchups_of(drifter, screener.grids)
        screening = screen(drifter, screener.climatology, matchups)
        shared = id in served and same_recipe(recipe, recipe_for(served, id))
        cache = screener.screened if shared else self._own
        cache[id] = _Screened(recipe, screening)
        return screening
