"""Runs long work on several processes, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

from pinjie.errors import PinjieError
from pinjie.progress import progress

T = TypeVar("T")
R = TypeVar("R")

_jobs: ContextVar[int] = ContextVar("jobs", default=1)


@contextlib.contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Within this block, `run` uses `jobs` processes (-1 for every core), or the Dask scheduler at an address."""
    with contextlib.ExitStack() as stack:
        if scheduler:
            import joblib

            try:
                from distributed import Client
            except ImportError as error:
                raise PinjieError("--scheduler needs the dask extra: pip install '.[dask]'") from error
            try:
                stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise PinjieError(f"no Dask scheduler answers at {scheduler}: {error}") from error
            stack.enter_context(joblib.parallel_config(backend="dask"))
        stack.callback(_jobs.reset, _jobs.set(-1 if scheduler else jobs))
        yield


def run(work: Callable[[T], R], items: Iterable[T], description: str, total: int | None = None) -> Iterator[R]:
    """`map(work, items)`, lazily and in order, with a progress bar. `work` and the items must be picklable."""
    if total is None and isinstance(items, list | tuple):
        total = len(items)
    if _jobs.get() == 1:
        return progress(map(work, items), description, total)
    import joblib

    results = joblib.Parallel(_jobs.get(), return_as="generator")(joblib.delayed(work)(item) for item in items)
    return progress(results, description, total)
