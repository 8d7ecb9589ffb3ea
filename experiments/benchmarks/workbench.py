"""The formulations' machinery: hand-over, start-up, limits, LP bounds and Benders."""

import argparse
import signal
import sys
import time
from pathlib import Path

from harness import command, header, known_values, measured, percent, row
from tiny import parse_arguments

import mipsched

PARTS = ("handover", "limits", "bounds", "benders")


def hand_over(way: str, path: str) -> None:
    """Print the seconds from an instance in memory to a model inside HiGHS."""
    from pyomo.contrib.appsi.solvers import Highs

    from mipsched.core.budget import Budget
    from mipsched.mip import highs, plugins
    from mipsched.mip.session import Session

    instance, formulation = mipsched.read(path), plugins.find("simplified")
    began = time.perf_counter()
    if way == "appsi":
        Highs().set_instance(formulation.parts.build(instance))
    else:
        highs.loaded(Session(formulation, instance, formulation.options(), Budget()).matrix, {})
    print(time.perf_counter() - began)


def handover(etss: Path) -> None:
    header("`simplified` at 400 jobs, built and handed to HiGHS", "Seconds", "GB")
    for name, way in (("mipsched", "ours"), ("Pyomo with appsi", "appsi")):
        finished = measured(__file__, "--hand-over", way, etss / "thesis-400-1.json")
        row(name, f"{float(finished.output):.1f}", f"{finished.gigabytes:.2f}")
    print(f"\n`mipsched --help`, median of 9: {sorted(command('--help').seconds for _ in range(9))[4]:.2f} s")


def limits(etss: Path) -> None:
    header("`simplified` at 400 jobs, warm-started", "Ends after", "Allowed", "Exit status", "Start returned")
    solve = (
        "solve",
        etss / "thesis-400-1.json",
        "--method",
        "simplified",
        "--warm-start",
        "boctor",
        "--json",
    )
    solve += ("--warm-start-time", 1)
    cases = [(f"Limit of {limit} s", 1.1 * limit + 5, limit, None) for limit in (3, 8)]
    cases += [("Ctrl-C after 3 s", 5, 600, (3, signal.SIGINT))]
    cases += [("SIGTERM after 8 s", 5, 600, (8, signal.SIGTERM))]
    cases += [("Ctrl-C after 12 s", 5, 600, (12, signal.SIGINT))]
    for name, allowed, limit, send in cases if mipsched.read(solve[1]).size >= 400 else cases[1:2]:
        finished = command(*solve, "--time-limit", limit, send=send)
        kept = finished.json["objective"] <= finished.json["warm_start"]["objective"]
        row(name, f"{finished.seconds:.1f} s", f"{allowed:.1f} s", finished.status, "yes" if kept else "no")


def bounds(etss: Path) -> None:
    known = known_values(etss)
    columns = {
        "`lp:simplified`": ("lp:simplified", {}),
        "`lp:tight`, subsets alone": ("lp:tight", {"priced_arcs": False}),
        "`lp:tight`": ("lp:tight", {}),
        "`assignment`": ("assignment", {}),
    }
    header("Below the known schedule", *columns)
    for stem in ("50-1", "50-2", "100-1", "100-2", "200-1", "200-2", "400-1"):
        path, cells = etss / f"thesis-{stem}.json", []
        if not path.exists():
            continue
        for name, options in columns.values():
            if options and stem not in ("50-1", "100-1"):
                cells.append("not run")
                continue
            (bound,) = mipsched.bounds(mipsched.read(path), name, best=known[path.name], options=options)
            cells.append(f"{percent(bound.gap)}, {bound.runtime:.0f} s")
        row(path.stem, *cells)


def benders(etss: Path) -> None:
    header("`benders` at 60 s", "HiGHS", "SCIP")
    for stem in ("10-1", "10-2", "10-3", "20-1", "20-2", "20-3"):
        if not (path := etss / f"thesis-{stem}.json").exists():
            continue
        instance, cells = mipsched.read(path), []
        for solver in ("highs", "scip"):
            result = mipsched.solve(instance, "benders", options={"solver": solver})
            cells.append(
                f"proved in {result.runtime:.1f} s"
                if result.status == "optimal"
                else f"gap {percent(result.gap)}"
            )
        row(f"thesis-{stem}", *cells)


def main() -> None:
    if sys.argv[1:2] == ["--hand-over"]:
        hand_over(*sys.argv[2:])
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    files = {f"etss/thesis-{stem}.json": ("thesis", 5) for stem in ("400-1", "50-1", "10-1")}
    arguments = parse_arguments(parser, files)
    for part in (handover, limits, bounds, benders):
        if part.__name__ in arguments.only:
            part(arguments.data / "etss")


if __name__ == "__main__":
    main()
