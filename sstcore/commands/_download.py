"""Fetch a drifter into the cache, and print its path."""

from argparse import ArgumentParser, Namespace

from sstcore.reading import ADDRESSES, download


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        choices=ADDRESSES,
        default="paper",
        help="paper: drifter 55366; gdp: a fitted hourly drifter; wmo: recent raw reports",
    )
    parser.add_argument("id", nargs="?", help="the GDP id or the WMO number")


def run(options: Namespace) -> None:
    print(download(options.source, options.id))
