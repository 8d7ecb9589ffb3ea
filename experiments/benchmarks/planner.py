"""A planner's large week: 4,000 orders in 40 families, read, scheduled and written by one command.

python experiments/benchmarks/planner.py
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import mipsched
from mipsched.files.tables.plans import savings, write_csv
from mipsched.files.tables.templates import template
from mipsched.files.tables.workbooks import write_workbook


def measured(folder: Path, *arguments: str) -> tuple[float, float, dict]:
    """Run the command and return its seconds, its peak memory in GB and its result."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "mipsched", *arguments, "--json"]
    with (folder / "result.json").open("w") as result:
        process = psutil.Popen(command, cwd=folder, stdout=result, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - began, peak / 2**30, json.loads((folder / "result.json").read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=4000)
    parser.add_argument("--families", type=int, default=40)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--threads", default=None)
    given = parser.parse_args()
    limits = ["--time-limit", str(given.time_limit), *(["--threads", given.threads] if given.threads else [])]
    sheets = template(given.orders, 1, given.families)
    flags = ["--start", str(sheets["Settings"].rows[0][1]), "--current-family", sheets["Settings"].rows[1][1]]
    commands = {
        "xlsx to xlsx": ["orders.xlsx", "--out", "plan.xlsx"],
        "CSV to HTML": ["orders.csv", "--setups", "changeovers.csv", *flags, "--out", "plan.html"],
    }
    print(f"Targets: {1.1 * given.time_limit + 5:g} s and 2 GB.\n")
    print("| Files | Seconds | Peak GB | Cost | Bound | By due date |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_workbook(folder / "orders.xlsx", sheets)
        write_csv(folder / "orders.csv", sheets["Orders"])
        write_csv(folder / "changeovers.csv", sheets["Changeovers"])
        instance = mipsched.read(folder / "orders.xlsx")
        measured(folder, "solve", "orders.xlsx", "--time-limit", "5")  # compiles, if that is still to do
        for name, arguments in commands.items():
            seconds, memory, result = measured(folder, "solve", *arguments, *limits)
            cost = mipsched.check(instance, folder / "result.json")
            saving = savings(instance, cost)["by due date"]
            print(f"| {name} | {seconds:.1f} | {memory:.2f} | {cost:.0f} | {result['bound']} | {saving} |")


if __name__ == "__main__":
    main()
