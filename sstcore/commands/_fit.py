"""Fit drifters and write one NetCDF or CSV product."""

from argparse import ArgumentParser, Namespace

from sstcore._batch import fit_fleet
from sstcore.commands._arguments import (
    add_decisions,
    add_inputs,
    add_model,
    existing_decisions,
    open_inputs,
    parameters,
    tell,
)


def configure(parser: ArgumentParser) -> None:
    add_inputs(parser)
    add_model(parser)
    add_decisions(parser, "apply the QC decisions in this file, or in your own if bare")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="a .nc or .csv file")
    parser.add_argument(
        "--level", type=int, choices=(2, 3), default=3,
        help="3: hourly (default); 2: at the observations, with weights and outliers",
    )  # fmt: skip


def run(options: Namespace) -> None:
    model = parameters(options)
    report = fit_fleet(
        open_inputs(options),
        options.output,
        model,
        resolution=options.resolution,
        level=options.level,
        decisions=existing_decisions(options.decisions),
    )
    for id, notes in report.notes.items():
        tell(f"{id}: {' '.join(notes)}")
    for id, reason in report.failed.items():
        tell(f"{id} was not fitted. {reason}")
    count = len(report.fitted)
    failed = f"; {len(report.failed):,} could not be fitted" * bool(report.failed)
    print(f"Wrote {count:,} drifter{'s' * (count > 1)} to {options.output}{failed}.")
