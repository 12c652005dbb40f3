"""A record as a small SVG. A report may hold hundreds, so each is light and quick."""

import numpy as np

from sstcore.basics import Drifter, Floats, Times, Window, covered
from sstcore.fit_plots import bulk_limits, palette, whole_view

# In pixels: the margin for the temperature labels, and the plot's size.
_LEFT = 44
_WIDTH = 420
_HEIGHT = 110


def sketch(drifter: Drifter, marked: list[Window], suggested: list[Window]) -> str:
    """Draw SST against time as an SVG element, with the marked and suggested windows shaded."""
    first, last = whole_view(drifter.time)
    low, high = bulk_limits(drifter.sst)

    def x_of(time: Times) -> Floats:
        return _LEFT + np.clip((time - first) / (last - first), 0, 1) * _WIDTH

    def dots(rows: np.ndarray, colour: str, size: float) -> str:
        cells = np.unique(np.rint([x[rows], y[rows]]).astype(int), axis=1)
        path = "".join(f"M{left} {top}h0" for left, top in cells.T.tolist())
        return f'<path d="{path}" stroke="{colour}" stroke-width="{size}" stroke-linecap="round"/>'

    def label(left: float, top: float, anchor: str, text: str) -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{text}</text>'

    x = x_of(drifter.time)
    y = np.clip((high - drifter.sst) / (high - low) * _HEIGHT, 2, _HEIGHT - 2)
    bad = covered(drifter.time, marked)
    off_scale = (drifter.sst < low) | (drifter.sst > high)
    parts = [f'<rect x="{_LEFT}" width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="#ccc"/>']
    for windows, colour in ((marked, "#888888"), (suggested, palette.SUGGESTED)):
        for window in windows:
            left, right = x_of(np.array([window.start, window.end]))
            parts.append(
                f'<rect x="{left:.1f}" width="{max(right - left, 2):.1f}" height="{_HEIGHT}" '
                f'fill="{colour}" opacity=".3"/>'
            )
    parts += [
        dots(~bad & ~off_scale, palette.OBSERVATION, 1.5),
        dots(bad & ~off_scale, "#999999", 1.5),
        dots(off_scale, palette.OUTLIER, 3),
        label(_LEFT - 4, 10, "end", f"{high:.1f}"),
        label(_LEFT - 4, _HEIGHT / 2 + 4, "end", "°C"),
        label(_LEFT - 4, _HEIGHT, "end", f"{low:.1f}"),
        label(_LEFT, _HEIGHT + 14, "start", str(drifter.time[0])[:10]),
        label(_LEFT + _WIDTH, _HEIGHT + 14, "end", str(drifter.time[-1])[:10]),
    ]
    return (
        f'<svg role="img" aria-label="SST against time" width="{_LEFT + _WIDTH + 1}" '
        f'height="{_HEIGHT + 18}" font-size="11" fill="#555">{"".join(parts)}</svg>'
    )
