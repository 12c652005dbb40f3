"""Compare the paper's 14 models on one drifter, or averaged over a fleet."""

from argparse import ArgumentParser, Namespace

from sstcore.commands._arguments import (
    add_decisions,
    add_inputs,
    add_model,
    existing_decisions,
    open_inputs,
    parameters,
)
from sstcore.diagnostics._fleet_models import compare_fleet_models
from sstcore.diagnostics._models import STATISTICS


def configure(parser: ArgumentParser) -> None:
    add_inputs(parser)
    add_model(parser)
    add_decisions(parser, "apply the QC decisions in this file, or in your own if bare")


def run(options: Namespace) -> None:
    fleet, decisions = open_inputs(options), existing_decisions(options.decisions)
    table = compare_fleet_models(
        fleet, parameters(options), options.resolution, decisions=decisions
    )
    print(
        table[["model", "order", "harmonics", *STATISTICS]].to_string(
            index=False, float_format="%.4f"
        )
    )
    print(f"Errors in °C. Mean over {table.drifters[0]:,} of {len(fleet):,} drifters.")
