"""Feeding members to an executor, only a little ahead of its workers."""

import queue
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any

from .._errors import InputError
from .._machine import cores
from .members import Outcome, Task

_PER_WORKER = 2  # members in flight: one running, and one ready to follow it
_UNKNOWN_WORKERS = 32  # assumed of an executor that does not tell
_POLL = 0.1  # seconds between reports of progress while nothing arrives
_RECOUNT = 2.0  # seconds between counts of the workers, since a cluster may grow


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


def _workers(executor: Any) -> int:
    if _is_dask_client(executor):
        return max(sum(executor.nthreads().values()), 1)
    return getattr(executor, "_max_workers", None) or _UNKNOWN_WORKERS


def run_all(
    tasks: Iterable[tuple[int, Task]],
    executor: Any,
    receive: Callable[[int, Outcome], None],
    tick: Callable[[], None],
    *,
    may_batch: bool,
) -> None:
    """Pass each member's outcome to `receive` as it arrives, and call `tick` often.

    Both are called in this thread. If either raises, or on Ctrl-C, the members in flight are
    abandoned. An executor that was given is left open. If `may_batch`, the outcomes of quick
    members may wait in memory for a moment.
    """
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(cores(), "plumewave"))
        flight = _Flight(executor, may_batch)
        stack.callback(flight.abandon)
        for index, task in tasks:
            while flight.is_full():
                flight.let_gather()
                flight.land(receive)
                tick()
            flight.launch(index, task)
        while flight.members:
            flight.land(receive)
            tick()


class _Flight:
    """The members that have been submitted and not yet received."""

    def __init__(self, executor: Any, may_batch: bool) -> None:
        self.members: dict[Future[Outcome], int] = {}
        self._given = executor
        # Dask would otherwise hash every member's arguments to look for repeats.
        self._executor = (
            executor.get_executor(pure=False) if _is_dask_client(executor) else executor
        )
        self._arrivals: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._abandoned = threading.Event()
        self._in_process = isinstance(executor, ThreadPoolExecutor)
        self._batches = may_batch and self._in_process
        self._limit, self._recount_at = _PER_WORKER, 0.0
        self._landed_at: deque[float] = deque()  # over the last two polls

    def is_full(self) -> bool:
        if time.monotonic() >= self._recount_at:
            self._recount_at = time.monotonic() + _RECOUNT
            # A cluster that has gone shows in the members' own errors.
            with suppress(Exception):
                self._limit = _PER_WORKER * _workers(self._given)
        return len(self.members) >= self._limit + self._spare()

    def _spare(self) -> int:
        """Return how many more members keep the other threads busy while this one sleeps."""
        while self._landed_at and self._landed_at[0] < time.monotonic() - 2 * _POLL:
            self._landed_at.popleft()
        return len(self._landed_at) if self._batches else 0

    def let_gather(self) -> None:
        """Take quick members in batches: each wake-up takes the GIL and a core from the others."""
        if self._spare() >= self._limit and self._arrivals.empty():
            # The spare members will take about as long as those that landed did.
            time.sleep((time.monotonic() - self._landed_at[0]) / 2)

    def launch(self, index: int, task: Task) -> None:
        try:
            future = self._executor.submit(task.run, self._in_process and self._stop_if_abandoned)
        except Exception as error:  # the executor has broken, or cannot send these arguments
            future = Future()
            future.set_exception(error)
        self.members[future] = index
        future.add_done_callback(self._arrivals.put)

    def land(self, receive: Callable[[int, Outcome], None]) -> None:
        try:
            future = self._arrivals.get(timeout=_POLL)
        except queue.Empty:
            return
        try:
            outcome = future.result()
        except Exception as error:
            outcome = Outcome.failure(error)
        receive(self.members.pop(future), outcome)
        self._landed_at.append(time.monotonic())

    def abandon(self) -> None:
        for future in self.members:
            future.cancel()
        self._abandoned.set()

    def _stop_if_abandoned(self, fraction: float) -> None:
        if self._abandoned.is_set():
            raise InterruptedError("the sweep was stopped")
