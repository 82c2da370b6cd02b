"""Running tasks here, in local processes or on a Dask cluster. A task's fault is its own."""

import itertools
import logging
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from lib import __version__
from lib.messages import InputError
from lib.records.datasets import Unavailable

Task = Callable[[], Any]
_ALONE = threading.Lock()
# By default a Dask worker profiles itself, and hands memory back to the system after each small
# array, only to fault it in again. Both slow this work.
_LOCAL = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**27,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
}
_threads = cache(ThreadpoolController)


@dataclass(frozen=True)
class Fault:
    """Why a task gave no result."""

    cause: str
    unavailable: bool = False


def attempt(task: Task) -> Any:
    """A task's result, or its fault."""
    try:
        return task()
    except InputError as error:
        return Fault(str(error), isinstance(error, Unavailable))
    except Exception as error:  # one site's surprise must not cost the others their run
        return Fault(f"Unexpected {type(error).__name__}: {str(error)[-500:]}")


def _perform(task: Task, version: str) -> Any:
    if version != __version__:
        return Fault(
            f"A worker has stormpeaks {__version__}, not {version}. Install the same on all."
        )
    # Neither NetCDF nor the capture of warnings is safe in threads, and sums must keep one order.
    with _ALONE, _threads().limit(limits=1):
        return attempt(task)


def outcomes(
    tasks: Sequence[Task], jobs: int, scheduler: str | None
) -> Generator[tuple[int, Any], None, None]:
    """Each task's index and its result or fault, as they finish."""
    if not tasks or (scheduler is None and min(jobs, len(tasks)) == 1):
        yield from ((index, _perform(task, __version__)) for index, task in enumerate(tasks))
        return
    try:
        from dask import config, distributed
    except ImportError:
        raise InputError(
            '--jobs and --scheduler need Dask. In the checkout, run: pip install ".[dask]"'
        ) from None
    with ExitStack() as stack:
        if not scheduler:
            stack.enter_context(config.set(_LOCAL))
        place = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=min(jobs, len(tasks)),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(
                distributed.Client(place, timeout=20 if scheduler else 120, set_as_default=False)
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler} ({error}). Check --scheduler."
            ) from None
        yield from _on_cluster(client, tasks)


def _on_cluster(client: Any, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
    from dask.distributed import as_completed

    workers = len(client.nthreads())
    if not workers:
        print("The cluster has no workers yet. Waiting for one.", file=sys.stderr)
    waiting, running, places = enumerate(tasks), as_completed(loop=client.loop), {}

    def submit(count: int) -> None:
        for index, task in itertools.islice(waiting, count):
            future = client.submit(_perform, task, __version__, pure=False)
            places[future.key] = index
            running.add(future)

    submit(max(64, 4 * workers))  # enough to keep all busy, and few enough to hold in memory
    for future in running:
        if future.cancelled():
            raise InputError(
                "The scheduler was lost. Run the command again to finish what is missing."
            )
        yield places.pop(future.key), attempt(future.result)
        future.release()
        submit(1)
