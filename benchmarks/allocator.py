"""Giving NumPy and PyClaw the allocator that suits them."""

import ctypes
import platform

# The parameters of mallopt, from <malloc.h>.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def tune() -> bool:
    """Stop glibc handing large temporary arrays back to the system, and say whether it obeyed.

    The page faults would cost NumPy and PyClaw about half their speed. This is the same as starting
    the process with MALLOC_TRIM_THRESHOLD_=1000000000 and MALLOC_MMAP_THRESHOLD_=30000000.
    """
    if platform.libc_ver()[0] != "glibc":
        return False
    mallopt = ctypes.CDLL(None).mallopt
    return bool(mallopt(_TRIM_THRESHOLD, 1_000_000_000) and mallopt(_MMAP_THRESHOLD, 30_000_000))
