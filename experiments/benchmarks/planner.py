"""Planners' orders in families: the gap on a week of 400, and 4,000 read, scheduled and written."""

import argparse
import tempfile
from contextlib import chdir
from pathlib import Path

from harness import command, header, percent, row

import mipsched
from mipsched.files.tables.plans import savings, write_csv
from mipsched.files.tables.templates import template
from mipsched.files.tables.workbooks import write_workbook

PARTS = ("gaps", "large")
# Orders, families, and whether earliness costs anything.
WEEKS = (100, 5, True), (400, 5, True), (400, 40, True), (400, 5, False)


def gaps(seconds: float, seed: int) -> None:
    header(f"At {seconds:g} s", "Cost", "Bound", "Proven gap", "GB")
    for orders, families, earliness in WEEKS:
        write_workbook(Path("week.xlsx"), template(orders, seed, families))
        flags = () if earliness else ("--column", "earliness_weight=")
        finished = command("solve", "week.xlsx", *flags, "--time-limit", seconds, "--json").checked()
        name, result = f"{orders} orders, {families} families", finished.json
        figures = f"{result['objective']:.0f}", f"{result['bound']:.0f}", percent(result["gap"])
        row(name + ", earliness free" * (not earliness), *figures, f"{finished.gigabytes:.2f}")


def large(seconds: float, seed: int) -> None:
    sheets = template(4000, seed, 40)
    write_workbook(Path("orders.xlsx"), sheets)
    write_csv(Path("orders.csv"), sheets["Orders"])
    write_csv(Path("changeovers.csv"), sheets["Changeovers"])
    flags = "--start", sheets["Settings"].rows[0][1], "--current-family", sheets["Settings"].rows[1][1]
    commands = {
        "xlsx to xlsx": ("orders.xlsx", "--out", "plan.xlsx"),
        "CSV to HTML": ("orders.csv", "--setups", "changeovers.csv", *flags, "--out", "plan.html"),
    }
    header(f"4,000 orders at {seconds:g} s", "Seconds", "GB", "Cost", "Proven gap", "Against due date order")
    finished = {
        name: command("solve", *arguments, "--time-limit", seconds, "--json").checked()
        for name, arguments in commands.items()
    }
    instance = mipsched.read("orders.xlsx")
    for name, each in finished.items():
        cost = mipsched.check(instance, mipsched.Result.from_json(each.json))
        figures = f"{each.seconds:.1f}", f"{each.gigabytes:.2f}", f"{cost:.0f}", percent(each.json["gap"])
        row(name, *figures, savings(instance, cost)["by due date"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=2027)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_workbook(Path("small.xlsx"), template(40, 1))
        command("solve", "small.xlsx", "--time-limit", 5).checked()  # compiles, if that is still to do
        for part in (gaps, large):
            if part.__name__ in given.only:
                part(given.time_limit, given.seed)


if __name__ == "__main__":
    main()
