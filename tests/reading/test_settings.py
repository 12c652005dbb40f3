"""`sstcore.toml` keeps the choices on how to read files."""

import tomllib
import zipfile
from dataclasses import asdict

import pytest

import sstcore
from sstcore import InputError, ReadOptions
from sstcore.commands import main
from sstcore.reading import WatchedFleet, open_fleet, settings_text
from tests.reading.test_tables import IMEI, csv

TABLE = csv(state=[0] * 100 + [1] * 15 + [2] * 5)
SETTINGS = '["week-*.csv"]\nflag_column = "state"\nbad_flags = [1, 2]\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "2021").mkdir()
    (tmp_path / "2021" / "Week-1.CSV").write_text(TABLE)
    (tmp_path / "sstcore.toml").write_text(SETTINGS)
    return tmp_path


def count(path, **options):
    return len(sstcore.read(path, ReadOptions(**options))[IMEI].sst)


def test_it_holds_however_the_file_is_reached_and_says_so(folder, capsys):
    assert count(folder) == count(folder / "2021" / "Week-1.CSV") == 100
    assert main(["info", str(folder)]) == 0
    assert 'sstcore.toml, for week-*.csv: flag_column = "state"' in capsys.readouterr().out


def test_options_win_and_then_the_nearest_file_and_its_last_pattern(folder):
    assert count(folder, bad_flags="2") == 115
    assert count(folder, ignore_settings=True) == 120
    (folder / "2021" / "sstcore.toml").write_text('["*"]\nbad_flags = 2\n["w*"]\nbad_flags = 1\n')
    assert count(folder) == 105


def test_it_reaches_into_a_zip_but_not_from_the_server_into_an_upload(folder):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        archive.writestr("week-2.csv", TABLE)
    assert count(folder / "all.zip") == 100
    upload = open_fleet(folder / "2021", index_folder=folder / "indexes")
    assert len(upload[IMEI].sst) == 120


def test_a_server_follows_a_change_to_it(folder):
    files = WatchedFleet([folder], ReadOptions())
    (folder / "sstcore.toml").write_text(SETTINGS.replace("1, 2", "2"))
    files.refresh()
    files.refresh()
    assert len(files.fleet[IMEI].sst) == 115


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('["*"]\nsst_colum = "a"', "'sst_colum' is no option"),
        ('["*"]\nkeep_flagged = "no"', "true or false"),
        ('["*"]\nunits = "R"', "units must be one of"),
        ('units = "C"', "under a pattern"),
        ('[week.csv]\nunits = "C"', "needs quotes"),
        ('["../*"]\nunits = "C"', "is a path"),
        ("['C:\\*']\nunits = 'C'", "is a path"),
        ('["*"', "cannot be used"),
    ],
)
def test_a_mistake_in_it_stops_the_reading(folder, text, cause):
    (folder / "sstcore.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        sstcore.read(folder)


def test_the_text_that_is_offered_reads_back():
    options = ReadOptions(sst_column='T "°C"\\ 🌊', keep_flagged=True, bad_flags="1,2")
    chosen = {name: value for name, value in asdict(options).items() if value}
    assert tomllib.loads(settings_text('a "b".csv', options)) == {'a "b".csv': chosen}
