"""Threads that take turns at Python, and overlap in long compiled calls.

NumPy lets go of the GIL in every operation on a few hundred numbers. Two threads that are both
setting up a run would hand it to and fro dozens of times, and a core idles at each.

A turn guards nothing, so a thread that has waited long goes on without it. Long work in NumPy then
still overlaps, and no other lock can make a deadlock with this one.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE = 0.02  # s
_turn, _own = threading.Lock(), threading.local()


@contextmanager
def turn(*, is_taken: bool = True) -> Iterator[None]:
    """Have the turn meanwhile, or else let any other thread have it."""
    had = getattr(_own, "wants", False)
    _want(is_taken)
    try:
        yield
    finally:
        _want(had)


def _want(wants: bool) -> None:
    if getattr(_own, "has", False):
        _own.has = False
        _turn.release()
    _own.wants = wants
    _own.has = wants and _turn.acquire(timeout=_PATIENCE)
