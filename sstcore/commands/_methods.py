"""Score the paper's method, linear interpolation and the adaptive method on hidden readings."""

from argparse import ArgumentParser, Namespace

from sstcore.commands._arguments import add_fitting, fleet_options, open_inputs
from sstcore.commands._terminal import tell
from sstcore.fleetwide import compare_fleet_methods


def configure(parser: ArgumentParser) -> None:
    add_fitting(parser)


def run(options: Namespace) -> None:
    fleet = open_inputs(options)
    comparison, failed = compare_fleet_methods(fleet, **fleet_options(options, fleet))
    for id, reason in failed.items():
        tell(f"{id} was not scored. {reason}")
    print(comparison.scores.to_string(float_format="%.4f", na_rep=""))
    print(f"mean_miss is the mean absolute error in °C. {comparison.verdict}")
