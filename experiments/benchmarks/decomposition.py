"""Decompositions beside undecomposed HiGHS, GCG and the hand-written methods, each on one thread.

    python experiments/benchmarks/decomposition.py DATA --gcg PYTHON

`PYTHON` is an interpreter that has `pygcgopt==0.4.0` and `pyscipopt==5.2.1`. Its seconds, like HiGHS's,
leave out start-up and reading. Ours are given both ways.
"""

import argparse
import csv
import json
import subprocess
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyo
from harness import command, header, row
from tiny import parse_arguments

import mipsched
from mipsched.lines import Line, Order, Plant

GCG = """\
import json, sys, time, pygcgopt
model = pygcgopt.Model()
model.readProblem(sys.argv[1])
model.setParam("limits/time", float(sys.argv[2]))
began = time.monotonic()
model.optimize()
print("\\n" + json.dumps([model.getStatus() == "optimal", time.monotonic() - began]), file=sys.stderr)
"""
PARTS = ("gcg", "generated", "formulations")


def seconds(is_proved: bool, taken: float) -> str:
    return f"{taken:.2f}" if is_proved else f"no proof in {taken:.0f}"


def by_gcg(python: str | None, file: Path, limit: float) -> str:
    if not python:
        return "-"
    done = subprocess.run([python, "-c", GCG, file, str(limit)], capture_output=True, text=True)
    return "failed" if done.returncode else seconds(*json.loads(done.stderr.splitlines()[-1]))


def by_highs(file: Path, limit: float) -> str:
    highspy.Highs.resetThreadScheduler(True)
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7, "time_limit": limit}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(file))
    began = time.monotonic()
    solver.run()
    return seconds(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, time.monotonic() - began)


def side_by_side(files: list[Path], known: dict[str, dict[str, str]], given: argparse.Namespace) -> None:
    header(
        "Model",
        "Best",
        "LP",
        "Root",
        "Root (s)",
        "Optimum",
        "Proof (s)",
        "Command (s)",
        "GCG (s)",
        "HiGHS (s)",
    )
    for file in files:
        done = command(
            "decompose", file, "--solve", "--json", "--threads", 1, "--time-limit", given.time_limit
        )
        found, wanted = done.json, known.get(file.name, {})
        first = next((each for each in found["decompositions"] if each["kind"] != "lagrangian"), None)
        is_proved = found["proved_by"] == "decomposition"
        if wanted.get("dantzig_wolfe"):
            assert abs(first["bound"] - float(wanted["dantzig_wolfe"])) < 1e-3, first
        if wanted and is_proved:
            assert abs(found["objective"] - float(wanted["value"])) < 1e-6, found["objective"]
        row(
            f"`{file.stem}`",
            f"{first['kind']}, {first['blocks']} blocks",
            *(f"{value:.6g}" for value in (found["lp"], first["bound"])),
            f"{first['runtime']:.2f}" + ", unfinished" * (not first["finished"]),
            "-" if found["objective"] is None else f"{found['objective']:.6g}",
            seconds(is_proved, found["solve_time"]),
            f"{done.seconds:.1f}",
            by_gcg(given.gcg, file, given.time_limit),
            by_highs(file, given.time_limit),
        )


def bin_packing(items: int, chance: np.random.Generator) -> pyo.ConcreteModel:
    weight, model, bins = (
        chance.integers(25, 76, items).tolist(),
        pyo.ConcreteModel(),
        range(items * 2 // 3 + 1),
    )
    model.put, model.used = pyo.Var(range(items), bins, domain=pyo.Binary), pyo.Var(bins, domain=pyo.Binary)
    model.once = pyo.Constraint(range(items), rule=lambda m, i: sum(m.put[i, b] for b in bins) == 1)
    model.fits = pyo.Constraint(
        bins, rule=lambda m, b: sum(w * m.put[i, b] for i, w in enumerate(weight)) <= 100 * m.used[b]
    )
    model.cost = pyo.Objective(expr=sum(model.used.values()))
    return model


def assignment(jobs: int, chance: np.random.Generator) -> pyo.ConcreteModel:
    """Chu and Beasley's type D, in which a job is cheap where it takes long, with three jobs an agent."""
    agents, model = range(max(jobs // 3, 2)), pyo.ConcreteModel()
    load = chance.integers(1, 101, (len(agents), jobs))
    cost, room = (
        (111 - load + chance.integers(-10, 11, load.shape)).tolist(),
        0.8 * load.sum(axis=1) // len(agents),
    )
    model.x = pyo.Var(agents, range(jobs), domain=pyo.Binary)
    model.once = pyo.Constraint(range(jobs), rule=lambda m, j: sum(m.x[a, j] for a in agents) == 1)
    model.fits = pyo.Constraint(
        agents, rule=lambda m, a: sum(int(load[a, j]) * m.x[a, j] for j in range(jobs)) <= room[a]
    )
    model.cost = pyo.Objective(expr=sum(cost[a][j] * x for (a, j), x in model.x.items()))
    return model


def facility_location(customers: int, chance: np.random.Generator) -> pyo.ConcreteModel:
    """Uncapacitated, with costs that are no distances, so that the LP leaves a gap."""
    sites, served, model = range(max(customers // 8, 2)), range(customers), pyo.ConcreteModel()
    cost = chance.integers(1000, 2000, (len(sites), customers)).tolist()
    model.open, model.share = pyo.Var(sites, domain=pyo.Binary), pyo.Var(sites, served, bounds=(0, 1))
    model.served = pyo.Constraint(served, rule=lambda m, c: sum(m.share[s, c] for s in sites) == 1)
    model.if_open = pyo.Constraint(sites, served, rule=lambda m, s, c: m.share[s, c] <= m.open[s])
    model.cost = pyo.Objective(
        expr=3000 * sum(model.open.values()) + sum(cost[s][c] * x for (s, c), x in model.share.items())
    )
    return model


def formulations(jobs: int, limit: float) -> None:
    by_line = "one_predecessor,released,in_time,first_setup,no_overlap,early,late"
    machine = mipsched.generate("loose", jobs, seed=1)
    orders = [
        Order(
            job.id,
            job.processing_time,
            family=str(k),
            due=job.due // 4,
            tardiness_weight=job.tardiness_weight,
        )
        for k, job in enumerate(machine.jobs)
    ]
    setups = {
        "setup_times": machine.setup_time[:-1].tolist(),
        "setup_costs": machine.setup_cost[:-1].tolist(),
    }
    plant = Plant(
        [Line("A"), Line("B")], orders, families=[job.family for job in orders], name="two lines", **setups
    )
    runs = [
        (plant, "aaa", {"linking": by_line}),
        (plant, "aaa", {}),
        (plant, "dantzig-wolfe", {}),
        (plant, "benders", {}),
        (machine, "simplified", {"decompose": "benders", "master": "follows"}),
        (machine, "simplified", {"decompose": "benders", "master": "follows", "solver": "scip"}),
        (machine, "simplified", {}),
        (machine, "benders", {}),
    ]
    header(
        "Instance",
        "Method",
        "Root",
        "Cost",
        "Proof (s)",
        "Iterations",
        "Columns",
        "Cuts",
        "Master (s)",
        "Subproblems (s)",
    )
    for instance, method, options in runs:
        result = mipsched.solve(instance, method, time_limit=limit, threads=1, options=options)
        stats, how = result.stats, " by line" * ("linking" in options) + " by Benders" * ("master" in options)
        row(
            instance.name,
            f"`{method}`{how}" + " on SCIP" * ("solver" in options),
            stats.get("root_bound", "-"),
            result.objective,
            seconds(result.status == "optimal", result.runtime),
            *(stats.get(name, "-") for name in ("iterations", "columns", "cuts")),
            *(f"{stats[name]:.2f}" if name in stats else "-" for name in ("master_time", "subproblem_time")),
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, nargs="?", help="the folder that holds gcg_models/")
    parser.add_argument("--gcg", metavar="PYTHON")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=6, help="for the formulations")
    parser.add_argument("--only", choices=PARTS)
    given = parse_arguments(parser, jobs=2)
    if given.data and given.only in (None, "gcg") and not given.tiny:
        with (given.data / "gcg_models" / "known.csv").open() as table:
            known = {each["instance"]: each for each in csv.DictReader(table)}
        side_by_side([given.data / "gcg_models" / name for name in known], known, given)
    if given.only in (None, "generated"):
        sizes = {bin_packing: 6} if given.tiny else {bin_packing: 120, assignment: 36, facility_location: 160}
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{make.__name__}-{size}.lp") for make, size in sizes.items()]
            for file, (make, size) in zip(files, sizes.items(), strict=True):
                make(size, np.random.default_rng(1)).write(
                    str(file), io_options={"symbolic_solver_labels": True}
                )
            side_by_side(files, {}, given)
    if given.only == "formulations" or not (given.only or given.tiny):
        formulations(given.jobs, given.time_limit)


if __name__ == "__main__":
    main()
