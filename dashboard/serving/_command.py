"""`sst-dashboard`."""

import gc
import signal
import sys
from collections.abc import Sequence

_STOPPED = "\nThe dashboard has stopped."


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        print(_STOPPED)
        return 0


def _run(arguments: Sequence[str] | None) -> int:
    # Imports make no garbage, and looking for it among their objects slows every later visit.
    gc.disable()
    from dashboard.serving._launch import add_the_user, announce, make_server, parser
    from dashboard.serving._quicker_models import quicken_models
    from sstcore import InputError
    from sstcore.commands import print_in_any_encoding

    print_in_any_encoding()
    quicken_models()
    gc.freeze()
    # A full collection walks every open page, and all visitors wait for it.
    gc.set_threshold(50_000, 20, 20)
    gc.enable()
    options = parser().parse_args(arguments)
    try:
        if options.add_user is not None:
            add_the_user(options)
            return 0
        server = make_server(options)
    except InputError as error:
        print(f"sst-dashboard: {error}", file=sys.stderr)
        return 1
    gc.freeze()
    # Stopping in order removes the visitors' temporary files.
    signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGINT))
    announce(server, options)
    server.run()
    print(_STOPPED)
    return 0
