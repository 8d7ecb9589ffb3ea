"""The cores and the memory that this process may use."""

import os
from pathlib import Path

from .errors import Refusal

_CONTAINER_MEMORY = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory() -> int:
    """Return the bytes available, within any container or address-space limit."""
    import psutil

    limits = [psutil.virtual_memory().available]
    for path in map(Path, _CONTAINER_MEMORY):
        if path.is_file() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
            limits.append(address_space - process.memory_info().vms)
    return min(limits)


def require_memory(size: float, what: str, way_out: str) -> None:
    """Refuse work of `size` bytes before it is tried, if it cannot fit."""
    if size > 2**27 and size > (free := free_memory()):
        raise Refusal(
            f"{what} would need about {size / 2**30:,.1f} GB of memory, "
            f"and {free / 2**30:,.1f} GB is free. {way_out}"
        )
