"""Feeding members to an executor, only a little ahead of its workers."""

import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from typing import Any

from .._base.errors import InputError
from .._base.machine import cores
from .members import MemberResult, Task

_POLL = 0.1  # seconds between reports of progress while nothing arrives


def _is_dask_client(executor: object) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def check_executor(executor: Any) -> None:
    if _is_dask_client(executor) and executor.status in ("closing", "closed"):
        raise InputError("This Dask Client is closed. Call sweep inside its `with` block.")
    if not (executor is None or isinstance(executor, Executor) or _is_dask_client(executor)):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}. "
            "For four threads, give ThreadPoolExecutor(4); for a Dask cluster, Client(cluster)."
        )


def _most_waiting(executor: Any) -> int:
    """Return how many members may wait to be run or received. Dask's count while they run, too."""
    if _is_dask_client(executor):
        with suppress(Exception):  # a cluster that has gone shows in the members' own errors
            return 2 * max(sum(executor.nthreads().values()), 1)
    return 2 * cores()


def run_all(
    tasks: Iterable[tuple[int, Task]],
    executor: Any,
    receive: Callable[[int, MemberResult], None],
    tick: Callable[[], object],
) -> None:
    """Pass each member's outcome to `receive` as it arrives, and call `tick` often.

    Both are called in this thread. If either raises, or on Ctrl-C, the members in flight are
    abandoned. An executor that was given is left open.
    """
    flying: dict[Future[MemberResult], int] = {}
    abandoned = threading.Event()

    def stop_if_abandoned(fraction: float) -> None:
        if abandoned.is_set():
            raise InterruptedError("the sweep was stopped")

    def land() -> None:
        arrived = wait(flying, _POLL, FIRST_COMPLETED).done
        for future in sorted(arrived, key=flying.__getitem__):
            receive(flying.pop(future), _outcome(future))
            tick()
        if not arrived:
            tick()

    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores(), "plumewave"))
        if _is_dask_client(executor):
            # Dask would otherwise hash every member's arguments to look for repeats.
            pool = executor.get_executor(pure=False)
        progress = isinstance(pool, ThreadPoolExecutor) and stop_if_abandoned
        try:
            for index, task in tasks:
                while sum(not future.running() for future in flying) >= _most_waiting(executor):
                    land()
                flying[_submitted(pool, task, progress)] = index
            while flying:
                land()
        finally:
            for future in flying:
                future.cancel()
            abandoned.set()


def _submitted(pool: Executor, task: Task, progress: Any) -> Future[MemberResult]:
    try:
        return pool.submit(task.run, progress)
    except Exception as error:  # the executor has broken, or cannot send these arguments
        future: Future[MemberResult] = Future()
        future.set_exception(error)
        return future


def _outcome(future: Future[MemberResult]) -> MemberResult:
    try:
        return future.result()
    except Exception as error:
        return MemberResult.failure(error)
