"""Join the parts of a drifter that is split over several files."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import Drifter

_COLUMNS = ("time", "sst", "latitude", "longitude")


def join(id: str, parts: list[Drifter]) -> Drifter:
    """Keep once each row that several parts hold. Repeats within one part all stay."""
    if len(parts) == 1:
        return replace(parts[0], id=id)
    rows = pd.concat(map(_keyed_rows, parts), ignore_index=True)
    # Of two copies, prefer the one with a position.
    copies = rows.loc[rows.latitude.isna().sort_values(kind="stable").index]
    kept = copies.drop_duplicates(["second", "millidegree", "repeat"]).sort_index()
    skipped = sum((Counter(part.skipped) for part in parts), Counter[str]())
    skipped["held by another file too"] = len(rows) - len(kept)
    losses = [part.drogue_lost for part in parts if part.drogue_lost is not None]
    return replace(
        Drifter.from_arrays(id, *(kept[name].to_numpy() for name in _COLUMNS)),
        drogue_lost=min(losses, default=None),
        drogue_known=any(part.drogue_known for part in parts),
        published=_joined([part.published for part in parts]),
        flagged=_joined([part.flagged for part in parts]),
        sensors=_joined([part.sensors for part in parts]),
        files=tuple(dict.fromkeys(path for part in parts for path in part.files)),
        skipped=+skipped,
    )


def _joined(tables: list[xr.Dataset | None]) -> xr.Dataset | None:
    present = [table for table in tables if table is not None]
    if not all("doubt" in table for table in present):
        present = [table.drop_vars("doubt", errors="ignore") for table in present]
    if not present:
        return None
    return xr.concat(present, "time", data_vars="all").drop_duplicates("time").sortby("time")


def _keyed_rows(part: Drifter) -> pd.DataFrame:
    rows = pd.DataFrame({name: getattr(part, name) for name in _COLUMNS})
    rows["second"], rows["millidegree"] = rows.time.dt.round("s"), np.rint(rows.sst * 1000)
    rows["repeat"] = rows.groupby(["second", "millidegree"]).cumcount()
    return rows
