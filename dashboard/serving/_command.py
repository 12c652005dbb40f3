"""The `sst-dashboard` command, and the tuning of its process."""

import gc
import signal
import sys
from collections.abc import Sequence

_STOPPED = "\nThe dashboard has stopped."
# The event loop waits this long for the GIL each time that another visitor's work has it.
_SWITCH_SECONDS = 0.001
# Collections are made rare, as a full one walks every open page while all visitors wait.
_GC_THRESHOLDS = (50_000, 20, 20)


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve the dashboard until it is stopped, and give the exit status."""
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        print(_STOPPED)
        return 0


def _run(arguments: Sequence[str] | None) -> int:
    """Do what the arguments ask. The slow imports are here, where `main` catches Ctrl-C."""
    # Imports make no garbage, and looking for it among their objects slows every later visit.
    gc.disable()
    from bokeh.settings import settings

    from dashboard.serving._launch import announce, make_parser, make_server, prompt_and_add_user
    from dashboard.serving._messages import send_arrays_inline
    from sstcore import InputError
    from sstcore.commands import print_in_any_encoding

    print_in_any_encoding()
    gc.freeze()
    gc.set_threshold(*_GC_THRESHOLDS)
    gc.enable()
    options = make_parser().parse_args(arguments)
    try:
        if options.add_user is not None:
            prompt_and_add_user(options)
            return 0
        server = make_server(options)
        # These change the whole process, so they are for the command and not for notebooks.
        settings.compression_level.set_value(1 if server.shared else 0)
        send_arrays_inline()
        sys.setswitchinterval(_SWITCH_SECONDS)
        # Stopping in order removes the visitors' temporary files.
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, lambda *_: server.stop())
        announce(server, options)
        # What was read stays, and going through it for garbage would stall every visitor.
        server.run(when_ready=gc.freeze)
    except InputError as error:
        print(f"sst-dashboard: {error}", file=sys.stderr)
        return 1
    print(_STOPPED)
    return 0
