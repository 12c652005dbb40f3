"""Share a range of estimates among the cores.

The kernel releases the GIL and runs on a plain thread pool, because Numba's own fallback layer
for `parallel=True` aborts when two threads enter it.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import loky

from sstcore.basics import InputError

_One = TypeVar("_One")
_Other = TypeVar("_Other")
# The number of estimates that a thread takes at once lies between these.
_SMALLEST_SHARE = 1_000
_LARGEST_SHARE = 16_384


@cache
def core_count() -> int:
    """Count the cores that this process may use, within a container's quota too."""
    return int(loky.cpu_count())


def checked_threads(threads: int | None) -> int:
    """Check a caller's number of threads. None means one for each core."""
    if threads is None:
        return core_count()
    if not isinstance(threads, int) or threads < 1:
        raise InputError(f"threads must be a whole number of 1 or more, not {threads!r}.")
    return threads


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), thread_name_prefix="sstcore")


if hasattr(os, "register_at_fork"):
    # A forked child inherits the pool but none of its threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def _offer_to_pool(work: Callable[[], _One]) -> Future[_One]:
    """Offer work to another thread. A caller that can cancel the offer does the work itself."""
    try:
        return _pool().submit(work)
    except RuntimeError as error:
        # Python closes every pool when the main thread ends, though other threads may still fit.
        if "cannot schedule" not in str(error):
            raise
        return Future()


def run_in_shares(
    work: Callable[[int, int], None], count: int, threads: int, share: int | None = None
) -> None:
    """Call `work(begin, end)` over all of `range(count)`, on this thread and up to `threads`.

    Unless the size of a `share` is given, it suits the number of threads.
    """
    share = share or min(max(math.ceil(count / threads), _SMALLEST_SHARE), _LARGEST_SHARE)
    shares = range(0, count, share)
    unclaimed = iter(shares)

    def claim() -> None:
        for begin in unclaimed:
            work(begin, min(begin + share, count))

    helpers = [_offer_to_pool(claim) for _ in range(min(threads, len(shares)) - 1)]
    claim()
    for helper in helpers:
        # A helper still queued behind another caller's work has nothing left to do.
        if not helper.cancel():
            helper.result()


def side_by_side(one: Callable[[], _One], other: Callable[[], _Other]) -> tuple[_One, _Other]:
    """Do both, the other on a second thread if one is free."""
    helper = _offer_to_pool(other)
    first = one()
    second = other() if helper.cancel() else helper.result()
    return first, second
