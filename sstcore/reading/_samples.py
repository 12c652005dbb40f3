"""The simulated drifters that ship with the package."""

from __future__ import annotations

from pathlib import Path

from sstcore.reading._fleet import Fleet
from sstcore.reading._read import read


def samples() -> Fleet:
    """Open the small simulated drifters that ship with the package.

    Returns
    -------
    Fleet
        A few drifters, the most instructive first.

    Examples
    --------
    >>> import sstcore
    >>> fleet = sstcore.samples()
    >>> drifter = fleet[next(iter(fleet))]
    """
    package = Path(__file__).parent.parent
    folder = package / "_sample_data"
    if not folder.is_dir():
        # A checkout keeps them beside the package.
        folder = package.parent / "data-samples"
    return read(sorted(folder.glob("simulated-*.csv")))
