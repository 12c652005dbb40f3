"""`sst-dashboard`. The heavy imports wait until the arguments are known to be good."""

import argparse
import gc
import sys
from collections.abc import Sequence


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sst-dashboard", description="Explore drifters' sea surface temperature in a browser."
    )
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="files or folders; simulated samples by default"
    )
    parser.add_argument("--port", type=int, default=5006, metavar="N", help="default: 5006")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Imports make no garbage, and looking for it among their objects slows every later visit.
    gc.disable()
    import sstcore
    from dashboard._server import serve

    sstcore.warm_up()
    gc.freeze()
    gc.enable()
    try:
        fleet = sstcore.read(options.paths) if options.paths else sstcore.samples()
        serve(fleet, options.port, show=not options.no_browser)
    except sstcore.InputError as error:
        print(f"sst-dashboard: {error}", file=sys.stderr)
        return 1
    return 0
