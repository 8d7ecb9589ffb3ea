"""The cores and the memory that this process may use, and what differs between systems."""

import ctypes
import math
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .errors import Refusal

_CGROUPS, _MEMBERSHIPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")

APART: dict[str, Any] = {
    "start_new_session": os.name != "nt",
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
"""Arguments of `Popen` for a helper that the terminal's Ctrl-C must not reach."""


def is_alive(process: Any) -> bool:
    """Say whether a `psutil.Process` still runs."""
    import psutil

    try:
        # Windows has no zombies, and is slow to give a status.
        return bool(process.is_running() and (os.name == "nt" or process.status() != psutil.STATUS_ZOMBIE))
    except psutil.Error:
        return False


def missing_runtime() -> str | None:
    """On a Windows that lacks the C++ runtime of Numba and OR-Tools, return how to get it."""
    if sys.platform == "win32":
        try:
            ctypes.WinDLL("msvcp140.dll")
        except OSError:
            return (
                "Windows lacks MSVCP140.dll, which the solvers need. Install the Microsoft Visual C++ "
                "Redistributable for x64, for example with: winget install Microsoft.VCRedist.2015+.x64"
            )
    return None


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and those above it, whose limits all hold."""
    for membership in _words(_MEMBERSHIPS):
        _, controllers, path = [*membership.split(":", 2), "", ""][:3]
        if not controllers or controller in controllers.split(","):
            root = _CGROUPS / controller if controllers else _CGROUPS
            inside = Path(path.lstrip("/"))
            yield from (root / folder for folder in (inside, *inside.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except (OSError, ValueError):
        return []


def _numbers(*paths: Path) -> list[int]:
    """Return what these files hold, less the `max` or -1 that stands for no limit."""
    return [int(word) for path in paths for word in _words(path) if word.isdigit()]


def cores() -> int:
    """Return the cores that this process can keep busy, within its affinity and any container's quota."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2 and all(quota):
            limits.append(math.ceil(quota[0] / quota[1]))
    return min(limits)


def free_memory() -> int:
    """Return the bytes available, within what is left of any container's or address-space limit."""
    import psutil

    limits = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        for limit in _numbers(group / "memory.max", group / "memory.limit_in_bytes"):
            used = sum(_numbers(group / "memory.current", group / "memory.usage_in_bytes"))
            words = _words(group / "memory.stat")
            counts = dict(zip(words[::2], words[1::2], strict=False))
            # Cached files count as used, but give way to a program that needs the room.
            cached = (
                counts.get(f"total_{kind}", counts.get(kind, 0)) for kind in ("inactive_file", "active_file")
            )
            limits.append(max(0, limit - max(0, used - sum(map(int, cached)))))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
            limits.append(address_space - process.memory_info().vms)
    return min(limits)


def sizes_that_fit(sizes: Sequence[int], bytes_each: int) -> list[int]:
    """Return the first of these sizes, and the others if that many items fit into the free memory."""
    return [sizes[0], *(size for size in sizes[1:] if size * bytes_each < free_memory())]


def require_memory(size: float, what: str, way_out: str) -> None:
    """Refuse work of `size` bytes before it is tried, if it cannot fit."""
    if size > 2**27 and size > (free := free_memory()):
        raise Refusal(
            f"{what} would need about {size / 2**30:,.1f} GB of memory, "
            f"and {free / 2**30:,.1f} GB is free. {way_out}"
        )
