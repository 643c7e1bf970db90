"""Atomic writes: after any failure, either the old file or the new one is there, whole."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from domain.data.problems import InputError
from storage.disk.access import copy_access
from storage.disk.locking import Lock, retry_while_held
from storage.disk.reading import refuse_existing

Content = bytes | Iterable[bytes]

LOCK_TIMEOUT = 30.0  # seconds for another writer to finish
_COMMIT = ".tables.commit"  # lists a folder's drafts; it is written once they are all on disk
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
    errno.ENOTDIR: "a file has the name of its folder. Choose another name",
}


def write_file(path: Path | str, content: Content, overwrite: bool = True) -> None:
    write_files({Path(path): content}, overwrite)


def write_files(contents: Mapping[Path, Content], overwrite: bool = True) -> None:
    """No file is replaced until all the new ones are on disk."""
    with ExitStack() as stack:
        new = {stack.enter_context(write_lock(p, overwrite)): contents[p] for p in contents}
        replace_files(new)


@contextmanager
def write_lock(path: Path, overwrite: bool = True) -> Iterator[Path]:
    """Lock out other writers, and turn OSError into a message. Yields `path`, links resolved."""
    try:
        target = Path(os.path.realpath(path))
        refuse_existing(path, overwrite)
        is_folder = target.is_dir()
        lock = Lock(target / ".tables.lock" if is_folder else beside(target, "lock"))
        if not lock.take(LOCK_TIMEOUT):
            raise InputError(f"{path} was not saved: another program is saving it. Try again.")
        try:
            refuse_existing(path, overwrite or is_folder)  # another writer may have made it
            yield target
        finally:
            lock.release()
    except OSError as error:
        reason = _REASONS.get(error.errno or 0) or error.strerror or error
        raise InputError(f"{path} was not saved: {reason}.") from error


def replace_files(contents: Mapping[Path, Content]) -> None:
    """The caller must hold `write_lock` for each file."""
    with _drafts(contents):
        for target in contents:
            _put_in_place(target)
            _flush_folder(target.parent)


def replace_in_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """The caller must hold `write_lock`. Files that `contents` does not name are kept."""
    if folder.exists():
        _replace_together(folder, contents)
        return
    draft = beside(folder, "saving")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir()
        for name, content in contents.items():
            _write_and_flush(draft / name, content)
        retry_while_held(lambda: draft.rename(folder))
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _flush_folder(folder.parent)


def pending_drafts(folder: Path) -> dict[Path, Path]:
    """After a save was killed between its renames: each file that is still old, with its draft.

    A file that someone has edited since then is left out, so that the edit is kept.
    """
    commit = folder / _COMMIT
    try:
        names, committed = commit.read_bytes().split(b"\0"), commit.stat().st_mtime_ns
    except OSError:
        return {}
    drafts = {draft.name: draft for draft in folder.glob(".*.saving")}
    return {
        target: draft
        for target in (folder / Path(os.fsdecode(name)).name for name in names)
        if (draft := drafts.get(beside(target, "saving").name))
        and not (target.exists() and target.stat().st_mtime_ns > committed)
    }


def _replace_together(folder: Path, contents: Mapping[str, bytes]) -> None:
    """The save is complete once the commit file exists. An error restores the old files."""
    commit = folder / _COMMIT
    _finish_killed_save(folder)
    new = {folder / name: content for name, content in contents.items()}
    with _drafts(new):
        old = {target: target.read_bytes() for target in new if target.exists()}
        replace_files({commit: b"\0".join(map(os.fsencode, contents))})
        try:
            for target in new:
                _put_in_place(target)
        except BaseException:  # such as Ctrl-C, or Windows when Excel holds one of the files
            for target in new:
                if beside(target, "saving").exists():
                    break
                if target in old:
                    replace_files({target: old[target]})
                else:
                    target.unlink()
            raise
        finally:
            _flush_folder(folder)
            retry_while_held(commit.unlink)


def _finish_killed_save(folder: Path) -> None:
    for target in pending_drafts(folder):
        _put_in_place(target)
    (folder / _COMMIT).unlink(missing_ok=True)
    _flush_folder(folder)


def _put_in_place(target: Path) -> None:
    retry_while_held(lambda: beside(target, "saving").replace(target))


@contextmanager
def _drafts(contents: Mapping[Path, Content]) -> Iterator[None]:
    """Write every draft before any file is replaced, so that a full disk changes nothing."""
    drafts = {target: beside(target, "saving") for target in contents}
    try:
        for target, draft in drafts.items():
            _refuse_read_only(target)
            draft.unlink(missing_ok=True)  # left by a save that was killed
            _write_and_flush(draft, contents[target], like=target)
        yield
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _refuse_read_only(target: Path) -> None:
    """A rename checks only the folder's permissions, so check the file's own here."""
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "Is a folder")
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "Read-only")


def _write_and_flush(path: Path, content: Content, like: Path | None = None) -> None:
    with path.open("xb") as file:
        if like is not None:
            with suppress(OSError):  # a new file, or a drive without permissions
                copy_access(like, path)
        file.writelines([content] if isinstance(content, bytes) else content)
        file.flush()
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot, and need not
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def beside(target: Path, purpose: str) -> Path:
    """The name of a hidden file next to `target`."""
    name = target.name
    if len(os.fsencode(name)) > 200:  # leave room within the longest name a disk allows
        name = sha256(os.fsencode(name)).hexdigest()
    return target.parent / f".{name}.{purpose}"
