"""Each drifter's warming, day by day."""

from functools import partial

import numpy as np
import pandas as pd

from sstcore.basics import HOUR, Drifter, InputError, Progress
from sstcore.diagnostics import drogue_states
from sstcore.fitting import as_published, measure_days, published_settings, without_tides
from sstcore.fitting.estimates import Parameters, is_daily, most_general, sound
from sstcore.fleetwide._reaches import as_fleet
from sstcore.fleetwide._selection import Selection
from sstcore.fleetwide._tasks import Case, FleetRun
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet

_COLUMNS = [
    "ID",
    "day",
    "warming",
    "err_warming",
    "peak_time",
    "peak_hour",
    "latitude",
    "longitude",
    "drogue",
    "kind",
]


def warming(
    fleet: Fleet | Drifter,
    *,
    selection: Selection | None = None,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    parameters: Parameters | None = None,
) -> pd.DataFrame:
    """Measure how much each drifter warmed on each local solar day, and say if the sun did it.

    It is measured on the readings, or on a product's published estimates of flag 4 or 5, so it
    depends on no setting of a fit, unless one has a tide to take out.

    Parameters
    ----------
    fleet : Fleet or Drifter
        The drifters.
    selection : Selection, optional
        Keep only the days whose peak, or else whose noon, it covers.
    decisions, jobs, scheduler, progress : optional
        As for `fit_fleet`.
    parameters : Parameters, optional
        If its `frequencies` include some that do not repeat each day, such as a tide's, these are
        fitted and taken from the readings first.

    Returns
    -------
    pandas.DataFrame
        A row for each drifter and day. ``attrs["failed"]`` says why any drifter has none.

        - `ID`, `day`: the drifter, and the local solar date.
        - `warming`, `err_warming`: the highest SST from 11:00 to 19:00 less the mean from 04:00 to
          06:00, and its standard error, in °C.
        - `peak_time`, `peak_hour`: when that peak was, in UTC, and in hours of local solar time.
        - `latitude`, `longitude`: where, in degrees.
        - `drogue`: "drogued", "undrogued" or "unknown".
        - `kind`: "solar" if the day's shape and timing fit the sun. Otherwise "no warming",
          "front", "wrong time of day", "spike", "irregular" or "sun too weak"; or, with no
          values, "thinly sampled" or "no position".

    See Also
    --------
    FitResult.daily : Each day's mean, and the range of the fitted cycle.

    Examples
    --------
    >>> import sstcore
    >>> days = sstcore.warming(sstcore.simulate(days=10, warming=1).drifter, jobs=1)
    >>> days.loc[days.warming.idxmax()].kind
    'solar'
    """
    run = FleetRun(None, decisions, jobs, scheduler, progress)
    work = partial(_selected_days, selection or Selection(), parameters or Parameters())
    tables = []
    failed = {}
    for id, days in run.outcomes(as_fleet(fleet), work, "Measuring each day"):
        if isinstance(days, InputError):
            failed[id] = str(days)
        else:
            tables.append(days)
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_COLUMNS)
    table.attrs["failed"] = failed
    return table


def _selected_days(selection: Selection, parameters: Parameters, case: Case) -> pd.DataFrame:
    parameters = most_general([parameters, published_settings(case.kept)])
    if is_daily(parameters):
        return days_of(case.kept, selection)
    return days_of(without_tides(case.kept, case.fit(parameters).hourly), selection)


def days_of(drifter: Drifter, selection: Selection) -> pd.DataFrame:
    """Make one drifter's rows of `warming`."""
    published = None if drifter.published is None else as_published(drifter).observed
    usable = drifter if published is None else drifter.select(sound(published))
    if not len(usable.time):
        raise InputError("It has no usable temperature.")
    days = measure_days(usable).table.reset_index().rename(columns={"time": "peak_time"})
    time = days.peak_time.fillna(days.day + 12 * HOUR).to_numpy("datetime64[us]")
    if published is not None:
        # Estimates are smooth, so their scatter leaves out their error at the peak and at dawn.
        error = np.interp(
            time.astype(float),
            usable.time.astype(float),
            published.err_sst.values[sound(published)],
        )
        days["err_warming"] = np.hypot(days.err_warming, np.sqrt(2) * error)
    days["ID"] = drifter.id
    days["latitude"], days["longitude"] = drifter.position_at(time)
    days["drogue"] = "unknown"
    for state, rows in drogue_states(drifter, time).items():
        days.loc[rows, "drogue"] = state
    return days.loc[selection.covers(drifter, time), _COLUMNS]
