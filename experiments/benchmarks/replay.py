"""Seeded runs of every method, to show that a change to the code changes no schedule and no bound.

    python experiments/benchmarks/replay.py > before.txt     in one checkout
    python experiments/benchmarks/replay.py > after.txt      in the other, then compare the two

Many methods share out their time by the clock. Here the clock ticks once each time that the method
reads it, so those repeat too, as long as the change does not move a reading. CP-SAT and the MIP
solvers keep their own time, so they get instances that they solve to the end.
"""

import argparse
import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np
import replay_tables

import mipsched
from mipsched.catalog import find_method
from mipsched.core import clock
from mipsched.core.budget import Budget
from mipsched.core.problem import load
from mipsched.core.registry import problem_of
from mipsched.solving import new_run

TICK = 0.001

Case = tuple[str, object, str, dict, float]
"""A label, an instance, a method or `bound:NAME`, options, and a limit on the counted clock."""


def count_readings() -> None:
    readings = [0]

    def now() -> float:
        readings[0] += 1
        return readings[0] * TICK

    clock.now = now
    Budget.flag = property(lambda _: np.zeros(1, np.uint8))


def week(jobs: int, early: bool) -> mipsched.SingleMachine:
    random = np.random.default_rng(jobs)
    family, times = (
        random.integers(4, size=jobs),
        random.integers(10, 60, (4, 4)) * (1 - np.eye(4, dtype=int)),
    )
    orders = [
        mipsched.Job(k, int(random.integers(10, 90)), 0, int(random.integers(65 * jobs)), None, int(early), 4)
        for k in range(jobs)
    ]
    return mipsched.SingleMachine(orders, times[np.ix_(family, family)], 9 * times[np.ix_(family, family)])


def plant_cases() -> list[Case]:
    def plant(jobs: int, **options: object) -> object:
        return mipsched.generate("plant", jobs, seed=1, options=options)

    small = plant(6, shifts=False, load=5, families=3)
    listed: list[Case] = [("plant-6", small, name, {}, 1e6) for name in ("cp", "aaa", "mtz-am", "benders")]
    for label, instance in {
        "plant-14": plant(14),
        "plant-26": plant(26, forbidden=0.1),
        "plant-30-one-family": plant(30, families=1, lines=3, shifts=False, load=2),
        "plant-60": plant(60, deadlines=0.2),
    }.items():
        listed += [
            (label, instance, "auto", {"iterations": 450}, 1e6),
            (label, instance, "local-search", {"iterations": 100}, 1e6),
            *((label, instance, f"bound:{name}", {}, 1e6) for name in ("batches", "lagrangian", "tsp")),
        ]
    return [*listed, ("plant-14", plant(14), "bound:ng-paths", {}, 1e6)]


def cases(tiny: bool) -> list[Case]:
    generate, forever = mipsched.generate, 1e6
    small = generate("thesis", 7, seed=1)
    listed = [("thesis-7", small, name, {}, forever) for name in ("auto", "simplified")]
    if tiny:
        return listed
    exact = ("base", "aaa", "mtz-am", "tight", "benders", "cp", "mdd")
    listed += [("thesis-7", small, name, {}, forever) for name in exact]
    for label, instance in {
        "thesis-40": generate("thesis", 40, seed=2),
        "thesis-100": generate("thesis", 100, seed=2),
        "loose-60": generate("loose", 60, seed=3),
        "week-60": week(60, early=True),
        "week-50-free": week(50, early=False),
    }.items():
        listed += [
            (label, instance, "auto", {"iterations": 1700}, forever),
            (label, instance, "local-search", {"iterations": 120}, forever),
            (label, instance, "boctor", {"iterations": 3}, forever),
            (label, instance, "lns", {"iterations": 5, "neighbourhood": "blocks"}, forever),
            (label, instance, "bound:assignment", {}, forever),
            (label, instance, "bound:batches" if "week" in label else "bound:lagrangian", {}, forever),
        ]
    listed.append(("week-14-free", week(14, early=False), "tree-search", {}, forever))
    listed += plant_cases()
    mill = generate("looms", 120, seed=1)
    listed += [("looms-120", mill, name, {}, 2) for name in ("greedy", "circuit", "auto", "bound:lagrangian")]
    with tempfile.TemporaryDirectory() as folder:
        mipsched.write(generate("shop", 5, seed=1), Path(folder) / "shop.json")
        for objective in ("makespan", "makespan,setups"):
            shop = mipsched.read(Path(folder) / "shop.json", objective=objective)
            listed += [(f"shop-5 {objective}", shop, name, {}, forever) for name in ("auto", "cp")]
    return listed


def replay(instance: object, name: str, options: dict, limit: float) -> str:
    problem, bound = problem_of(instance), name.removeprefix("bound:")
    method = load(problem.bounds[bound]) if bound != name else find_method(problem, name)
    run = new_run(instance, Budget(limit), seed=1, threads=1)
    method.work(run, method.options(**options))
    rows = json.dumps(run.incumbent and run.incumbent.rows)
    return f"{run.objective} {run.bound} {hashlib.sha256(rows.encode()).hexdigest()[:12]}"


def planned(instance: object) -> mipsched.Result:
    method = find_method(problem_of(instance), "local-search")
    run = new_run(instance, Budget(0.3), seed=1, threads=1)
    method.work(run, method.options())
    return run.ledger.result(method="local-search", options={}, seed=1, threads=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tiny", action="store_true", help="only show that the script runs")
    parser.add_argument("--only", default="", help="the runs whose label has this text")
    arguments = parser.parse_args()
    count_readings()
    for label, instance, name, options, limit in cases(arguments.tiny):
        if arguments.only in f"{label} {name}":
            print(label, name, replay(instance, name, options, limit), flush=True)
    if arguments.only in "tables":
        for line in replay_tables.replays(planned, arguments.tiny):
            print(line, flush=True)


if __name__ == "__main__":
    main()
