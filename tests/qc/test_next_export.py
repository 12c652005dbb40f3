"""What becomes of a decision when next week's file is not last week's with rows added."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sstcore
from sstcore import Decisions, InputError, Window, export_decisions, import_decisions
from sstcore.commands._main import main
from sstcore.qc import screen, standing_of
from sstcore.qc.decisions import dismiss, refusals
from tests.qc.test_records import excluded
from tests.qc.weeks import at, between, buoy, days_of, joined, with_stuck, without_positions
from tests.series import HOUR

EXPORTS = {
    "thinned": lambda drifter: drifter.select(np.arange(len(drifter.time)) % 6 == 5),
    "rounded": lambda drifter: replace(drifter, sst=drifter.sst.round(1)),
    "recalibrated": lambda drifter: replace(drifter, sst=drifter.sst + 0.35),
    "rolling": lambda drifter: between(drifter, 22, 99),
}


@pytest.fixture
def ours(tmp_path):
    return Decisions(tmp_path / "decisions.sqlite", "first")


def open_days(decisions, drifter):
    pending = decisions.review(drifter).pending(sstcore.suggest(drifter))
    edges = (days_of(drifter.select(window.covers(drifter.time)))[[0, -1]] for window in pending)
    return [(round(first), round(last)) for first, last in edges]


def status(decisions, drifter):
    return decisions.review(drifter).status(drifter.time[-1], len(drifter.time))


@pytest.mark.parametrize("verdict", ["mark", "reject"])
def test_earlier_and_later_parts_of_a_failure_are_each_offered(ours, verdict):
    whole = buoy(stuck=[(20, 45)])
    seen = between(whole, 30, 38)
    getattr(ours, verdict)(seen, *sstcore.suggest(seen))
    assert open_days(ours, whole) == [(20, 30), (38, 45)]
    ours.mark(whole, ours.review(whole).pending(sstcore.suggest(whole))[0])
    assert open_days(ours, whole) == [(38, 45)]


def test_a_rejection_does_not_cover_a_hole_that_is_filled_later(ours):
    whole = buoy(stuck=[(20, 35)])
    seen = joined(between(whole, 0, 25), between(whole, 28, 60))
    ours.reject(seen, *sstcore.suggest(seen))
    assert open_days(ours, whole) == [(25, 28)]


def test_marking_most_of_a_suggestion_by_hand_leaves_its_unseen_tenth_open(ours):
    whole = buoy(stuck=[(10, 52)])
    ours.mark(between(whole, 0, 50), Window(at(10.1), at(50)))
    assert open_days(ours, whole) == [(50, 52)]


@pytest.mark.parametrize("export", EXPORTS)
def test_a_rejection_holds_for_the_same_readings_in_another_export(ours, export):
    drifter = buoy(stuck=[(25, 35)])
    ours.reject(drifter, *sstcore.suggest(drifter))
    assert sstcore.suggest(EXPORTS[export](drifter))
    assert open_days(ours, EXPORTS[export](drifter)) == []


def test_changed_readings_reopen_a_drifter_and_fewer_of_the_same_do_not(ours):
    drifter = buoy()
    ours.set_status(drifter, "done")
    after = {name: status(ours, export(drifter)) for name, export in EXPORTS.items()}
    assert after == {
        "thinned": "done",
        "rolling": "done",
        "rounded": "to do",
        "recalibrated": "to do",
    }
    reprocessed = with_stuck(drifter, 10, 14)
    standing = standing_of(screen(reprocessed, None, None), ours.review(reprocessed))
    assert (standing.status, standing.open, round(standing.new_days)) == ("to do", 1, 4)


@pytest.mark.parametrize("place", [lambda drifter: drifter, without_positions])
@pytest.mark.parametrize("export", [*EXPORTS, "after a week"])
def test_last_good_on_a_beached_buoy_survives(ours, export, place):
    drifter = buoy()
    day = days_of(drifter)
    ashore = np.minimum(np.arange(len(day)), 240)
    beached = replace(
        drifter,
        sst=drifter.sst + np.where(day > 10, 7 * np.sin(2 * np.pi * day), 0),
        latitude=drifter.latitude[ashore],
        longitude=drifter.longitude[ashore],
    )
    ours.set_last_good(place(between(beached, 0, 50)), at(10))
    later = place(EXPORTS.get(export, lambda whole: between(whole, 57, 60))(beached))
    assert excluded(ours, later) == (days_of(later) > 10).sum()


def test_a_label_is_part_of_a_series_identity_even_where_the_readings_agree(ours):
    hull, tether = (buoy(id=f"55366 ({label})") for label in ("hull", "tether"))
    ours.set_last_good(hull, at(20))
    assert (excluded(ours, hull) > 0, excluded(ours, tether)) == (True, 0)
    assert ours.unsure({tether.id: tether}) == {}


def test_a_decision_on_two_sensors_together_is_unsure_until_attached(ours):
    hull = buoy(id="55366 (hull)")
    tether = replace(hull, id="55366 (tether)", sst=hull.sst - 0.15)
    ours.set_last_good(replace(joined(hull, tether), id="55366"), at(20))
    fleet = {hull.id: hull, tether.id: tether}
    ((mark, candidates),) = ours.unsure(fleet).items()
    assert (candidates, excluded(ours, hull)) == (tuple(fleet), 0)
    second = Decisions(ours.path, "second")
    second.attach(mark, hull, tether)
    assert excluded(ours, hull) == excluded(ours, tether) == (days_of(hull) > 20).sum()
    assert ours.unsure(fleet) == {}
    assert (ours.history()[-1].by, ours.history()[-1].mark.who) == ("second", "first")
    second.undo()
    assert [each.who for each in ours.unsure(fleet)] == ["first"]


@pytest.mark.parametrize(
    ("days", "place", "outcome"),
    [
        ((37, 60), (55, -14), "applied"),
        ((90, 120), (55, -5), "applied"),
        ((135, 165), (54.9, -15.5), "applied"),
        ((135, 165), (45, -30), "unsure"),
        ((37, 60), (40, -20), "unsure"),
        ((135, 165), (-10, 80), "spared"),
        ((20, 50), (-10, 80), "spared"),
    ],
)
def test_a_number_that_turns_up_again(ours, days, place, outcome):
    ours.set_last_good(buoy((0, 30), place=(55, -20)), at(25))
    later = buoy(days, place=place, seed=1)
    unsure = ours.unsure({later.id: later})
    assert ("applied" if excluded(ours, later) else "unsure" if unsure else "spared") == outcome


def test_last_good_stops_where_another_buoy_joins_the_record(ours):
    old, new = buoy((0, 30), place=(55, -20)), buoy((135, 165), place=(-10, 80))
    ours.set_last_good(old, at(25))
    assert excluded(ours, joined(old, new)) == excluded(ours, old) > 0


def test_exchange_keeps_who_and_when_and_the_history_adds_the_importer(ours, tmp_path):
    drifter = buoy(stuck=[(10, 14)])
    ours.reject(drifter, *sstcore.suggest(drifter))
    Decisions(ours.path, "second").mark(drifter, *sstcore.suggest(drifter))
    export_decisions(ours, tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv", dtype=str).assign(at="2024-05-06T07:08:09Z")
    table.to_csv(tmp_path / "a.csv", index=False)
    copy = Decisions(tmp_path / "copy.sqlite", "importer")
    import_decisions(copy, tmp_path / "a.csv")
    ((marked, rejected),) = copy.review(drifter).conflicts
    assert (marked.who, rejected.who, str(marked.at)[:19]) == (
        "second",
        "first",
        "2024-05-06T07:08:09",
    )
    assert {(entry.action, entry.by) for entry in copy.history()} == {("import", "importer")}
    assert copy.history()[0].logged > marked.at + HOUR
    copy.delete(marked)
    copy.undo()
    assert [(one.who, other.who) for one, other in copy.review(drifter).conflicts] == [
        ("second", "first")
    ]

    table.assign(seen=table.seen.str[:-9]).to_csv(tmp_path / "cut.csv", index=False)
    with pytest.raises(InputError, match="Line 2: Its column seen"):
        import_decisions(copy, tmp_path / "cut.csv")


def test_the_report_lists_refused_files_and_short_records(ours, tmp_path):
    folder, report = tmp_path / "buoys", tmp_path / "round.html"
    folder.mkdir()
    for id, days in (("4101234", 20), ("4101235", 1)):
        buoy((0, days), id=id).to_xarray().to_dataframe().to_csv(folder / f"{id}.csv")
    (folder / "<cut>.nc").write_bytes(b"CDF")

    def page():
        main(["report", str(folder), "--decisions", str(ours.path), "-o", str(report)])
        return report.read_text(encoding="utf-8")

    ours.set_status(sstcore.read(folder)["4101234"], "done")
    assert all(
        text in page()
        for text in ("Could not be read (1)", "&lt;cut&gt;.nc", "Too short to check (1)")
    )
    assert not standing_of(screen(buoy((0, 1)), None, None), sstcore.Review()).clean
    dismiss(ours, *refusals(sstcore.read(folder).reports, {}), "not a buoy")
    assert ("Could not be read" in page(), "not a buoy" in page()) == (False, True)
    (folder / "<cut>.nc").write_bytes(b"CDF, next week")
    assert "Could not be read (1)" in page()
