"""Nothing is settled that nobody saw, and the operator's hands have what they need."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

import sstcore
from tests.browser.delay import DelayedLink
from tests.browser.driver import Server
from tests.browser.test_review import look, open_review, press
from tests.browser.test_round import ALERT, shows
from tests.qc.test_records import excluded
from tests.qc.weeks import STUCK_AT, at, between, buoy, joined

# What Bokeh logs while it tries to connect again behind the read-only page.
_ABOUT_THE_CONNECTION = re.compile("websocket|not connected|repull session", re.IGNORECASE)


@pytest.fixture
def store(browser, tmp_path):
    return sstcore.Decisions(tmp_path / "decisions.sqlite", "colleague")


@pytest.fixture
def export(tmp_path):
    """Writes a simulated buoy to the folder `export.folder`."""

    def write(drifter):
        columns = {
            name: getattr(drifter, name) for name in ("id", "time", "sst", "latitude", "longitude")
        }
        pd.DataFrame(columns).to_csv(write.folder / f"{drifter.id}.csv", index=False)

    write.folder = tmp_path / "buoys"
    write.folder.mkdir()
    return write


def named(id, **options):
    return buoy(id=f"simulated-{id}", **options)


@pytest.mark.parametrize("key", ["a", "r"])
def test_data_that_arrives_while_a_note_is_typed_stays_open(visit, store, export, key):
    whole = named(1, stuck=[(20, 36)])
    export(joined(between(whole, 0, 18), between(whole, 22, 34)))
    with Server(export.folder, "--decisions", store.path) as server:
        tab = open_review(visit, server)
        tab.page.get_by_label("Note").press_sequentially("on ")
        export(whole)
        expect(tab.page.locator(".status")).to_contain_text("readings have changed")
        tab.page.keyboard.type("deck")
        tab.page.keyboard.press("Enter")
        press(tab, key, {"a": "288 readings left out", "r": "0 readings left out"}[key])
        expect(tab.page.locator(".suggestion")).to_contain_text("of 2")
        review = store.review(whole)
        assert [mark.note for mark in review.marks] == ["on deck"]
        still_open = review.pending(sstcore.suggest(whole))
        assert [int(window.covers(whole.time).sum()) for window in still_open] == [48, 48]
        tab.leave()


def test_one_key_makes_a_last_good_that_holds_next_week(visit, store, export):
    whole = named(1, stuck=[(0, 3), (30, 60)])
    export(between(whole, 0, 40))
    export(named(2, stuck=[(10, 14), (50, 60)]))
    with Server(export.folder, "--decisions", store.path) as server:
        tab = open_review(visit, server, whole.id)
        expect(tab.page.get_by_role("button", name="Leave out up to here")).to_be_visible()
        assert tab.y_span("record")[1] > STUCK_AT
        press(tab, "f", "first good on simulated-1: 72 readings left out")
        look(tab)
        tab.more("Leave out all after End")
        expect(tab.page.locator(".status")).to_contain_text(
            "last good on simulated-1: 240 readings"
        )
        press(tab, "d", "simulated-2")
        press(tab, "l", "1,104 readings after this window", ALERT)
        press(tab, "n", "2 of 2", ".suggestion")
        press(tab, "l", "last good on simulated-2: 240 readings left out")
        export(whole)
        expect(tab.rows("queue").filter(has_text="simulated-1")).to_contain_text("20.0")
        expect(tab.page.get_by_role("button", name="Mark the 1 clean")).to_be_enabled()
        assert excluded(store, whole) == 33 * 24
        tab.leave()


def test_a_double_click_a_conflict_and_a_second_look(visit, store, export):
    drifter = named(1, stuck=[(10, 14), (30, 34)])
    export(drifter)
    export(named(2))
    with Server(export.folder, "--decisions", store.path) as server:
        tab = open_review(visit, server, drifter.id)
        look(tab)
        tab.page.get_by_role("button", name="Leave out (A)").hover()
        for count in (1, 2):
            tab.page.mouse.down(click_count=count), tab.page.mouse.up(click_count=count)
            expect(tab.page.locator(".suggestion")).to_contain_text("1 of 1")
            look(tab)
        press(tab, "r", "Rejected")
        assert [mark.kind for mark in store.review(drifter).marks] == ["window", "rejected"]
        store.mark(drifter, sstcore.suggest(drifter)[1])
        expect(tab.page.locator(".conflict")).to_contain_text("Conflict")
        press(tab, "d", "still has 1 conflict", ALERT)
        tab.page.get_by_label("Note").fill("ask <b>the</b> ship")
        tab.page.keyboard.press("Enter")
        press(tab, "s", "simulated-2")
        expect(tab.rows("queue").first).to_contain_text("conflict “ask <b>the</b> ship”")
        expect(tab.page.get_by_label("Note")).to_have_value("")
        tab.leave()


def test_refused_files_short_records_and_unsure_decisions_are_in_the_round(visit, store, export):
    later = named(1, days=(135, 165), place=(45, -30), seed=1)
    store.set_last_good(named(1, days=(0, 30), place=(55, -20)), at(25))
    store.set_all_bad(named(9))
    export(later)
    export(named(2, days=(0, 1)))
    (export.folder / "cut.nc").write_bytes(b"CDF")
    with Server(export.folder, "--decisions", store.path) as server:
        tab = open_review(visit, server, later.id)
        progress, rows = tab.page.locator(".progress"), tab.rows("queue")
        expect(progress).to_contain_text("0 of 3 done, 1 not read")
        expect(rows).to_contain_text(["cut.ncrefused", "unsure decision", "too short to check"])
        expect(tab.page.get_by_role("button", name="Mark the 0 clean")).to_be_disabled()
        press(tab, "d", "still has 1 unsure decision", ALERT)

        rows.first.click()
        tab.page.get_by_label("Why it is dismissed").fill("a log")
        tab.click("Dismiss this file")
        expect(progress).to_have_text(re.compile(r"1 of 3 done$"))

        tab.click("2 decisions matched nothing, 1 unsure")
        tab.page.get_by_role("button", name=f"Attach to {later.id}").first.click()
        expect(tab.page.locator(".status")).to_contain_text("720 readings left out")
        tab.click("1 decision matched nothing")
        tab.click("Discard this decision")
        expect(tab.page.locator(".unmatched")).to_be_hidden()
        assert set(store.reviews()) == {"cut.nc", later.id}

        export(replace(joined(named(2, days=(0, 1)), named(2, days=(1, 9))), id="simulated-2"))
        (export.folder / "cut.nc").unlink()
        expect(progress).to_have_text(re.compile(r"0 of 2 done$"))
        expect(tab.page.locator(".queue")).not_to_contain_text("too short")
        tab.leave()


def test_a_lost_connection_leaves_a_read_only_page_and_a_way_back(visit, store, export, tmp_path):
    drifter = named(1, stuck=[(10, 14), (30, 34), (45, 48)])
    export(drifter)
    export(named(2))
    users = tmp_path / "users.json"
    users.write_text(json.dumps({"operator-1": "secret"}))

    attempts, answered = [], set()

    def note_attempt(socket):
        attempts.append(socket)
        for event in ("framereceived", "close"):
            socket.on(event, lambda _: answered.add(socket))

    def is_read_only():
        expect(tab.page.locator("#lost")).to_contain_text("read-only")
        # Bokeh connects again by itself, if it can.
        tab.eventually(lambda: not answered.isdisjoint(attempts), seconds=40)
        tab.page.keyboard.press("a")
        tab.page.mouse.click(*accept)

    def is_at_the_same_place():
        expect(tab.page.locator(".suggestion")).to_contain_text("2 of 3")
        expect(tab.page.get_by_label("Show", exact=True)).to_have_value("With open suggestions")
        expect(tab.page.get_by_label("Filter by id")).to_have_value("stuck")
        shows(tab, drifter.id)
        # Whatever the old page sent has arrived before the new one.
        assert store.history() == []
        attempts.clear()

    with DelayedLink() as link:
        arguments = (
            export.folder,
            "--decisions",
            store.path,
            "--users",
            users,
            "--allow-origin",
            link.url,
        )
        with Server(*arguments) as server:
            link.server_port = server.port
            tab = visit(f"{link.url}?tab=review", ready=None)
            tab.sign_in("operator-1", "secret")
            shows(tab, drifter.id)
            tab.choose("Show", "With open suggestions")
            tab.page.get_by_label("Filter by id").fill("stuck")
            tab.page.keyboard.press("Enter")
            press(tab, "n", "2 of 3", ".suggestion")
            tab.eventually(lambda: "at=2021-03-31" in tab.page.url and "find=stuck" in tab.page.url)
            box = tab.page.get_by_role("button", name="Leave out (A)").bounding_box()
            accept = box["x"] + 9, box["y"] + 9
            tab.page.get_by_label("Note").fill("half a <i>thought")
            tab.page.on("websocket", note_attempt)
            link.drop()
            is_read_only()
            expect(tab.page.locator("#lost")).to_contain_text("half a <i>thought")
            tab.page.get_by_role("link", name="Reconnect").click()
            is_at_the_same_place()
        with Server(*arguments, port=link.server_port):
            is_read_only()
            tab.page.get_by_role("link", name="Reconnect").click()
            tab.sign_in("operator-1", "secret")
            is_at_the_same_place()
            press(tab, "a", "96 readings left out")
            tab.leave()
    tab.faults = [fault for fault in tab.faults if not _ABOUT_THE_CONNECTION.search(fault)]
