"""A large table's plain runs are read in bulk, with exactly the result of reading row by row."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sstcore
from sstcore.reading.records import _text
from sstcore.reading.tables import _blocks
from sstcore.reading.times import _dates

ROWS = 600
SPOILERS = {
    "nothing": lambda cells: cells,
    "a header": lambda cells: ["id", "time", "sst", "lat", "lon"],
    "a new header": lambda cells: ["id", "time", "sst", "lon", "lat"],
    "a blank row": lambda cells: [""] * 5,
    "a comment": lambda cells: ["#7", *cells[1:]],
    "a short row": lambda cells: cells[:4],
    "a long row": lambda cells: [*cells, "3"],
    "quotes": lambda cells: [f'"{cell}"' for cell in cells],
    "no id": lambda cells: ["", *cells[1:]],
    "a long id": lambda cells: ["é" * 30, *cells[1:]],
    **{
        f"SST {text!r}": lambda cells, text=text: [*cells[:2], text, *cells[3:]]
        for text in ("", "-", ".", "-.5", "7.", "1.2.3", "1e1", " 12", "NaN", "1-2", "-0", "−1.5")
    },
    "many digits": lambda cells: [*cells[:2], "20.12345678901234567", *cells[3:]],
    **{
        f"time {text!r}": lambda cells, text=text: [cells[0], text, *cells[2:]]
        for text in (
            "2021-02-30T00:00:00Z", "2021-03-01T24:00:00Z", "2021-03-01T23:59:60Z",
            "2021-03-01T01:00:00+02:00", "2021-03-01T01:00:00", "0021-03-01T01:00:00Z",
            "2021/03/01T01:00:00Z", "2021-03-01T01:00:0xZ", "",
        )
    },
}  # fmt: skip


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_blocks_change_nothing(tmp_path, monkeypatch, spoiler):
    rng = np.random.default_rng(0)
    time = np.datetime64("2021-03-02T00:00:00") + np.arange(ROWS) * 1801
    rows = [
        [
            f"buoy{'7' * (1 + at % 2)}",
            f"{time[at]}Z",
            f"{rng.normal(1, 1):.{at % 14}f}",
            f"{-0.3 + at / 1000:.4f}",
            f"{-120 + at / 1000:.3f}",
        ]
        for at in range(ROWS)
    ]
    rows[430] = SPOILERS[spoiler](rows[430])
    path = tmp_path / "fleet.csv"
    path.write_text("\n".join(["id,time,sst,lat,lon", *map(",".join, rows)]), encoding="utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(_dates, "_plain_iso", lambda cells: None)
        plain = sstcore.read(path)
    made, make = [], _blocks.Block.columns
    monkeypatch.setattr(_blocks, "CHUNK_ROWS", 310)
    monkeypatch.setattr(_text, "_LONGEST_LINE", 3000)
    monkeypatch.setattr(
        _blocks.Block, "columns", lambda *given: made.append(make(*given)) or made[-1]
    )
    bulk = sstcore.read(path)
    assert sum(map(bool, made)) > 2
    assert all(made) or spoiler not in ("nothing", "SST ''", "many digits")
    assert (list(bulk), bulk.reports[0].skipped) == (list(plain), plain.reports[0].skipped)
    for id in plain:
        for name in ("time", "sst", "latitude", "longitude"):
            assert_array_equal(getattr(bulk[id], name), getattr(plain[id], name))


@pytest.mark.parametrize("unit", ["m", "s", "ms", "us"])
def test_iso_times_are_read_to_their_last_digit(unit):
    steps = np.random.default_rng(0).integers(0, 3 * 10**15, 500)
    time = (np.datetime64("1950-01-01", "us") + steps).astype(f"datetime64[{unit}]")
    assert_array_equal(_dates._plain_iso(np.datetime_as_string(time).astype(object))[0], time)


@pytest.mark.parametrize(
    ("last", "reason"),
    [("2150-03-01T00:00:00", "impossible time"), ("44256", "unreadable time")],
)
def test_a_bad_time_is_not_believed_for_being_alone_in_its_chunk(tmp_path, last, reason):
    time = np.datetime64("2021-03-02T00:00:00") + np.arange(_blocks.CHUNK_ROWS) * 60
    path = tmp_path / "buoy.csv"
    path.write_text("\n".join(["time,sst", *(f"{each},20.5" for each in (*time, last))]))
    fleet = sstcore.read(path)
    assert fleet.reports[0].skipped == {reason: 1}
    assert_array_equal(fleet["buoy"].time, time)
