"""Run independent tasks on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import psutil
from loky import ProcessPoolExecutor

from sstcore.basics import InputError
from sstcore.fitting import warm_up
from sstcore.fitting.estimates import core_count

Result = TypeVar("Result")

# Starting processes takes seconds, which fewer tasks than this would not repay.
_TASKS_WORTH_PROCESSES = 30
# How long to wait for a result before checking that the cluster has workers.
PATIENCE_SECONDS = 10.0
# How long a scheduler has to answer.
_CONNECTION_SECONDS = 10
# So many tasks are handed out for each that can run, so that a worker has its next one ready.
_TASKS_IN_FLIGHT_PER_WORKER = 2


class _Pool(NamedTuple):
    """An executor, and a way to ask how many tasks it can run at once."""

    executor: Executor
    capacity: Callable[[], int]


@dataclass(frozen=True)
class Workers:
    """Where tasks are run: on this machine's cores, or on a cluster.

    Attributes
    ----------
    jobs
        How many cores to use, or None for all.
    scheduler
        The address of a Dask cluster to use instead.
    fits
        Whether the tasks need the compiled fit.
    """

    jobs: int | None = None
    scheduler: str | None = None
    fits: bool = True

    def __post_init__(self) -> None:
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise InputError(f"jobs must be a whole number of 1 or more, not {self.jobs!r}.")

    def run(self, tasks: Iterable[Callable[[], Result]], count: int) -> Generator[Result]:
        """Yield the results in order. Few are in flight, so memory does not grow with `count`."""
        if self.jobs == 1 and not self.scheduler:
            for task in tasks:
                yield task()
            return
        pending: deque[Future[Result]] = deque()
        pool_context = _cluster_pool(self.scheduler) if self.scheduler else self._local_pool(count)
        with pool_context as pool:
            try:
                for task in tasks:
                    pending.append(pool.executor.submit(task))
                    if len(pending) > _TASKS_IN_FLIGHT_PER_WORKER * max(pool.capacity(), 1):
                        yield self._result(pending.popleft(), pool)
                while pending:
                    yield self._result(pending.popleft(), pool)
            except BrokenExecutor:
                raise InputError(
                    "A worker process died, perhaps for lack of memory. Run again with fewer "
                    "--jobs."
                ) from None
            finally:
                for future in pending:
                    future.cancel()

    def _result(self, future: Future[Result], pool: _Pool) -> Result:
        """Wait for a result, and give up if a cluster is still without workers after a while."""
        while self.scheduler and not wait([future], PATIENCE_SECONDS).done:
            if not pool.capacity():
                raise InputError(
                    f"The Dask scheduler at {self.scheduler} has no workers. Start some with: "
                    f"dask worker {self.scheduler}"
                )
        return future.result()

    @contextmanager
    def _local_pool(self, count: int) -> Iterator[_Pool]:
        """Start threads for a few tasks, or processes for many."""
        jobs = self.jobs or core_count()
        if self.fits:
            # Compile here, or every process would do it at once.
            warm_up()
        if count < _TASKS_WORTH_PROCESSES:
            with ThreadPoolExecutor(jobs) as threads:
                yield _Pool(threads, lambda: jobs)
            return
        # Unlike the standard pool, loky needs no `__main__` guard in the caller's script.
        processes = ProcessPoolExecutor(jobs, initializer=_follow_parent, initargs=(os.getpid(),))
        try:
            yield _Pool(processes, lambda: jobs)
        finally:
            processes.shutdown(kill_workers=True)


def _follow_parent(parent_id: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        while psutil.pid_exists(parent_id):
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _cluster_pool(address: str) -> Iterator[_Pool]:
    """Connect to a Dask cluster, turning its failures into an `InputError`."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In drifter-sst's folder, run: pip install '.[dask]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Check the address.") from None
    try:
        with client:
            yield _Pool(client.get_executor(pure=False), lambda: sum(client.nthreads().values()))
    except (KilledWorker, CancelledError) as error:
        raise InputError(
            f"The cluster could not finish the work ({type(error).__name__}). Run again to resume."
        ) from None
