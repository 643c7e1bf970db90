"""Ends a worker and every process that it started, even if its parent is killed outright.

A worker inside an LP solve holds the GIL and cannot notice anything, so the operating system does
the work: through a process group with a watcher on POSIX, and a job object on Windows.
"""

import os
import subprocess
import sys
from typing import Any

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _EXTENDED_LIMITS, _KILL_ON_CLOSE, _SET_QUOTA_AND_TERMINATE = 9, 0x2000, 0x0101

    def as_new_tree(handle: int) -> dict[str, Any]:
        """Return Popen's options for a process that inherits one handle and ignores Ctrl-C."""
        os.set_handle_inheritable(handle, True)
        return {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW,
        }

    class ProcessTree:
        def __init__(self, pid: int) -> None:
            self._kernel = kernel = ctypes.WinDLL("kernel32")
            kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = wintypes.HANDLE
            self._job = wintypes.HANDLE(kernel.CreateJobObjectW(None, None))
            # This is JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose flags follow two 64-bit times.
            limits = (wintypes.DWORD * (36 if sys.maxsize > 2**32 else 28))()
            limits[4] = _KILL_ON_CLOSE
            kernel.SetInformationJobObject(
                self._job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits)
            )
            process = wintypes.HANDLE(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
            kernel.AssignProcessToJobObject(self._job, process)
            kernel.CloseHandle(process)

        def end(self) -> None:
            self._kernel.CloseHandle(self._job)

else:
    import contextlib
    import signal

    # `read` returns when the other end of its pipe closes, as it does when the parent dies.
    _WATCH = 'read line; kill -s KILL -- "-$1"'

    def as_new_tree(handle: int) -> dict[str, Any]:
        return {"pass_fds": [handle], "start_new_session": True}

    class ProcessTree:
        def __init__(self, pid: int) -> None:
            self._pid = pid
            self._watcher = subprocess.Popen(
                ["/bin/sh", "-c", _WATCH, "chainplan-watcher", str(pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

        def end(self) -> None:
            self._watcher.kill()
            self._watcher.communicate()
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._pid, signal.SIGKILL)
