"""How well a sweep uses two cores, and whether its memory grows with its members.

Run it on a quiet machine with two cores or more: ``python benchmarks/sweeps.py --members 1000``.
"""

import argparse
import math
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import psutil

import plumewave as pw

FREQUENCY = 0.01  # rad/s; a plume's fluid rises to its top in about π/N
COMMON: dict[str, Any] = {
    "ambient": pw.Ambient.linear(FREQUENCY),
    "duration": 10 * math.pi / FREQUENCY,
    "progress": False,
}
STORED = ("top_height", "radius", "velocity")  # 1.3 MB for each member
SPAWN = get_context("spawn")

Members = list[dict[str, Any]]


def steps(count: int) -> Members:
    """Return members whose buoyancy flux steps up by a factor of 2 to 8."""
    return [
        {"source": pw.Source(buoyancy_flux=pw.step(100, after))}
        for after in np.linspace(200, 800, count)
    ]


def plain_loop(members: Members) -> np.ndarray:
    return np.array([pw.simulate(**member, **COMMON).top_height.data for member in members])


def swept(members: Members, threads: int = 1) -> np.ndarray:
    with ThreadPoolExecutor(threads) as executor:
        runs = pw.sweep(members, executor=executor, variables="top_height", **COMMON)
    return runs.top_height.to_numpy()


def on_two_threads(count: int) -> tuple[float, np.ndarray]:
    members = steps(count)
    swept(steps(2))
    start = time.perf_counter()
    tops = swept(members, 2)
    return time.perf_counter() - start, tops


def in_two_processes(count: int, work: Callable[[Members], np.ndarray]) -> tuple[float, np.ndarray]:
    """Each does `work` on half the members. Starting them is not timed."""
    members = steps(count)
    with ProcessPoolExecutor(1, SPAWN) as one, ProcessPoolExecutor(1, SPAWN) as other:
        for process in (one, other):
            process.submit(work, steps(2)).result()
        start = time.perf_counter()
        halves = one.submit(work, members[::2]), other.submit(work, members[1::2])
        even, odd = (half.result() for half in halves)
        seconds = time.perf_counter() - start
    tops = np.empty((count, even.shape[1]))
    tops[::2], tops[1::2] = even, odd
    return seconds, tops


def stored(count: int) -> tuple[float, float]:
    """Return this process's peak resident memory in a sweep with a store, and the output, in MB."""
    process, finished, samples = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not finished.wait(0.005):
            samples[0] = max(samples[0], process.memory_info().rss)

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as threads:
        threading.Thread(target=watch, daemon=True).start()
        runs = pw.sweep(steps(count), executor=threads, variables=STORED, store=folder, **COMMON)
        finished.set()
    return samples[0] / 1e6, runs.nbytes / 1e6


def measure(members: int = 1000) -> dict[str, float]:
    """Compare threads with the faster use of processes, and memory with a tenth the members."""
    threads, tops = on_two_threads(members)
    looping, looped = in_two_processes(members, plain_loop)
    sweeping, _ = in_two_processes(members, swept)
    with ProcessPoolExecutor(1, SPAWN, max_tasks_per_child=1) as fresh:
        (few, _), (many, output) = fresh.map(stored, (max(members // 10, 1), members))
    return {
        "members": members,
        "seconds on two threads": threads,
        "seconds in two processes, looping": looping,
        "seconds in two processes, sweeping": sweeping,
        "threads over processes": threads / min(looping, sweeping),
        "values that differ": int(np.count_nonzero(tops != looped)),
        "peak MB with a tenth of the members": few,
        "peak MB with all the members": many,
        "MB of output": output,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=1000)
    for name, value in measure(parser.parse_args().members).items():
        print(f"{name:<38}{value:>10.4g}")
