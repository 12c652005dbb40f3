"""The unit of a dataset's temperature, and whether its valid range can be believed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sstcore.files import attribute
from sstcore.reading.netcdf._columns import Variables
from sstcore.reading.netcdf._protocols import Dataset
from sstcore.reading.records import Columns, Sample, choose_unit, without_fills
from sstcore.reading.roles import Roles

# The temperature is judged by samples of this many rows.
_SAMPLE_ROWS = 50_000
# Temperatures to sample are sought at this many evenly spaced places.
_SAMPLE_PLACES = 12
# A valid range that keeps less than this share of the temperatures is ignored.
_LEAST_VALID_SHARE = 0.5


def with_unit(dataset: Dataset, variables: Variables, roles: Roles) -> Variables:
    """Settle the temperature's unit, and whether to apply its valid range."""
    sst = dataset[variables.names["sst"]]
    report = roles.report
    sample = _sample(dataset, variables)
    # Units of time that cannot be read are reported on opening, and before those of temperature.
    variables.clock.decode(sample["time"])
    unit = choose_unit(
        Sample(sample["sst"], sample.get("latitude")),
        _all_samples(dataset, variables),
        attribute(sst, "units"),
        roles.options.units,
        report,
    )
    bounded = replace(variables, unit=unit, bounded=True)
    if not {"valid_min", "valid_max", "valid_range"} & set(sst.ncattrs()):
        return bounded
    valid_count = np.isfinite(_sample(dataset, bounded)["sst"]).sum()
    if valid_count >= _LEAST_VALID_SHARE * np.isfinite(sample["sst"]).sum():
        report.assume("Temperatures outside the file's own valid range count as fill values.")
        return bounded
    report.assume("The temperature's valid range would exclude most values, so it is ignored.")
    return replace(variables, unit=unit)


def _sample(dataset: Dataset, variables: Variables) -> Columns:
    """Read enough rows to judge the unit by, from the first place that has temperatures."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    sample = {"sst": np.empty(0), "time": np.empty(0)}
    starts = np.linspace(0, length - 1, _SAMPLE_PLACES if length > 0 else 0).astype(int)
    for start in np.unique(starts).tolist():
        sample = _rows_from(dataset, variables, start)
        if np.isfinite(without_fills(sample["sst"])).any():
            break
    return sample


def _all_samples(dataset: Dataset, variables: Variables) -> Iterator[Sample]:
    """Read all the temperatures, a piece at a time."""
    length = len(dataset.dimensions[variables.dimensions[0]])
    stride = 1 if variables.is_2d else _SAMPLE_ROWS
    for start in range(0, length, stride):
        columns = _rows_from(dataset, variables, start)
        yield Sample(columns["sst"], columns.get("latitude"))


def _rows_from(dataset: Dataset, variables: Variables, start: int) -> Columns:
    """Read a sample's worth of rows from `start`, or the trajectory of that number."""
    first = start if variables.is_2d else slice(start, start + _SAMPLE_ROWS)
    return variables.raw(dataset, variables.index(first))
