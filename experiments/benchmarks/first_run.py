"""A fresh install: how good is the plan of the template's orders after 5 s, with nothing compiled?

Seconds count from the start of the process. The target is a plan within 1.5 times the final cost.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from contextlib import chdir
from statistics import median

from harness import command, header, measured, row

EARLY_SECONDS = 5
TEMPLATES = {"One machine": (), "Three lines": ("--set", "lines=3")}


def watch(began: str, time_limit: str) -> None:
    """Solve, and print each cost with its time. A result's own trace leaves out the time of compiling."""
    import mipsched
    from mipsched.compiling import compiling_ahead
    from mipsched.core.machine import cores

    seen, instance = [], mipsched.read("week.xlsx")
    with compiling_ahead(instance, cores()):
        result = mipsched.solve(
            instance,
            time_limit=float(time_limit),
            progress=lambda now: seen.append((time.time() - float(began), now.objective)),
        )
    seen.append((time.time() - float(began), result.objective))
    print(json.dumps([point for point in seen if point[1] is not None]))


def first_run(flags: tuple[str, ...], orders: int, seed: int, time_limit: float) -> tuple[float, ...]:
    """Return the early cost over the final one, the seconds to 1.5 times the final one, and all seconds."""
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        os.environ["NUMBA_CACHE_DIR"] = scratch
        command(
            "generate", "template", "--jobs", orders, "--seed", seed, *flags, "--out", "week.xlsx"
        ).checked()
        seen = measured(__file__, "--watch", time.time(), time_limit).checked().json
    seconds, final = seen[-1]
    early = min((cost for at, cost in seen if at <= EARLY_SECONDS), default=float("inf"))
    return early / final, next(at for at, cost in seen if cost <= 1.5 * final), seconds


def main() -> None:
    if sys.argv[1:2] == ["--watch"]:
        watch(*sys.argv[2:])
        return
    from tiny import parse_arguments

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=100)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--time-limit", type=float, default=10, help="compiling comes on top")
    parser.add_argument("--only", nargs="+", choices=TEMPLATES, default=list(TEMPLATES))
    given = parse_arguments(parser, orders=5, seeds=[0], only=["One machine"])
    columns = f"Cost at {EARLY_SECONDS} s over final", "Seconds to 1.5 times the final", "Seconds in all"
    header(f"{given.orders} orders, median (range)", *columns)
    for name in given.only:
        runs = [first_run(TEMPLATES[name], given.orders, seed, given.time_limit) for seed in given.seeds]
        figures = zip(*runs, strict=True)
        row(name, *(f"{median(each):.2f} ({min(each):.2f} to {max(each):.2f})" for each in figures))


if __name__ == "__main__":
    main()
