"""One machine's bounds beside a plant's bounds of the same names, on the same orders and from one schedule.

A plant's bounds could serve one machine, but not the other way round. This shows what that would lose.
"""

import argparse
from dataclasses import replace

from families import week
from harness import header, percent, row
from tiny import parse_arguments

import mipsched
from mipsched.lines import Line, Order, Plant


def as_plant(machine: mipsched.SingleMachine) -> Plant:
    """For a machine with no initial setups."""
    times, costs = machine.time_table, machine.cost_table
    dates = ("release", "due", "due_from", "earliness_weight", "tardiness_weight")
    jobs = [
        Order(job.id, job.processing_time, family=str(family), **{name: getattr(job, name) for name in dates})
        for job, family in zip(machine.jobs, times.family[:-1], strict=True)
    ]
    families = [str(family) for family in range(times.between.shape[1])]
    return Plant([Line("M")], jobs, families, times.between[:-1], costs.between[:-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    given = parse_arguments(parser, time_limit=0.5)
    thesis = mipsched.generate("thesis", 100, seed=3)
    by_family = ("batches", "ng-paths")
    cases = {
        "100 orders in 5 families": (week(100, 5, True, 3), by_family),
        "400 in 5": (week(400, 5, True, 3), by_family),
        "400 in 30": (week(400, 30, True, 3), by_family),
        "400 in 5, earliness free": (week(400, 5, False, 3), by_family),
        "`thesis`, 100": (
            mipsched.SingleMachine(thesis.jobs, thesis.setup_time[:-1], thesis.setup_cost[:-1]),
            ("lagrangian",),
        ),
    }
    if given.tiny:
        cases = {"12 orders": (week(12, 2, True, 3), ("batches",))}
    header("Gap to one schedule", "Bound", "One machine's", "Seconds", "A plant's", "Seconds")
    for label, (machine, names) in cases.items():
        best = mipsched.solve(machine, "local-search", time_limit=given.time_limit / 3, threads=1)
        on_line = replace(best, schedule=[each | {"machine": "M"} for each in best.schedule])
        for name in names:
            cells = []
            for instance, start in ((machine, best), (as_plant(machine), on_line)):
                (bound,) = mipsched.bounds(instance, name, best=start, time_limit=given.time_limit, threads=1)
                cells += [percent(bound.gap), f"{bound.runtime:.1f}"]
            row(label, f"`{name}`", *cells)


if __name__ == "__main__":
    main()
