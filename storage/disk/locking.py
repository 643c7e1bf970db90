"""Writers of one file take turns."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from domain.data.problems import InputError

LOCK_PATIENCE = 30.0  # seconds


@contextmanager
def locked(lock: Path, shown: Path) -> Iterator[None]:
    """The system's lock, which a killed process lets go of: a left-over file blocks nobody."""
    deadline = time.monotonic() + LOCK_PATIENCE
    while (handle := _try_lock(lock)) is None:
        if time.monotonic() > deadline:
            raise InputError(f"{shown} was not saved: another program is saving it. Try again.")
        time.sleep(0.02)
    try:
        yield
    finally:
        if sys.platform == "win32":  # removes only what nobody has open
            os.close(handle)
        with suppress(OSError):
            lock.unlink()
        if sys.platform != "win32":
            os.close(handle)


def _try_lock(lock: Path) -> int | None:
    is_anothers = lock.exists() and not os.access(lock, os.W_OK)  # a colleague's, on a shared drive
    handle = os.open(lock, (os.O_RDONLY if is_anothers else os.O_RDWR) | os.O_CREAT, 0o666)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(handle), lock.stat()):  # its last holder may have removed it
            return handle
    except (BlockingIOError, PermissionError, FileNotFoundError):
        pass
    except OSError:  # a drive without locks: better to save than to refuse
        return handle
    os.close(handle)
    return None
