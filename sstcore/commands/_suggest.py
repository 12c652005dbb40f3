"""List the windows in which a sensor seems to have failed. Nothing is applied."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sstcore.basics import format_time
from sstcore.commands._arguments import (
    add_decisions,
    existing_decisions,
    open_inputs,
)
from sstcore.commands._screening import add_screening, screen_inputs
from sstcore.commands._terminal import printable, tell
from sstcore.files import check_target, replacing
from sstcore.qc.decisions import WINDOW, csv_text, ledger_of
from sstcore.reading import input_files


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
    inputs = [*input_files(fleet), *([decisions.path] if decisions else [])]
    if options.output:
        check_target(options.output, inputs)
    rows = []
    screened = screen_inputs(fleet, options)
    for id, screening in screened.screenings.items():
        outline = screening.outline
        pending = ledger.review(outline).pending(screening.suggestions)
        for window in pending:
            times = f"{format_time(window.start, 's')} to {format_time(window.end, 's')}"
            confidence = f"Confidence {window.confidence:.0%}."
            print(printable(f"{id}  {times}  {window.reason}: {window.evidence} {confidence}"))
            words = (window.reason, window.evidence, outline.landmarks, window.confidence)
            rows.append((id, WINDOW, window.start, window.end, *words))
    print(f"Suggestions: {len(rows):,}. Drifters checked: {len(fleet):,}. Times are UTC.")
    tell("A drifter with no suggestion may still drift. sstcore report says by how much.")
    if options.output:
        header = ["drifter", "kind", "start", "end", "reason", "evidence", "record", "confidence"]
        with replacing(options.output, inputs) as draft:
            draft.write_text(csv_text(header, rows), encoding="utf-8", newline="")
