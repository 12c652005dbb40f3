"""`sst-dashboard`."""

import gc
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    # Imports make no garbage, and looking for it among their objects slows every later visit.
    gc.disable()
    from dashboard._launch import launch, parser
    from sstcore import InputError, warm_up

    options = parser().parse_args(arguments)
    warm_up()
    gc.freeze()
    gc.enable()
    try:
        launch(options)
    except InputError as error:
        print(f"sst-dashboard: {error}", file=sys.stderr)
        return 1
    return 0
