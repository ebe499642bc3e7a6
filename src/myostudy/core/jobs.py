"""Run independent jobs, usually one per subject: in this process, on local cores or on a Dask cluster.

Only environment variables choose where, so that the choice never invalidates a result.
"""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import TypeVar

import joblib
import numba
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from myostudy.core.cluster import run_on_cluster
from myostudy.core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def runs_here(total: int) -> bool:
    """Whether so many jobs would run in this process."""
    return not _scheduler() and min(_count_workers(), total) <= 1


def count_at_once(total: int) -> int:
    """How many of so many jobs are running or queued at a time. A cluster may take them all."""
    return total if _scheduler() else min(2 * _count_workers(), total)


def run_jobs(
    function: Callable[[Item], Result], items: Iterable[Item], *, total: int, description: str
) -> Iterator[Result]:
    """Yield ``function(item)`` for each item, as the jobs end. Only a few items are in memory at a time.

    ``total`` is the number of items and ``description`` names the work, both for the progress bar.
    With no description there is none.
    """
    jobs = (partial(on_one_thread, function, item) for item in items)
    if runs_here(total):
        results: Iterator[Result] = (job() for job in jobs)
    elif _scheduler():
        results = run_on_cluster(_scheduler(), jobs)
    else:
        results = _run_on_cores(_count_workers(), jobs)
    pause = 0.1 if sys.stderr.isatty() else 2
    yield from tqdm(results, description, total, unit="job", mininterval=pause, disable=not description)


def on_one_thread(function: Callable[[Item], Result], item: Item) -> Result:
    """More threads would add up in another order, and so change the last digits."""
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        with threadpool_limits(1):
            return function(item)
    finally:
        numba.set_num_threads(threads)


def _scheduler() -> str:
    return os.environ.get("MYOSTUDY_SCHEDULER", "").strip()


def _count_workers() -> int:
    text = os.environ.get("MYOSTUDY_WORKERS", "").strip()
    if not text:
        return joblib.cpu_count()
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"MYOSTUDY_WORKERS must be a whole number, at least 1, or unset; got {text!r}.")
    return int(text)


def _run_on_cores(workers: int, jobs: Iterable[Callable[[], Result]]) -> Iterator[Result]:
    # joblib replaces a worker that has grown, as one does with a large subject. No job is lost by that.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
    pool = joblib.Parallel(
        workers,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_follow_parent,
        initargs=(os.getpid(),),
    )
    try:
        yield from pool(joblib.delayed(job)() for job in jobs)
    except BrokenExecutor as error:
        raise InputError(
            "A worker process stopped, most often for lack of memory. Set MYOSTUDY_WORKERS below "
            f"{workers}; 1 runs the jobs in this process and shows any other cause."
        ) from error


def _follow_parent(parent: int) -> None:
    """End this worker if its parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # Windows keeps reporting a parent that has died, and may put a launcher in between.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
