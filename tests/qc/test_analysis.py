"""Drift and bias against a simulated daily analysis."""

from dataclasses import replace

import numpy as np
import pytest

import sstcore
from sstcore.commands._main import main
from tests.paths import needs_real_data
from tests.qc import analysis, scoring
from tests.series import DAY

SOUND = sstcore.simulate(3, days=180, latitude=20).drifter


@pytest.fixture(scope="module")
def grid_file(tmp_path_factory):
    simulated = analysis.SimulatedAnalysis(SOUND, 0.3, np.random.default_rng(0))
    return simulated.write(tmp_path_factory.mktemp("grids") / "simulated.nc")


def test_a_ramp_and_a_bias_are_found_in_grid_files(grid_file):
    grids = sstcore.DailyGrids(grid_file)
    assert sstcore.suggest(SOUND, grids=grids) == []
    (ramp,) = sstcore.suggest(analysis.with_ramp(SOUND, -1.2), grids=grids)
    assert (ramp.reason, ramp.end) == ("slow drift", SOUND.time[-1])
    assert abs(ramp.end - ramp.start - 90 * DAY) < 25 * DAY
    (bias,) = sstcore.suggest(analysis.with_bias(SOUND, 0.8), grids=grids)
    assert (bias.reason, bias.start) == ("constant bias", SOUND.time[0])


def test_growing_afternoon_warming_and_water_by_ice_are_no_drift():
    simulated = analysis.SimulatedAnalysis(SOUND, 0.3, np.random.default_rng(0))
    hour = (24 * ((SOUND.time - SOUND.time.astype("M8[D]")) / DAY) + SOUND.longitude / 15) % 24
    warming = np.exp(-(((hour - 14.5) / 3) ** 2)) * np.linspace(0, 2, len(hour))
    assert not analysis.slow_failures(replace(SOUND, sst=SOUND.sst + warming), simulated)
    simulated.daily.iloc[-60:] = -1.7
    assert not analysis.slow_failures(SOUND, simulated)


def test_the_command_uses_grids_and_says_where_they_fall_short(grid_file, tmp_path, capsys):
    drifting = analysis.with_ramp(SOUND, 1.5)
    rows = zip(drifting.time, drifting.sst, drifting.latitude, drifting.longitude, strict=True)
    lines = [",".join(map(str, ("simulated-long", *row))) for row in rows]
    lines += [line.replace("long", "short") for line in lines[:200]]
    (tmp_path / "a.csv").write_text("\n".join(["id,time,sst,lat,lon", *lines]))
    assert main(["suggest", str(tmp_path / "a.csv"), "--grid", str(grid_file)]) == 0
    said = capsys.readouterr()
    assert "slow drift: Against the daily analysis" in said.out
    assert "1 of 2 drifters, such as simulated-short" in said.err


@needs_real_data
@pytest.mark.slow
def test_a_degree_in_90_days_on_real_drifters():
    records = [analysis.joined(each) for each in scoring.set_aside(scoring.edited())]
    sound, drifting = (
        analysis.share_found(analysis.suggested, records, analysis.with_ramp, size, 0.3, 11)
        for size in (0, 1)
    )
    assert sound <= 0.05
    assert drifting >= 0.9


def test_a_neighbour_tells_a_drift_from_the_seasons():
    grids = analysis.SimulatedAnalysis(SOUND, 0.3, np.random.default_rng(0))
    drifting = analysis.with_ramp(SOUND, 1.5)
    for other, said in ((SOUND, "did not see"), (drifting, "saw the same")):
        beside = replace(other, id="other", latitude=other.latitude + 0.1)
        (found,) = sstcore.suggest(drifting, grids=grids, neighbours=[beside])
        assert said in found.evidence
