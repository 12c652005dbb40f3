"""Small pieces of sentences."""

from collections.abc import Collection

from sstcore.basics._drifter import Drifter, is_simulated

_SIMULATED = " (simulated data)"
PARTLY_SIMULATED = " (includes simulated data)"


def plural(count: float, noun: str) -> str:
    """Write a count with its noun, such as "1 row" or "1,200 rows"."""
    number = f"{count:,}" if isinstance(count, int) else f"{count:g}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def simulated_note(drifter: Drifter) -> str:
    """Give the words that follow a simulated drifter's id wherever it is shown."""
    return _SIMULATED if drifter.simulated else ""


def some_drifters(ids: Collection[str]) -> str:
    """Name one drifter or count several: "Drifter 55366", or "3 drifters".

    A note follows if any of them is simulated.
    """
    if len(ids) == 1:
        subject = f"Drifter {next(iter(ids))}"
        note = _SIMULATED
    else:
        subject = plural(len(ids), "drifter")
        note = PARTLY_SIMULATED
    return subject + note if any(map(is_simulated, ids)) else subject
