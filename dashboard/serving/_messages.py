"""How arrays travel to the browser."""

from functools import cache

import numpy as np
from bokeh.core.serialization import Serializer

# In bytes. A longer array is quicker to send as it is than to encode as text.
_LONGEST_INLINE = 100_000


class _Unregistered(np.ndarray):
    """An array that Bokeh encodes in its own way, since it looks encoders up by exact type."""


def _encode(array: np.ndarray, serializer: Serializer) -> object:
    # Objects may be models, which the message's own serializer must keep track of.
    if array.nbytes <= _LONGEST_INLINE and array.dtype.kind != "O":
        serializer = Serializer(deferred=False)
    return serializer.encode(array.view(_Unregistered))


@cache
def send_arrays_inline() -> None:
    """Have Bokeh put short arrays in a message's text, for the whole process.

    It would give each array two frames of its own, and a slider's move changes some sixty.
    """
    Serializer.register(np.ndarray, _encode)
