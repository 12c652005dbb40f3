"""The methods and summaries that serve work at a prompt."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import sstcore

DRIFTER = sstcore.simulate(1, days=20, latitude=-20, longitude=-100).drifter


def test_a_drifter_fits_and_its_result_plots():
    parameters = sstcore.Parameters(harmonics=2)
    result, plain = DRIFTER.fit(parameters), sstcore.fit(DRIFTER.time, DRIFTER.sst, parameters)
    xr.testing.assert_identical(result.hourly, plain.hourly)
    assert result.drifter is DRIFTER
    assert plain.drifter is None
    start, end = DRIFTER.time[[20, 90]]
    figure = result.plot(start, end, band=1)
    assert isinstance(figure, Figure)
    assert figure.axes[0].get_xlim() == tuple(date2num([start, end]))
    assert DRIFTER.id in figure.get_suptitle()
    assert plain.plot().get_suptitle() == str(parameters)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_dataset_reads_back_as_the_drifter():
    back = sstcore.read(DRIFTER.to_xarray())[DRIFTER.id]
    for name in ("time", "sst", "latitude", "longitude"):
        np.testing.assert_array_equal(getattr(back, name), getattr(DRIFTER, name))


def test_summaries_give_the_facts_and_keep_text_as_text():
    named = replace(DRIFTER, id="<img src=x>")
    assert f"{len(named.time):,}" in repr(named)
    assert f"20.00°S {-named.longitude[0]:.2f}°W to" in repr(named)
    for shown in (named, named.fit(), sstcore.Fleet.of([named])):
        assert "<img src=x>" in repr(shown)
        assert "&lt;img src=x&gt;" in shown._repr_html_()
        assert "<img" not in shown._repr_html_()
    assert "observations  0" in repr(named.select(np.zeros(len(named.time), bool)))
