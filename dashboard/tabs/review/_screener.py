"""What the detectors made of each drifter, kept until its files change."""

from collections.abc import Callable

from sstcore import Climatology, DailyGrids, Fleet
from sstcore.qc import Screening, screen
from sstcore.qc.references import default_climatology
from sstcore.reading import Recipe, recipe_for, same_recipe

_Found = dict[str, tuple[Recipe, Screening]]


class Screener:
    """The server's. Its drifters are screened once for all visitors."""

    def __init__(
        self, fleet: Callable[[], Fleet], climatology: Climatology | None, grids: DailyGrids | None
    ) -> None:
        self.fleet, self._climatology, self.grids = fleet, climatology, grids
        self.found: _Found = {}

    @property
    def climatology(self) -> Climatology:
        return self._climatology or default_climatology()


class Screenings:
    """One visitor's: the server's, and those of the visitor's own files."""

    def __init__(self, screener: Screener) -> None:
        self._screener = screener
        self._own: _Found = {}

    def known(self, fleet: Fleet, id: str) -> Screening | None:
        for found in (self._screener.found, self._own):
            if id in found and same_recipe(found[id][0], recipe_for(fleet, id)):
                return found[id][1]
        return None

    def of(self, fleet: Fleet, id: str) -> Screening:
        if known := self.known(fleet, id):
            return known
        recipe, served = recipe_for(fleet, id), self._screener.fleet()
        screening = screen(recipe(), self._screener.climatology, self._screener.grids)
        shared = id in served and same_recipe(recipe, recipe_for(served, id))
        (self._screener.found if shared else self._own)[id] = (recipe, screening)
        return screening
