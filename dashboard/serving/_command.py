"""`sst-dashboard`."""

import gc
import signal
import sys
from collections.abc import Sequence

_STOPPED = "\nThe dashboard has stopped."
# The event loop waits this long for the GIL each time that another visitor's work has it.
_SWITCH_SECONDS = 0.001


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve the dashboard until it is stopped, and give the exit status."""
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        print(_STOPPED)
        return 0


def _run(arguments: Sequence[str] | None) -> int:
    # Imports make no garbage, and looking for it among their objects slows every later visit.
    gc.disable()
    from bokeh.settings import settings

    from dashboard.serving._launch import add_the_user, announce, make_server, parser
    from sstcore import InputError
    from sstcore.commands import print_in_any_encoding

    print_in_any_encoding()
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
        # These change the whole process, so they are for the command and not for notebooks.
        settings.compression_level.set_value(int(server.shared))
        sys.setswitchinterval(_SWITCH_SECONDS)
        # Stopping in order removes the visitors' temporary files.
        for stopping in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stopping, lambda *_: server.stop())
        announce(server, options)
        # What was read stays, and going through it for garbage would stall every visitor.
        server.run(when_ready=gc.freeze)
    except InputError as error:
        print(f"sst-dashboard: {error}", file=sys.stderr)
        return 1
    print(_STOPPED)
    return 0
