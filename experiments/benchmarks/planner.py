"""A planner's large week: 4,000 orders in 40 families, read, scheduled and written by one command.

python experiments/benchmarks/planner.py
"""

import argparse
import tempfile
from contextlib import chdir
from pathlib import Path

from harness import command

import mipsched
from mipsched.files.tables.plans import savings, write_csv
from mipsched.files.tables.templates import template
from mipsched.files.tables.workbooks import write_workbook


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
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        folder = Path(scratch)
        write_workbook(folder / "orders.xlsx", sheets)
        write_csv(folder / "orders.csv", sheets["Orders"])
        write_csv(folder / "changeovers.csv", sheets["Changeovers"])
        instance = mipsched.read(folder / "orders.xlsx")
        command("solve", "orders.xlsx", "--time-limit", "5")  # compiles, if that is still to do
        for name, arguments in commands.items():
            finished = command("solve", *arguments, *limits, "--json").checked()
            seconds, memory, result = finished.seconds, finished.gigabytes, finished.json
            cost = mipsched.check(instance, mipsched.Result.from_json(result))
            saving = savings(instance, cost)["by due date"]
            print(f"| {name} | {seconds:.1f} | {memory:.2f} | {cost:.0f} | {result['bound']} | {saving} |")


if __name__ == "__main__":
    main()
