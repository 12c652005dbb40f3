"""Write the simulated sample drifters again: `make samples`."""

from pathlib import Path

import numpy as np
import pandas as pd

from sstcore import Failure, Simulation, simulate


def simulate_samples() -> list[Simulation]:
    """Simulate each sample. Their seeds are fixed, so they are the same every time."""
    return [
        simulate(
            name="1-afternoon-warming",
            seed=11,
            days=45,
            warming=0.7,
            spikes=0.015,
            interval=50,
            gaps=[(21, 25.5)],
        ),
        simulate(
            name="2-iridium-fronts",
            seed=4,
            days=60,
            latitude=38,
            longitude=-55,
            warming=0.25,
            sampling="iridium",
            resolution=0.01,
        ),
        simulate(
            name="3-duty-cycle",
            seed=3,
            days=60,
            latitude=-18,
            longitude=80,
            interval=45,
            duty_cycle=(24, 48),
        ),
        simulate(
            name="4-coarse-and-sparse",
            seed=8,
            days=90,
            latitude=12,
            longitude=-140,
            interval=170,
            resolution=0.17,
        ),
        simulate(
            name="5-failing-sensor",
            seed=5,
            days=70,
            latitude=-30,
            longitude=-20,
            warming=0.3,
            failures=[
                Failure("air", 0, 3, 5),
                Failure("stuck", 18, 24),
                Failure("noise", 36, 40, 0.8),
                Failure("step", 52, 59, -3),
            ],
        ),
        simulate(
            name="6-near-freezing",
            seed=6,
            days=40,
            start="2021-10-01",
            latitude=-62,
            longitude=150,
            warming=0.05,
            sampling="iridium",
        ),
        simulate(
            name="7-date-line-10-minutes",
            seed=7,
            days=14,
            latitude=5,
            longitude=-179.9,
            sampling="iridium",
            interval=10,
            resolution=0.01,
            warming=0.9,
            burst=3,
            spikes=0.002,
        ),
        simulate(
            name="8-rough-with-gaps",
            seed=12,
            days=40,
            latitude=36,
            longitude=-60,
            roughness=2,
            gaps=[(3.2, 4.1), (7.4, 8.3), (15, 16.2), (27, 27.8)],
        ),
    ]


def write_samples(folder: Path) -> None:
    """Write each sample to a CSV file that is named for its id."""
    for simulation in simulate_samples():
        drifter = simulation.drifter
        columns = {
            "time": np.datetime_as_string(drifter.time, "s", timezone="UTC"),
            "sst": drifter.sst,
            "latitude": drifter.latitude.round(3),
            "longitude": drifter.longitude.round(3),
        }
        pd.DataFrame(columns).to_csv(folder / f"{drifter.id}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
