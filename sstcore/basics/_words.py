"""Small pieces of sentences."""

from collections.abc import Collection

from sstcore.basics._drifter import Drifter, is_simulated


def plural(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    number = f"{count:,}" if isinstance(count, int) else f"{count:g}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def simulated_note(drifter: Drifter) -> str:
    """What follows a drifter's id wherever it is shown."""
    return " (simulated data)" if drifter.simulated else ""


def some_drifters(ids: Collection[str]) -> str:
    """Such as "Drifter 55366", or "3 drifters (includes simulated data)"."""
    simulated = any(map(is_simulated, ids))
    if len(ids) == 1:
        return f"Drifter {next(iter(ids))}{' (simulated data)' * simulated}"
    return plural(len(ids), "drifter") + " (includes simulated data)" * simulated
