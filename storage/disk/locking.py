"""Locking a file, and waiting while another program holds it."""

import errno
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

HELD_FILE_TIMEOUT = 2.0  # seconds for a reader, such as a virus scanner, to let go
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)


def retry_while_held(act: Callable[[], Result]) -> Result:
    """Windows will not replace or remove a file while anyone has it open, nor open it meanwhile."""
    deadline = time.monotonic() + HELD_FILE_TIMEOUT
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return act()
        time.sleep(0.02)
    return act()


class Lock:
    """A lock of the operating system. It ends with its process, so a leftover file is harmless."""

    def __init__(self, path: Path) -> None:
        from filelock import FileLock

        self._path = path
        self._lock = FileLock(path, mode=0o666, thread_local=False, fallback_to_soft=False)

    def take(self, seconds: float = 0.0) -> bool:
        self._path.parent.stat()  # the library would create a folder that is missing
        try:
            if not self._lock.is_locked:
                retry_while_held(lambda: self._lock.acquire(seconds, poll_interval=0.02))
        except TimeoutError:
            return False
        except OSError as error:
            if isinstance(error, PermissionError) and self._path.exists():
                self._path.unlink()  # another user left it, and we may not open it
                return self.take(seconds)
            if error.errno not in _NO_LOCKS:  # on a drive without locks, go on rather than refuse
                raise
            with suppress(OSError):
                self._path.unlink()
        return True

    def release(self) -> None:
        if self._lock.is_locked and sys.platform != "win32":  # there the library removes it
            with suppress(OSError):
                self._path.unlink()
        self._lock.release()
