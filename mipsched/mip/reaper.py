"""A scratch folder for a solver that runs as a program. Neither outlives us, however we end.

A small process waits on a pipe from us. Once that closes, it ends the programs that were started on
files in the folder, and deletes it. It imports nothing of ours, so it starts at once.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def programs_in(folder: str) -> list[Any]:
    """Return the processes whose command line names a file in the folder."""
    import psutil

    inside = str(Path(folder) / "_")[:-1]
    everyone = psutil.process_iter(["cmdline"])
    return [each for each in everyone if any(inside in word for word in each.info["cmdline"] or ())]


def signal_programs(folder: str, number: int | None = None) -> None:
    """Send those processes a signal, or else kill them."""
    import psutil

    for program in programs_in(folder):
        with suppress(psutil.Error, ValueError):
            for each in [program] if number else [*program.children(recursive=True), program]:
                each.send_signal(number) if number else each.kill()


@contextmanager
def solver_scratch() -> Iterator[str]:
    """Yield a new folder that the reaper watches."""
    from ..core.machine import APART

    folder = tempfile.mkdtemp(prefix="mipsched-")
    quiet = subprocess.DEVNULL
    reaper = subprocess.Popen(
        [sys.executable, "-P", __file__, folder], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet,
        **APART,
    )  # fmt: skip
    try:
        yield folder
    finally:
        _clear(folder)
        reaper.kill()
        reaper.communicate()


def _clear(folder: str) -> None:
    signal_programs(folder)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.read()
    _clear(sys.argv[1])
