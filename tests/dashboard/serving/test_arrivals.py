"""Pages are built in steps, on the event loop that answers everyone else."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import panel as pn
from bokeh.document import Document

from dashboard.serving._arrivals import _Arrivals
from sstcore import InputError

READY = threading.Event()
READY.set()


def run(work):
    # Playwright may have this thread's event loop.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, work).result()


async def arrive(arrivals, document):
    await arrivals.on_session_created(
        SimpleNamespace(with_locked_document=lambda build: build(document))
    )
    arrivals.modify_document(document)


def test_others_are_answered_between_steps_and_each_page_is_its_own_visitors():
    documents, log = [Document(), Document()], []

    def make_page():
        for step in range(2):
            log.append((documents.index(pn.state.curdoc), step))
            asyncio.get_running_loop().call_soon(log.append, "answer")
            yield
        return pn.pane.HTML(f"page {documents.index(pn.state.curdoc)}")

    async def both():
        arrivals = _Arrivals(make_page, READY)
        await asyncio.gather(*(arrive(arrivals, each) for each in documents))

    run(both())
    assert log[::2] == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert log[1::2] == ["answer"] * 4
    assert [each.roots[0].text for each in documents] == ["page 0", "page 1"]


def test_a_page_that_fails_gives_its_reason():
    def make_page():
        yield
        raise InputError("The disk is full.")

    run(arrive(_Arrivals(make_page, READY), document := Document()))
    assert "The disk is full." in document.roots[0].text
