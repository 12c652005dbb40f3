"""List the windows in which a sensor seems to have failed. Nothing is applied."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sstcore.basics import InputError, format_time
from sstcore.commands._arguments import (
    add_climatology,
    add_decisions,
    add_inputs,
    existing_decisions,
    open_inputs,
)
from sstcore.commands._terminal import printable, tell
from sstcore.files import check_target, replacing
from sstcore.qc.decisions import WINDOW, Outline, csv_text, ledger_of
from sstcore.qc.detectors import suggest
from sstcore.qc.references import Climatology
from sstcore.reading import input_files


def configure(parser: ArgumentParser) -> None:
    add_inputs(parser)
    add_climatology(parser)
    add_decisions(parser, "leave out the suggestions that this file has decided")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT.csv",
        help="also write them, in the form that 'decisions import' takes",
    )


def run(options: Namespace) -> None:
    fleet, climatology = open_inputs(options), Climatology(options.climatology)
    decisions = existing_decisions(options.decisions)
    ledger = ledger_of(decisions)
    inputs = [*input_files(fleet), *([decisions.path] if decisions else [])]
    if options.output:
        check_target(options.output, inputs)
    rows = []
    for id in fleet:
        try:
            drifter = fleet[id]
            outline = Outline.of(drifter)
            found = ledger.review(outline).pending(suggest(drifter, climatology))
        except InputError as error:
            tell(f"{id} was not checked. {error}")
            continue
        for each in found:
            times = f"{format_time(each.start, 's')} to {format_time(each.end, 's')}"
            print(printable(f"{id}  {times}  {each.reason}: {each.evidence}"))
            words = (each.reason, each.evidence, outline.landmarks)
            rows.append((id, WINDOW, each.start, each.end, *words))
    print(f"Suggestions: {len(rows):,}. Drifters checked: {len(fleet):,}. Times are UTC.")
    if options.output:
        header = ["drifter", "kind", "start", "end", "reason", "evidence", "record"]
        with replacing(options.output, inputs) as draft:
            draft.write_text(csv_text(header, rows), encoding="utf-8", newline="")
