"""Send jobs to a Dask cluster, and say plainly when it cannot run them."""

import asyncio
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from typing import Any
from uuid import uuid4

import cloudpickle

from myostudy.core.errors import InputError
from myostudy.core.source_code import digest_code

# Seconds to wait for the scheduler's answer, for a first worker, and for either once work has begun.
_PATIENCE = 5.0
_PATIENCE_FOR_WORKERS = 10.0
_PATIENCE_IN_MID_RUN = 60.0

_WORKERS_CODE = digest_code()
_OR_LOCALLY = "or unset MYOSTUDY_SCHEDULER to run on this machine."


def run_on_cluster(address: str, jobs: Iterable[Callable[[], Any]]) -> Iterator[Any]:
    """Yield each job's result in order, with at most two jobs for each worker sent ahead."""
    with closing(_Cluster(address)) as cluster:
        pending: deque[Any] = deque()
        for job in jobs:
            pending.append(cluster.submit(job))
            while len(pending) >= 2 * cluster.workers:
                yield cluster.result(pending.popleft())
        yield from map(cluster.result, pending)


class _Cluster:
    """A connection to the scheduler at ``address``, with ``workers`` threads to run jobs on.

    joblib's Dask backend leaves a job's input on one worker, where it is lost with that worker. Here the
    scheduler holds each job whole, and hands it to another.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self._code = digest_code()
        self._client = _connect(address)
        try:
            self._wait_for_workers(_PATIENCE_FOR_WORKERS)
        except BaseException:
            self.close()
            raise

    def submit(self, job: Callable[[], Any]) -> Any:
        import dask

        # As bytes, the job passes through the scheduler without making it import all that the job uses.
        packed = cloudpickle.dumps(job)
        # A subject's signals are a "large graph" to Dask, and are sent that way on purpose.
        quiet = {"distributed.admin.large-graph-warning-threshold": "1 TB"}
        with self._explain_lost_scheduler(), dask.config.set(quiet):
            return self._client.submit(
                _run_packed, packed, self._code, key=f"myostudy-{uuid4().hex}", pure=False
            )

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        while not future.done():
            with suppress(TimeoutError, CancelledError):
                future.exception(timeout=1)
            self._wait_for_workers(_PATIENCE_IN_MID_RUN)
        try:
            return future.result()
        except CancelledError as error:
            raise self._lost_scheduler() from error
        except KilledWorker as error:
            raise InputError(
                "One job ended every Dask worker that tried it, most often for lack of memory. "
                f"Raise the workers' --memory-limit, {_OR_LOCALLY}"
            ) from error

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_PATIENCE)

    def _wait_for_workers(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The Dask scheduler at {self._address} has had no workers for {seconds:g} s. "
                    f"Start some with `dask worker {self._address}`, {_OR_LOCALLY}"
                )
            time.sleep(0.1)
        self.workers = threads

    def _count_threads(self) -> int:
        with self._explain_lost_scheduler():
            return sum(self._client.nthreads(callback_timeout=_PATIENCE_IN_MID_RUN).values())

    @contextmanager
    def _explain_lost_scheduler(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost_scheduler()
        try:
            yield
        except OSError as error:
            raise self._lost_scheduler() from error

    def _lost_scheduler(self) -> InputError:
        return InputError(
            f"The Dask scheduler at {self._address} stopped answering. Restart it, {_OR_LOCALLY}"
        )


def _run_packed(job: bytes, code: str) -> Any:
    if code != _WORKERS_CODE:
        raise InputError(
            "A Dask worker has other myostudy code than this machine, and could give other results. "
            f"Give every worker this code and restart it, {_OR_LOCALLY}"
        )
    return pickle.loads(job)()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "MYOSTUDY_SCHEDULER is set, but Dask is not installed. Run `pip install -e '.[cluster]'` "
            f"in myostudy's checkout, {_OR_LOCALLY}"
        ) from None
    try:
        get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"MYOSTUDY_SCHEDULER must be an address such as tcp://127.0.0.1:8786; got {address!r}."
        ) from None
    try:
        # In a notebook, this thread already has an event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    # Dask takes another server's first bytes, such as its own dashboard's, for the size of a message.
    except (OSError, MemoryError, OverflowError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answered at {address} (MYOSTUDY_SCHEDULER) within {_PATIENCE:g} s. "
            f"Check the address that `dask scheduler` printed, {_OR_LOCALLY}"
        ) from error


async def _greet(address: str) -> None:
    """Shake hands or time out. A Client would wait for ever on a port that accepts and then stays silent."""
    from distributed import Security
    from distributed.comm import connect

    credentials = Security().get_connection_args("client")
    connection = await asyncio.wait_for(connect(address, _PATIENCE, **credentials), _PATIENCE)
    await connection.close()
