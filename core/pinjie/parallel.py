"""Runs long work on several processes, or on a Dask cluster, with the same results as one process gives."""

import collections
import contextlib
import functools
import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from pinjie import stopping
from pinjie.errors import PinjieError
from pinjie.progress import progress
from pinjie.threads import single_threaded

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

__all__ = ["run", "single_threaded"]

T = TypeVar("T")
R = TypeVar("R")

AHEAD = 4  # items that each worker may be ahead of the consumer
_IDLE_S = 300  # after which an unused worker ends
_CONNECT_S, _FIRST_WORKER_S = 10, 30


class _Pool(NamedTuple):
    executor: "Executor"
    width: int  # how many items it works on at once


_pool: ContextVar[_Pool | None] = ContextVar("pool", default=None)


@contextlib.contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Within this block, `run` uses `jobs` processes (-1 for every core), or the Dask scheduler at an address.

    The block's own arithmetic is `single_threaded`, as that of the workers is.
    """
    with open_pool(jobs, scheduler) as pool, single_threaded():
        token = _pool.set(pool)
        try:
            yield
        finally:
            _pool.reset(token)


def run(work: Callable[[T], R], items: Iterable[T], description: str, total: int | None = None) -> Iterator[R]:
    """`map(work, items)`, lazily and in order, with a progress bar. `work` and the items must be picklable."""
    if total is None and isinstance(items, list | tuple):
        total = len(items)
    is_trivial = total is not None and total < 2
    return progress(in_order(None if is_trivial else _pool.get(), work, items), description, total)


@contextlib.contextmanager
def open_pool(jobs: int, scheduler: str | None, *, fork: bool = False) -> Iterator[_Pool | None]:
    """Workers for `in_order`, or None for one job.

    With `fork`, they start with what this process has loaded, on Linux, which alone forks safely.
    """
    if scheduler:
        with _cluster(scheduler) as pool:
            yield pool
        return
    if jobs < 0:
        import joblib

        jobs = joblib.cpu_count()  # unlike the standard library, it heeds a container's quota
    if jobs == 1:
        yield None
    elif fork and sys.platform == "linux":
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        context = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(jobs, context, stopping.become_worker, (os.getpid(),)) as executor:
            yield _Pool(executor, jobs)
    else:
        yield _Pool(_fresh_processes(jobs), jobs)


def in_order(pool: _Pool | None, work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """`map(work, items)` on a pool. Only a few items are ever ahead of the consumer."""
    if pool is None:
        yield from map(single_threaded()(work), items)
        return
    from concurrent.futures import BrokenExecutor

    waiting: collections.deque[Future[R]] = collections.deque()
    try:
        for item in items:
            with stopping.held():  # this is where workers start
                waiting.append(pool.executor.submit(_in_worker, work, item))
            if len(waiting) > AHEAD * pool.width:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenExecutor as error:
        _fresh_processes.cache_clear()
        raise PinjieError("a worker process was killed, perhaps for want of memory. Try --jobs 1.") from error
    finally:
        for future in waiting:
            future.cancel()


@functools.lru_cache(maxsize=1)
def _fresh_processes(jobs: int) -> "Executor":
    """They start with the first item and are kept for later work, since each takes a moment to import numpy."""
    from multiprocessing import resource_tracker

    from joblib.externals import loky

    one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with stopping.held():  # two helpers that free semaphores start here, and SIGHUP must not kill them
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # to start it releases held signals, so it cannot wait for the workers
        return loky.ProcessPoolExecutor(
            jobs, timeout=_IDLE_S, initializer=stopping.become_worker, initargs=(os.getpid(),), env=one_thread
        )


@contextlib.contextmanager
def _cluster(scheduler: str) -> Iterator[_Pool]:
    try:
        from distributed import Client
    except ImportError as error:
        raise PinjieError('--scheduler needs the dask extra: pip install ".[dask]"') from error
    try:
        client = Client(scheduler, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise PinjieError(f"no Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError as error:
            raise PinjieError(f"the Dask scheduler at {scheduler} has no workers: run `dask worker`") from error
        yield _Pool(client.get_executor(pure=False), sum(client.nthreads().values()))


def _in_worker(work: Callable[[T], R], item: T) -> R:
    from concurrent.futures import BrokenExecutor

    try:
        with stopping.stoppable_item(), single_threaded():
            return work(item)
    except stopping.Stopped:
        raise BrokenExecutor("the worker was told to stop") from None
