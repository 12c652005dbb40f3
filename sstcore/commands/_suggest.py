"""List the windows in which a sensor seems to have failed. Nothing is applied."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sstcore.basics import Window, format_time
from sstcore.commands._arguments import (
    add_decisions,
    existing_decisions,
    open_inputs,
    protected_files,
)
from sstcore.commands._screening import add_screening, screen_inputs
from sstcore.commands._terminal import printable, tell
from sstcore.files import check_target, replacing
from sstcore.qc.decisions import WINDOW, csv_text, ledger_of


class _Row(NamedTuple):
    """A suggestion as `decisions import` takes it. The fields' names are the file's header."""

    drifter: str
    kind: str
    start: np.datetime64
    end: np.datetime64
    reason: str
    evidence: str
    record: str
    confidence: float | None


def configure(parser: ArgumentParser) -> None:
    add_screening(parser)
    add_decisions(parser, "leave out the suggestions that this file has decided")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT.csv",
        help="also write them, in the form that 'decisions import' takes",
    )


def run(options: Namespace) -> None:
    fleet = open_inputs(options)
    decisions = existing_decisions(options.decisions)
    ledger = ledger_of(decisions)
    inputs = protected_files(fleet, decisions)
    if options.output:
        check_target(options.output, inputs)
    rows = []
    screened = screen_inputs(fleet, options)
    for id, screening in screened.screenings.items():
        outline = screening.outline
        pending = ledger.review(outline).pending(screening.suggestions)
        for window in pending:
            print(_line(id, window))
            row = _Row(
                drifter=id,
                kind=WINDOW,
                start=window.start,
                end=window.end,
                reason=window.reason,
                evidence=window.evidence,
                record=outline.landmarks,
                confidence=window.confidence,
            )
            rows.append(row)
    print(f"Suggestions: {len(rows):,}. Drifters checked: {len(fleet):,}. Times are UTC.")
    tell("A drifter with no suggestion may still drift. sstcore report says by how much.")
    if options.output:
        with replacing(options.output, inputs) as draft:
            draft.write_text(csv_text(list(_Row._fields), rows), encoding="utf-8", newline="")


def _line(id: str, window: Window) -> str:
    """Describe a suggestion in one line."""
    times = f"{format_time(window.start, 's')} to {format_time(window.end, 's')}"
    confidence = f"Confidence {window.confidence:.0%}."
    return printable(f"{id}  {times}  {window.reason}: {window.evidence} {confidence}")
