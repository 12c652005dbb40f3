"""The known traps of Windows, macOS, containers and full disks, set up on this system."""

import gc
import io
import os
import shutil
import sqlite3
import subprocess
import sys

import netCDF4
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sstcore
from sstcore import InputError
from sstcore.basics import progress_bar
from sstcore.commands import main
from sstcore.fitting.estimates import core_count
from tests.paths import DATA, ROOT

DRIFTER = sstcore.simulate(days=40).drifter


def fit():
    return sstcore.fit(DRIFTER.time, DRIFTER.sst)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_output_in_a_narrow_encoding(tmp_path, monkeypatch, encoding):
    rows = [f"水,2021-03-01T{hour:02}:00,{45 + hour / 10}" for hour in range(20)]
    (tmp_path / "hot.csv").write_text("\n".join(["id,time,sst (C)", *rows]), encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    assert main(["suggest", str(tmp_path / "hot.csv")]) == 0
    printed = sys.stdout.buffer.getvalue().decode(encoding)
    assert "outside -2.5 to 37" in printed
    assert printed.startswith("\\u6c34")


class AsOnWindows(netCDF4.Dataset):
    """Not inside its test: netCDF4 crashes if a dataset is collected together with its class."""

    def __init__(self, path, *arguments, **options):
        if not str(path).isascii():
            raise PermissionError(13, "Permission denied")
        super().__init__(path, *arguments, **options)


def test_netcdf_where_the_library_takes_only_ascii_paths(tmp_path, monkeypatch):
    home = tmp_path / "José"
    home.mkdir()
    shutil.copy(ROOT / "sstcore" / "qc" / "references" / "data" / "climatology.nc", home)
    shutil.copy(DATA / "format-1" / "simulated-hourly.nc", home / "é.nc")
    xr.load_dataset(home / "é.nc").drop_encoding().to_netcdf(home / "3.nc", format="NETCDF3_64BIT")
    usual = sstcore.Climatology().along(DRIFTER)
    monkeypatch.setattr(netCDF4, "Dataset", AsOnWindows)
    assert_allclose(sstcore.Climatology(home / "climatology.nc").along(DRIFTER), usual)
    for name in ("é.nc", "3.nc"):
        assert len(sstcore.read(home / name)["simulated-7"].time) > 200
    sstcore.fit_fleet(sstcore.Fleet.of([DRIFTER]), home / "Málaga.nc")
    published = sstcore.read(home / "Málaga.nc")[DRIFTER.id].published
    assert_allclose(published.sst, fit().hourly.sst, atol=1e-3)
    assert main(["summary", str(home / "é.nc"), "--degrees", "5", "-o", str(home / "m.nc")]) == 0
    assert (home / "m.nc").read_bytes().startswith(b"\x89HDF")


def test_decisions_ask_for_a_full_sync(tmp_path, monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(statements.append)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    decisions = sstcore.Decisions(tmp_path / "qc.sqlite")
    statements.clear()
    decisions.set_all_bad(DRIFTER)
    assert statements.index("PRAGMA fullfsync = ON") < statements.index("BEGIN IMMEDIATE")


def test_a_containers_quota_limits_the_cores(monkeypatch):
    exists, real_open, quota = os.path.exists, open, "/sys/fs/cgroup/cpu.max"
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr(
        "builtins.open",
        lambda path, *rest, **more: (
            io.StringIO("250000 100000") if path == quota else real_open(path, *rest, **more)
        ),
    )
    assert core_count.__wrapped__() == 3


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_drawn_on_a_terminal_only(monkeypatch, terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr("tqdm.std.time", iter(range(0, 1000, 5)).__next__)
    with progress_bar("Reading", "B") as tell:
        tell(1, 2)
    assert ("Reading" in sys.stderr.getvalue()) == terminal


def is_open_draft(each):
    return type(each) is netCDF4.Dataset and each.isopen() and each.filepath().endswith(".part")


@pytest.mark.parametrize("name", ["out.nc", "out.csv"])
@pytest.mark.parametrize("free", [0, 8192])
def test_a_full_disk_is_called_that(tmp_path, name, free):
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64k", "none", tmp_path]).returncode:
        pytest.skip("a small file system cannot be mounted here")
    try:
        (tmp_path / "filler").write_bytes(bytes(65_536 - free))
        with pytest.raises(InputError, match="The disk is full"):
            sstcore.write(tmp_path / name, DRIFTER, fit())
        assert [path.name for path in tmp_path.iterdir()] == ["filler"]
        assert not any(map(is_open_draft, gc.get_objects()))
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)
