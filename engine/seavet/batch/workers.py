"""Where jobs run: on this machine's cores, or on a Dask cluster. Results come in order."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from seavet.batch.jobs import Product, Task, run_task
from seavet.core.errors import InputError

Products = Generator[Product, None, None]
Runner = Callable[[Sequence[Task]], Products]

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKER_SECONDS = 30
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_DIED = "Its worker process died, and so did the next. It may need more memory than there is."


@contextmanager
def runner(scheduler: str | None = None, workers: int | None = None) -> Iterator[Runner]:
    if scheduler is None:
        yield partial(_locally, workers=workers or _cores())
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("`scheduler=` needs Dask: pip install 'seavet[cluster]'.") from None
    try:
        get_address_host_port(scheduler)  # a client with a malformed address cannot be closed
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler} ({error}). Check the address, "
            "or leave out `scheduler=` to use this machine's cores."
        ) from None
    with client:
        yield partial(_on_cluster, client)


def _locally(jobs: Sequence[Task], workers: int) -> Products:
    if workers == 1 or len(jobs) <= 1:
        yield from map(run_task, jobs)
        return
    waiting = deque(jobs)
    while waiting:
        try:
            with _pool(min(workers, len(waiting))) as pool:
                futures = (_submit(pool, job) for job in list(waiting))
                for future in _ahead(futures, 2 * workers):
                    product = future.result()
                    waiting.popleft()
                    yield product
        except BrokenProcessPool:
            # Any job in flight may be to blame. Alone, the next one either passes or shows it.
            yield _alone(waiting.popleft())


def _alone(job: Task) -> Product:
    try:
        with _pool(1) as pool:
            return _submit(pool, job).result()
    except BrokenProcessPool:
        return Product(failure=_DIED)


def _submit(pool: ProcessPoolExecutor, job: Task) -> Future[Product]:
    """This may start a worker, which inherits the mask and so is deaf to Ctrl-C as it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        return pool.submit(run_task, job)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return pool.submit(run_task, job)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    # There is a process for each core already, so threads inside them would only compete.
    added = [name for name in _THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        for name in added:
            del os.environ[name]


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _on_cluster(client: Any, jobs: Sequence[Task]) -> Products:
    """The scheduler itself gives the jobs of a lost worker to another."""
    from distributed import KilledWorker

    try:
        futures = (client.submit(run_task, job, pure=False) for job in jobs)
        for future in _ahead(futures, 4 * max(4, sum(client.nthreads().values()))):
            try:
                yield _result(client, future)
            except KilledWorker:
                yield Product(failure=_DIED)
    except InputError:
        raise
    except Exception as error:  # run_task raises nothing, so this is the cluster's own trouble
        raise InputError(
            f"The cluster failed ({type(error).__name__}: {error}). Check that it has workers with "
            "this version of seavet, and run the batch again: what is done is kept."
        ) from error


def _result(client: Any, future: Any) -> Product:
    """Dask would wait for ever on a cluster that has no workers, or has lost its last."""
    last_seen = time.monotonic()
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=1)
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _WAIT_FOR_WORKER_SECONDS:
            raise InputError(
                f"The cluster has had no workers for {_WAIT_FOR_WORKER_SECONDS} s. Start some, or "
                "leave out `scheduler=`, and run the batch again: what is done is kept."
            )


def _ahead(submitted: Iterator[Any], window: int) -> Iterator[Any]:
    """Futures in order. Few are in flight at once, so results cannot pile up in memory."""
    futures = deque(islice(submitted, window))
    while futures:
        yield futures.popleft()
        futures.extend(islice(submitted, 1))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
