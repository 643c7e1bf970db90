"""How much memory ChainPlan may use on this machine."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

_SHARE = 0.85  # of the machine's memory; the system and other programs need the rest


@cache
def usable_bytes() -> float:
    """It does not depend on what is free just now, so a chain that fits today fits tomorrow."""
    return float(min([_SHARE * psutil.virtual_memory().total, *_limits()]))


def gigabytes(size: float) -> str:
    return f"{size / 1e9:,.{int(size < 1e11)}f} GB"


def _limits() -> Iterator[float]:
    if sys.platform == "linux":
        process = psutil.Process()
        if (most := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            taken = process.memory_info()
            yield most - (taken.vms - taken.rss)  # libraries reserve addresses that they never use
        yield from cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))


def cgroup_limits(membership: Path, root: Path) -> Iterator[int]:
    """The limits of the process's control groups and their parents, as in a container."""
    with suppress(OSError, ValueError):
        for line in membership.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                group = PurePosixPath(path.lstrip("/"))
                for folder in (group, *group.parents):
                    with suppress(OSError, ValueError):  # without a limit, it says "max"
                        yield int((root / controllers / folder / name).read_text())
