"""Taking turns with other programs at a file."""

import errno
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

HOLD_PATIENCE = 2.0  # seconds for a reader, such as a virus scanner, to let go
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)


def patiently(act: Callable[[], Result]) -> Result:
    """Windows will not replace or remove a file while anyone has it open, nor open it meanwhile."""
    deadline = time.monotonic() + HOLD_PATIENCE
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return act()
        time.sleep(0.02)
    return act()


class Lock:
    """The system's lock, which a killed process lets go of: a left-over file blocks nobody."""

    def __init__(self, path: Path) -> None:
        from filelock import FileLock

        self._path = path
        self._lock = FileLock(path, mode=0o666, thread_local=False, fallback_to_soft=False)

    def take(self, seconds: float = 0.0) -> bool:
        self._path.parent.stat()  # the library would create a folder that is missing
        try:
            if not self._lock.is_locked:
                patiently(lambda: self._lock.acquire(seconds, poll_interval=0.02))
        except TimeoutError:
            return False
        except OSError as error:
            if isinstance(error, PermissionError) and self._path.exists():
                self._path.unlink()  # a colleague's, which nobody else may open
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
