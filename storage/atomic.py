"""Writing so that the old file or the new one is there, whole, whatever happens."""

import errno
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from domain.problems import InputError

LOCK_PATIENCE = 30.0  # seconds
_NO_ROOM = "the disk is full. Free some space, or save somewhere else"
_READ_ONLY = "it or its folder is read-only, or another program holds it open. Save somewhere else"
_REASONS = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: _NO_ROOM,
    errno.EFBIG: _NO_ROOM,
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EROFS: _READ_ONLY,
    errno.ENOENT: "its folder does not exist. Create the folder, or save somewhere else",
    errno.EISDIR: "a folder has that name. Choose another name",
    errno.ENOTDIR: "a file stands where its folder should be. Choose another name",
}


def write_file(path: Path | str, content: bytes) -> None:
    with sole_writer(Path(path)) as target:
        replace_file(target, content)


@contextmanager
def sole_writer(path: Path) -> Iterator[Path]:
    """Keep other writers from `path`, and put failures into words. Yields where links lead."""
    try:
        target = Path(os.path.realpath(path))
        lock = target / ".tables.lock" if target.is_dir() else _beside(target, "lock")
        with _locked(lock, path):
            yield target
    except OSError as error:
        reason = _REASONS.get(error.errno or 0) or error.strerror or error
        raise InputError(f"{path} was not saved: {reason}.") from error


def replace_file(target: Path, content: bytes) -> None:
    """For the sole writer of `target`."""
    _replace_together({target: content})


def replace_in_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """For the sole writer of `folder`. Files that `contents` does not name stay."""
    if folder.exists():
        _replace_together({folder / name: content for name, content in contents.items()})
        return
    draft = _beside(folder, "saving")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir()
        for name, content in contents.items():
            _write_through(draft / name, content)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _flush_folder(folder.parent)


def _replace_together(contents: Mapping[Path, bytes]) -> None:
    """All is on disk before the first file changes, so a full disk changes none."""
    drafts = {target: _beside(target, "saving") for target in contents}
    try:
        for target, draft in drafts.items():
            _refuse_read_only(target)
            draft.unlink(missing_ok=True)  # left by a save that was killed
            _write_through(draft, contents[target], like=target)
        for target, draft in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for folder in {target.parent for target in contents}:
        _flush_folder(folder)


def _refuse_read_only(target: Path) -> None:
    """Renaming over a file asks only its folder, and would get round the file's protection."""
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "Is a folder")
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "Read-only")


def _write_through(path: Path, content: bytes, like: Path | None = None) -> None:
    with path.open("xb") as file:
        if like is not None:
            with suppress(OSError):  # a new file, or a drive without permissions
                old = like.stat()
                path.chmod(stat.S_IMODE(old.st_mode))
                if sys.platform != "win32":
                    os.chown(path, -1, old.st_gid)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot, and need not
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _beside(target: Path, purpose: str) -> Path:
    name = target.name
    if len(os.fsencode(name)) > 200:  # leave room within the longest name a disk allows
        name = sha256(os.fsencode(name)).hexdigest()
    return target.parent / f".{name}.{purpose}"


@contextmanager
def _locked(lock: Path, shown: Path) -> Iterator[None]:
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
