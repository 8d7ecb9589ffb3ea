"""Planners' orders in families: the gap on a week of 400, and thousands read, scheduled and written."""

import argparse
import tempfile
from contextlib import chdir
from itertools import product
from pathlib import Path

from harness import command, header, percent, row
from tiny import parse_arguments

import mipsched
from mipsched.planner.writing.plan_files import savings, write_csv
from mipsched.planner.writing.templates import plant_template, template
from mipsched.planner.writing.workbooks import write_workbook

PARTS = ("gaps", "large", "plant", "memory")
# Orders, families, and whether earliness costs anything.
WEEKS = (100, 5, True), (400, 5, True), (400, 40, True), (400, 5, False)


def gaps(seconds: float, seeds: list[int], tiny: bool) -> None:
    header(f"At {seconds:g} s", "Seed", "Cost", "Tardiness in it", "Proven gap", "GB")
    for (orders, families, earliness), seed in product(WEEKS[:1] if tiny else WEEKS, seeds):
        write_workbook(Path("week.xlsx"), template(orders, seed, families))
        flags = () if earliness else ("--column", "earliness_weight=")
        finished = command("solve", "week.xlsx", *flags, "--time-limit", seconds, "--json").checked()
        name, result = f"{orders} orders, {families} families", finished.json
        late = f"{result['tardiness_cost'] / result['objective']:.0%}"
        figures = seed, f"{result['objective']:.0f}", late, percent(result["gap"])
        row(name + ", earliness free" * (not earliness), *figures, f"{finished.gigabytes:.2f}")


def large(seconds: float, seed: int, orders: int) -> None:
    sheets = template(orders, seed, 40)
    write_workbook(Path("orders.xlsx"), sheets)
    write_csv(Path("orders.csv"), sheets["Orders"])
    write_csv(Path("changeovers.csv"), sheets["Changeovers"])
    flags = "--start", sheets["Settings"].rows[0][1], "--current-family", sheets["Settings"].rows[1][1]
    commands = {
        "xlsx to xlsx": ("orders.xlsx", "--out", "plan.xlsx"),
        "CSV to HTML": ("orders.csv", "--setups", "changeovers.csv", *flags, "--out", "plan.html"),
    }
    header(
        f"{orders:,} orders at {seconds:g} s", "Seconds", "GB", "Cost", "Proven gap", "Against due date order"
    )
    finished = {
        name: command("solve", *arguments, "--time-limit", seconds, "--json").checked()
        for name, arguments in commands.items()
    }
    instance = mipsched.read("orders.xlsx")
    for name, each in finished.items():
        cost = mipsched.check(instance, mipsched.Result.from_json(each.json))
        figures = f"{each.seconds:.1f}", f"{each.gigabytes:.2f}", f"{cost:.0f}", percent(each.json["gap"])
        row(name, *figures, savings(instance, cost)["by due date"])


def plant(seconds: float, seed: int, orders: int) -> None:
    write_workbook(Path("plant.xlsx"), plant_template(orders, seed, 12))
    again = "--previous", "plan.xlsx", "--now", "2027-01-05 10:00", "--freeze", "4h"
    header(f"{orders:,} orders on 12 lines at {seconds:g} s", "Seconds", "GB", "Cost", "Proven gap")
    for name, flags in {"Plan": ("--out", "plan.xlsx"), "Plan again": (*again, "--out", "new.xlsx")}.items():
        each = command("solve", "plant.xlsx", *flags, "--time-limit", seconds, "--json").checked()
        figures = f"{each.seconds:.1f}", f"{each.gigabytes:.2f}", f"{each.json['objective']:.0f}"
        row(name, *figures, percent(each.json["gap"]))


def memory(seconds: float, seed: int, orders: int) -> None:
    command(
        "generate", "template", "--jobs", orders, "--seed", seed, "--set", "families=9", "--out", "many.xlsx"
    )
    header(f"{orders:,} orders in 9 families", "Seconds", "GB")
    commands = {
        "solve": ("solve", "many.xlsx", "--time-limit", seconds, "--out", "plan.csv"),
        "check, which reads them": ("check", "many.xlsx", "plan.csv"),
    }
    for name, arguments in commands.items():
        each = command(*arguments).checked()
        row(name, f"{each.seconds:.1f}", f"{each.gigabytes:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time-limit", type=float, default=30, help="thousands of orders get twice this")
    parser.add_argument("--seeds", type=int, nargs="+", default=[11])
    given = parse_arguments(parser, time_limit=1, seeds=[1])
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        if not given.tiny:
            write_workbook(Path("small.xlsx"), template(40, 1))
            command("solve", "small.xlsx", "--time-limit", 5).checked()  # compiles, if that is still to do
        if "gaps" in given.only:
            gaps(given.time_limit, given.seeds, given.tiny)
        for part, orders in ((large, 4000), (plant, 4000), (memory, 10_000)):
            if part.__name__ in given.only:
                part((2 - given.tiny) * given.time_limit, given.seeds[0], 60 if given.tiny else orders)


if __name__ == "__main__":
    main()
