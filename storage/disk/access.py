"""Giving a new file the owner and the permissions of the file that it replaces."""

import os
import shutil
import struct
import sys
from contextlib import suppress
from pathlib import Path

# A POSIX access list, as Linux keeps it: a version, then entries of (tag, rights, id).
_LIST, _VERSION, _ENTRY, _NO_ID = "system.posix_acl_access", struct.pack("<I", 2), "<HHI", 2**32 - 1
_OWNER, _USER, _OWNING_GROUP, _GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32


def copy_access(old: Path, new: Path) -> None:
    """Copy as much as the drive allows. Raises OSError if there is no old file."""
    was = old.stat()
    if sys.platform == "win32":
        import ctypes

        security, size = ctypes.windll.advapi32, ctypes.c_ulong()
        for part in (4, 2, 1):  # the access list, the group, the owner
            buffer = ctypes.create_string_buffer(2**17)
            if security.GetFileSecurityW(str(old), part, buffer, len(buffer), ctypes.byref(size)):
                security.SetFileSecurityW(str(new), part, buffer)
    else:
        for user, group in ((-1, was.st_gid), (was.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, user, group)
        with suppress(OSError):
            shutil.copystat(old, new)
        if sys.platform == "linux":
            os.setxattr(new, _LIST, _access_list(old, was, new.stat()))


def _access_list(old: Path, was: os.stat_result, now: os.stat_result) -> bytes:
    """Only the superuser may change an owner. Others add the former owner to the list."""
    owner, mask, others = (was.st_mode >> shift & 7 for shift in (6, 3, 0))
    rights = {(_OWNER, _NO_ID): owner, (_OWNING_GROUP, _NO_ID): mask, (_OTHERS, _NO_ID): others}
    with suppress(OSError):
        entries = struct.iter_unpack(_ENTRY, os.getxattr(old, _LIST)[4:])
        rights = {(tag, who): may for tag, may, who in entries}
    if (now.st_uid, now.st_gid) != (was.st_uid, was.st_gid):
        rights |= {key: may & mask for key, may in rights.items() if _OWNER < key[0] < _MASK}
        rights |= {(_USER, was.st_uid): owner, (_MASK, _NO_ID): mask | owner}
        if now.st_gid != was.st_gid:
            rights[_GROUP, was.st_gid] = rights[_OWNING_GROUP, _NO_ID]
            rights[_OWNING_GROUP, _NO_ID] = others
    packed = (struct.pack(_ENTRY, tag, may, who) for (tag, who), may in sorted(rights.items()))
    return _VERSION + b"".join(packed)
