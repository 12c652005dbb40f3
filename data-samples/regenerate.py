"""Write the simulated sample drifters again: `make samples`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sstcore
from sstcore import Failure

SAMPLES: dict[str, dict[str, Any]] = {
    "1-afternoon-warming": {"seed": 11, "days": 45, "warming": 0.7, "spikes": 0.015,
                            "interval": 50, "gaps": [(21, 25.5)]},
    "2-iridium-fronts": {"seed": 4, "days": 60, "latitude": 38, "longitude": -55, "warming": 0.25,
                         "sampling": "iridium", "resolution": 0.01},
    "3-duty-cycle": {"seed": 3, "days": 60, "latitude": -18, "longitude": 80, "interval": 45,
                     "duty_cycle": (24, 48)},
    "4-coarse-and-sparse": {"seed": 8, "days": 90, "latitude": 12, "longitude": -140,
                            "interval": 170, "resolution": 0.17},
    "5-failing-sensor": {"seed": 5, "days": 70, "latitude": -30, "longitude": -20, "warming": 0.3,
                         "failures": [Failure("air", 0, 3, 5), Failure("stuck", 18, 24),
                                      Failure("noise", 36, 40, 0.8), Failure("step", 52, 59, -3)]},
    "6-near-freezing": {"seed": 6, "days": 40, "start": "2021-10-01", "latitude": -62,
                        "longitude": 150, "warming": 0.05, "sampling": "iridium"},
    "7-date-line-10-minutes": {"seed": 7, "days": 14, "latitude": 5, "longitude": -179.9,
                               "sampling": "iridium", "interval": 10, "resolution": 0.01,
                               "warming": 0.9, "burst": 3, "spikes": 0.002},
    "8-rough-with-gaps": {"seed": 12, "days": 40, "latitude": 36, "longitude": -60, "roughness": 2,
                          "gaps": [(3.2, 4.1), (7.4, 8.3), (15, 16.2), (27, 27.8)]},
}  # fmt: skip


def write_samples(folder: Path) -> None:
    for name, settings in SAMPLES.items():
        drifter = sstcore.simulate(name=name, **settings).drifter
        columns = {
            "time": np.datetime_as_string(drifter.time, "s", timezone="UTC"),
            "sst": drifter.sst,
            "latitude": drifter.latitude.round(3),
            "longitude": drifter.longitude.round(3),
        }
        pd.DataFrame(columns).to_csv(folder / f"{drifter.id}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
