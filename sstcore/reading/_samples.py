"""The simulated drifters that ship with the package."""

from pathlib import Path

from sstcore.reading._fleet import Fleet
from sstcore.reading._read import read


def samples() -> Fleet:
    """A few small simulated drifters, the most instructive first."""
    package = Path(__file__).parent.parent
    installed, checkout = package / "_sample_data", package.parent / "data-samples"
    return read(sorted((installed if installed.is_dir() else checkout).glob("simulated-*.csv")))
