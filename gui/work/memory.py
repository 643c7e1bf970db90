"""Keeping the window's memory near to what it really holds."""

import ctypes
import sys

_M_MMAP_THRESHOLD, _LARGE_BYTES = -3, 4_000_000


def return_large_arrays_when_freed() -> None:
    """Linux's allocator would keep them, apart for each thread, and each task has its own."""
    if sys.platform == "linux" and (configure := getattr(ctypes.CDLL(None), "mallopt", None)):
        configure(_M_MMAP_THRESHOLD, _LARGE_BYTES)
