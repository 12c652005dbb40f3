"""Write a round of review as one HTML page: what is open, and what was decided."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sstcore.basics import InputError, as_time
from sstcore.commands._arguments import (
    DECISIONS_FILE_HELP,
    HTML_SUFFIXES,
    add_decisions,
    existing_decisions,
    open_inputs,
    protected_files,
)
from sstcore.commands._screening import add_screening, screen_inputs
from sstcore.files import check_target, replacing
from sstcore.qc.decisions import Decisions, ledger_of
from sstcore.reporting import round_report


def configure(parser: ArgumentParser) -> None:
    add_screening(parser)
    add_decisions(parser, DECISIONS_FILE_HELP)
    parser.add_argument("--since", metavar="TIME", help="leave out what was decided before, UTC")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html")


def run(options: Namespace) -> None:
    if options.output.suffix.lower() not in HTML_SUFFIXES:
        raise InputError(f"End the name {options.output.name} in .html.")
    since = as_time(options.since) if options.since else None
    fleet = open_inputs(options)
    decisions = existing_decisions(options.decisions) or Decisions()
    inputs = protected_files(fleet, decisions)
    check_target(options.output, inputs)
    screened = screen_inputs(fleet, options)
    page = round_report(fleet, ledger_of(decisions), screened, since)
    with replacing(options.output, inputs) as draft:
        draft.write_text(page, encoding="utf-8")
    print(f"Wrote {options.output}.")
