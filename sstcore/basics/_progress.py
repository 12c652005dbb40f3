"""Reports on long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

# Called with how much is done and how much there is (0 if unknown).
Progress = Callable[[int, int], None]

# Quick work shows no bar.
_BAR_DELAY_SECONDS = 2


def quiet(done: int, total: int) -> None:
    """Ignore a report of progress."""


@contextmanager
def progress_bar(label: str, unit: str, given: Progress | None = None) -> Iterator[Progress]:
    """Yield the caller's own callback, or else a terminal bar that shows if work takes over 2 s."""
    if given is not None:
        yield given
        return
    # `disable=None` draws on a terminal only, and keeps logs and pipes clean.
    with tqdm(
        desc=label,
        unit=unit,
        unit_scale=unit == "B",
        delay=_BAR_DELAY_SECONDS,
        leave=False,
        disable=None,
    ) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total or None
            bar.update(done - bar.n)

        yield report
