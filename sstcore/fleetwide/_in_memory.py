"""Fit a whole fleet into one Dataset."""

from functools import partial

import numpy as np
import xarray as xr

from sstcore.basics import InputError, Progress
from sstcore.fitting.estimates import Parameters, as_attributes, attributes_for, most_general
from sstcore.fleetwide._tasks import Case, FleetRun, Resolution
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet
from sstcore.reading.records import PUBLISHED


def fleet_dataset(
    fleet: Fleet,
    parameters: Parameters | None = None,
    *,
    refit: bool = False,
    resolution: Resolution = None,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Fit every drifter of a fleet, and gather the hourly estimates in memory.

    Parameters
    ----------
    fleet : Fleet
        The drifters.
    parameters : Parameters, optional
        The settings of the fit. By default, those of Elipot et al. (2022).
    refit : bool
        Whether to fit a product's estimates again. By default they are used as published.
    resolution, decisions, jobs, scheduler, progress : optional
        As for `fit_fleet`.

    Returns
    -------
    xarray.Dataset
        `sst`, `sst1` and `sst2` in °C, their errors and flags, and `doubt`. They run along `obs`,
        one drifter after another, with the coordinates `ID`, `time`, `latitude` and `longitude`.
        So ``to_dataframe()`` has a row for each hour, and ``groupby("ID")`` parts the drifters.
        ``attrs["failed"]`` says why any drifter is missing.

    Raises
    ------
    InputError
        If an option is invalid, or no drifter can be fitted.

    Examples
    --------
    >>> import sstcore
    >>> fleet = sstcore.Fleet.of([sstcore.simulate(seed, days=3).drifter for seed in (1, 2)])
    >>> sstcore.fleet_dataset(fleet, jobs=1).sst.groupby("ID").mean().ID.values.tolist()
    ['simulated-1', 'simulated-2']
    """
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    tracks = {}
    reasons = []
    settings = parameters or Parameters()
    for id, outcome in run.outcomes(fleet, partial(_hourly_columns, parameters, refit), "Fitting"):
        if isinstance(outcome, InputError):
            reasons.append(f"{id}: {outcome}")
        else:
            tracks[id], own_settings = outcome
            settings = most_general([settings, own_settings])
    if not tracks:
        raise InputError(f"No drifter could be fitted. {' '.join(reasons[:1])}")
    by_variable = attributes_for(settings)
    variables = {
        name: (
            "obs",
            np.concatenate([track[name] for track in tracks.values()]),
            by_variable.get(name),
        )
        for name in next(iter(tracks.values()))
    }
    ids = np.repeat(
        np.array(list(tracks), object), [len(track["time"]) for track in tracks.values()]
    )
    attributes = as_attributes(settings) | {"failed": " ".join(reasons)}
    dataset = xr.Dataset(variables, {"ID": ("obs", ids)}, attributes)
    return dataset.set_coords(["time", "latitude", "longitude"])


def _hourly_columns(
    parameters: Parameters | None, refit: bool, case: Case
) -> tuple[dict[str, np.ndarray], Parameters]:
    result = case.fit(parameters, refit)
    hourly = result.hourly
    columns = {name: hourly[name].values for name in ("time", *PUBLISHED, "doubt")}
    columns["latitude"], columns["longitude"] = case.drifter.position_at(columns["time"])
    return columns, result.parameters
