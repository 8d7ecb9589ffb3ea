"""What the benchmarks share: known values, Markdown tables, and commands run with their cost measured."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple


def known_values(folder: Path) -> dict[str, int]:
    if not (folder / "known.csv").exists():
        return {}
    with (folder / "known.csv").open() as table:
        return {row["instance"]: int(row["value"]) for row in csv.DictReader(table)}


def header(title: str, *columns: str) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n| --- |" + " ---: |" * len(columns), flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def percent(share: float | None, signed: bool = False) -> str:
    return "-" if share is None else f"{share:+.2%}" if signed else f"{share:.2%}"


class Finished(NamedTuple):
    output: str
    status: int
    seconds: float
    gigabytes: float

    def checked(self) -> "Finished":
        if self.status:
            sys.exit(f"a command failed with status {self.status}: {self.output[:500]}")
        return self

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def measured(*command: object, send: tuple[float, int] | None = None) -> Finished:
    """Run Python with these arguments. `send` is a delay and a signal, from which the time then counts."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        process = subprocess.Popen(
            [sys.executable, *map(str, command)], stdout=output, stderr=subprocess.DEVNULL
        )
        if send:
            time.sleep(send[0])
            process.send_signal(send[1])
            began = time.monotonic()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.monotonic() - began
        output.seek(0)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Finished(output.read(), process.returncode, seconds, peak / 2**30)


def command(*arguments: object, send: tuple[float, int] | None = None) -> Finished:
    return measured("-m", "mipsched", *arguments, send=send)
