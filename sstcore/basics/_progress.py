"""Reports on long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

# Called with how much is done and how much there is (0 if unknown).
Progress = Callable[[int, int], None]


def quiet(done: int, total: int) -> None:
    pass


@contextmanager
def progress_bar(label: str, unit: str, given: Progress | None = None) -> Iterator[Progress]:
    """Yield the caller's own callback, or else a terminal bar that shows if work takes over 2 s."""
    if given is not None:
        yield given
        return
    # `disable=None` draws on a terminal only, and keeps logs and pipes clean.
    style: dict[str, Any] = {"delay": 2, "leave": False, "disable": None}
    with tqdm(desc=label, unit=unit, unit_scale=unit == "B", **style) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total or None
            bar.update(done - bar.n)

        yield report
