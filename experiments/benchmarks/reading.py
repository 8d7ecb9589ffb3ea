"""Time and memory for reading 10,000 operations: from an item's routings, and as an export of 40 columns.

    python experiments/benchmarks/reading.py

Each is read in a process of its own, and its imports count.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from mipsched.planner.writing.templates import staged_template
from mipsched.planner.writing.workbooks import Sheet, write_workbook

READ = """
import resource, sys, time
began = time.perf_counter()
import mipsched
instance = mipsched.read(sys.argv[1])
seconds, megabytes = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(instance.size, "operations,", len(instance.warnings), "warnings,", end=" ")
print(f"{seconds:.1f} s ({time.process_time():.1f} s of CPU), {megabytes:.0f} MB")
"""


def as_export(sheets: dict[str, Sheet], columns: int) -> dict[str, Sheet]:
    """Return the same plant with a row for each operation, filled up with notes."""
    orders, routings, rows = sheets["Orders"], sheets["Routings"], []
    for order in orders.rows:
        rows += ([*order, *step[1:]] for step in routings.rows if step[0] == order[1])
    header = [*orders.header, *(title.replace("Run time", "Unit time") for title in routings.header[1:])]
    notes = range(columns - len(header))
    rows = [
        [*row, *(f"text {(k * 7 + n) % 90}" if n % 2 else k + n for n in notes)] for k, row in enumerate(rows)
    ]
    export = Sheet([*header, *(f"Note {n}" for n in notes)], rows)
    return {name: sheet for name, sheet in (sheets | {"Orders": export}).items() if name != "Routings"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tiny", action="store_true", help="only show that the script runs")
    tiny = parser.parse_args().tiny
    sheets = staged_template(3 if tiny else 3333, 1, 10)
    books = {"routings": sheets, "17 columns": as_export(sheets, 17), "40 columns": as_export(sheets, 40)}
    with tempfile.TemporaryDirectory() as folder:
        for label, book in list(books.items())[-1 if tiny else 0 :]:
            write_workbook(path := Path(folder) / "plant.xlsx", book)
            print(f"{label}:", end=" ", flush=True)
            subprocess.run([sys.executable, "-c", READ, path], check=True)


if __name__ == "__main__":
    main()
