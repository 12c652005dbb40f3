"""The 14 models over a fleet."""

from collections.abc import Iterator

import pandas as pd

from sstcore._errors import InputError
from sstcore._fleet import Fleet
from sstcore._progress import Progress, progress_bar
from sstcore.diagnostics._models import average_models, compare_models
from sstcore.fitting._parameters import Parameters
from sstcore.qc._decisions import Decisions
from sstcore.qc._marks import Review


def compare_fleet_models(
    fleet: Fleet,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    decisions: Decisions | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`compare_models` on every drifter, then `average_models`."""
    reviews = decisions.reviews() if decisions else {}

    def tables(tell: Progress) -> Iterator[pd.DataFrame]:
        for done, id in enumerate(fleet):
            tell(done, len(fleet))
            try:
                drifter = reviews.get(id, Review()).apply(fleet[id])
                yield compare_models(drifter.time, drifter.sst, parameters, resolution)
            except InputError:
                if len(fleet) == 1:
                    raise

    with progress_bar("Comparing", "drifter", progress) as tell:
        return average_models(tables(tell))
