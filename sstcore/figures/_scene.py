"""Everything that the four plots of a fit show, and their legends."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sstcore._drifter import Drifter
from sstcore.figures import _palette as palette
from sstcore.figures._curves import (
    Columns,
    between,
    dataset_curves,
    fit_curves,
    fit_points,
    no_curves,
    raw_points,
)
from sstcore.fitting._fit import FitResult

# A legend: each label's shape and colour.
Entries = dict[str, tuple[str, str]]

ERROR_LINES = {
    f"err_{part}": (f"error of {name}", palette.PARTS[part])
    for part, name in palette.PART_NAMES.items()
} | {"sigma": ("σ, one observation's noise", palette.SIGMA)}
ERROR_ENTRIES: Entries = {"|residual|": ("dot", palette.RESIDUAL)} | {
    label: ("line", colour) for label, colour in ERROR_LINES.values()
}
OBSERVATION_LABELS = {"sst": "observation", "anomaly": "observation − non-diurnal"}


@dataclass(frozen=True)
class Scene:
    """`others` holds the curves that ours are compared with, keyed as `palette.COMPARISONS`."""

    points: Columns
    curves: Columns
    others: dict[str, Columns]
    band: float
    drogue_lost: np.datetime64 | None

    def within(self, start: Any, end: Any) -> "Scene":
        return replace(
            self,
            points=between(self.points, start, end),
            curves=between(self.curves, start, end, margin=1),
            others={
                name: between(each, start, end, margin=1) for name, each in self.others.items()
            },
        )

    def legend(self, column: str, parts: tuple[str, ...]) -> Entries:
        entries = {
            OBSERVATION_LABELS[column]: ("dot", palette.OBSERVATION),
            "outlier": ("ring", palette.OUTLIER),
            "outlier off the scale": ("edge", palette.OUTLIER),
        }
        width = f"± {self.band:g} error{'s' * (self.band > 1)}"
        for part in reversed(parts):
            entries[f"{palette.PART_NAMES[part]} {width}"] = ("band", palette.PARTS[part])
        entries |= {name: ("dash", palette.COMPARISONS[name]) for name in self.others}
        if self.drogue_lost is not None and column == "sst":
            entries["drogue lost"] = ("rule", palette.DROGUE)
        return entries

    def flag_rows(self) -> list[tuple[str, str, Columns]]:
        """Each row's label, part and curves. A file's own flags go under ours."""
        rows = []
        for part, name in palette.PART_NAMES.items():
            rows.append((name, part, self.curves))
            if "published" in self.others:
                rows.append(("published", part, self.others["published"]))
        return rows


def make_scene(
    drifter: Drifter | None,
    result: FitResult | None,
    pinned: FitResult | None = None,
    band: float = 2,
    level: int = 3,
    least_flag: int = 0,
    published: bool = False,
) -> Scene:
    nothing = no_curves()
    if drifter is None:
        return Scene(raw_points(nothing["time"], nothing["sst"]), nothing, {}, band, None)
    others = {"pinned fit": fit_curves(pinned, level, least_flag)} if pinned else {}
    if published and drifter.published is not None:
        others["published"] = dataset_curves(drifter.published, least_flag)
    return Scene(
        fit_points(result) if result else raw_points(drifter.time, drifter.sst),
        fit_curves(result, level, least_flag) if result else nothing,
        others,
        band,
        drifter.drogue_lost,
    )
