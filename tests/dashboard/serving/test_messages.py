"""Arrays on their way to the browser."""

import numpy as np
import pytest
from bokeh.core.serialization import Deserializer, Serialized, Serializer

from dashboard.serving._messages import _encode


@pytest.mark.parametrize(
    ("array", "frames"),
    [
        (np.array([1.5, np.nan, -2e-300]), 0),
        (np.arange(12, dtype=np.float32).reshape(3, 4).T, 0),
        (np.arange(20.0)[::3], 0),
        (np.empty(0), 0),
        (np.arange(50_000.0), 1),
    ],
)
def test_only_a_long_array_gets_a_frame_and_every_one_arrives_whole(array, frames):
    serializer = Serializer()
    encoded = _encode(array, serializer)
    assert len(serializer.buffers) == frames
    arrived = Deserializer().deserialize(Serialized(encoded, serializer.buffers))
    np.testing.assert_array_equal(arrived, array, strict=True)
