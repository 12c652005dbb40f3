"""Small pieces of sentences."""

from sstcore.basics._drifter import Drifter


def plural(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    number = f"{count:,}" if isinstance(count, int) else f"{count:g}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def simulated_note(drifter: Drifter) -> str:
    """What follows a drifter's id wherever it is shown."""
    return " (simulated data)" if drifter.simulated else ""
