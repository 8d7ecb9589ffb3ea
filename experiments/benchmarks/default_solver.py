"""`auto` on one machine: its gaps and schedules, beside `boctor`, `simplified` and PyJobShop."""

import argparse
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from harness import command, header, known_values, percent, row
from tiny import parse_arguments

import mipsched
from mipsched import Result, SingleMachine
from mipsched.single_machine import START, timed

PARTS = ("etss", "boctor", "peers", "fresh", "cicirello_wtsds", "rubin_gagne", "et_windows_setups")
PUBLIC_LIMITS = {"cicirello_wtsds": 20, "rubin_gagne": 10, "et_windows_setups": 20}
FRESH_SEED = 2027
FRESH = ("thesis", 30), ("thesis", 50), ("loose", 50), ("loose", 100), ("thesis", 400)


def solved(path: Path, seconds: float, *flags: object) -> tuple[Result, float]:
    finished = command("solve", path, "--time-limit", seconds, "--json", *flags)
    return Result.from_json(finished.json), finished.gigabytes


def cost_at(result: Result, seconds: float) -> float:
    return min(
        (point.objective for point in result.trace if point.time <= seconds and point.objective is not None),
        default=math.inf,
    )


def refuse_false_bound(result: Result, known: int | None) -> None:
    if known is not None and (result.bound or 0) > known:
        raise SystemExit(f"{result.instance}: the bound {result.bound} is above the known schedule's {known}")


def generated_sets(
    paths: list[Path], known: dict[str, int], seconds: float, plot: Path | None
) -> dict[Path, Result]:
    header("Instance", "Cost", "Against known", "Proven gap", "Seconds", "First schedule", "GB")
    results = {}
    for path in paths:
        result, gigabytes = solved(path, seconds, "--threads", 2)
        refuse_false_bound(result, known.get(path.name))
        against = result.objective / known[path.name] - 1 if path.name in known else None
        gap = "optimal" if result.status == "optimal" else percent(result.gap)
        times = f"{result.runtime:.1f}", f"{result.trace[0].time:.2f} s"
        row(path.stem, result.objective, percent(against, True), gap, *times, f"{gigabytes:.2f}")
        results[path] = result
    if plot:
        from mipsched.drawing import figures as drawing

        largest = max(results.values(), key=lambda result: len(result.schedule))
        figure = drawing.convergence(
            largest.trace, largest.runtime, f"{len(largest.schedule)} jobs, two threads"
        )
        figure.axes[0].set_ylim(0.92 * largest.objective, 1.06 * largest.objective)
        drawing.save(figure, plot)
    return results


def beside_boctor(results: dict[Path, Result], seconds: float) -> None:
    """`boctor` uses one thread, so two of its runs go at once."""
    header("Above `auto`'s last schedule", "`auto` at 1 s", "`auto` at 6 s", f"`boctor` at {seconds:g} s")
    large = [path for path, result in results.items() if len(result.schedule) >= 100] or [*results]
    with ThreadPoolExecutor(2) as pool:
        baselines = list(pool.map(lambda path: solved(path, seconds, "--method", "boctor")[0], large))
    for path, baseline in zip(large, baselines, strict=True):
        costs = cost_at(results[path], 1), cost_at(results[path], 6), baseline.objective
        row(path.stem, *(percent(cost and cost / results[path].objective - 1, True) for cost in costs))


def pyjobshop_result(instance: SingleMachine, seconds: float) -> tuple[int | None, float]:
    """Return the true cost of PyJobShop's order, and its bound.

    It has no setup costs, no due windows, no due dates before 0, and one ratio of earliness to
    tardiness. So it gets the thesis's instances without setup costs, a relaxation, with overdue
    jobs due at 0. Its order then gets our optimal timing.
    """
    import pyjobshop

    model = pyjobshop.Model()
    machine, tasks = model.add_machine(), []
    for job in instance.jobs:
        its_job = model.add_job(
            weight=job.earliness_weight, release_date=job.release, due_date=max(job.due, 0)
        )
        tasks.append(model.add_task(its_job))
        model.add_mode(tasks[-1], machine, job.processing_time)
    for i, setups in enumerate(instance.setup_time[:START].tolist()):
        for j, setup in enumerate(setups):
            if i != j:
                model.add_setup_time(machine, tasks[i], tasks[j], setup)
    model.set_objective(weight_total_earliness=1, weight_total_tardiness=2)
    found = model.solve(time_limit=seconds, display=False, num_workers=2)
    bound = found.lower_bound + sum(job.penalty(0) for job in instance.jobs if job.due < 0)
    if found.objective == float("inf"):
        return None, bound
    order = sorted(range(instance.size), key=lambda job: found.best.tasks[job].start)
    return mipsched.check(instance, Result("feasible", None, None, 0, timed(instance, order).rows)), bound


def beside_peers(paths: list[Path], known: dict[str, int], seconds: float) -> None:
    header(f"Against known, at {seconds:g} s", "Method", "Schedule", "Bound")
    for path in paths:
        outcomes = {}
        for method in ("auto", "simplified"):
            result = solved(path, seconds, "--method", method, "--threads", 2)[0]
            outcomes[f"`{method}`"] = result.objective, result.bound
        outcomes["PyJobShop"] = pyjobshop_result(mipsched.read(path), seconds)
        for name, values in outcomes.items():
            row(path.stem, name, *(percent(value and value / known[path.name] - 1, True) for value in values))


def public_set(folder: Path, most_jobs: int, every: int) -> None:
    known, seconds = known_values(folder), PUBLIC_LIMITS[folder.name]
    paths = [
        path for path in sorted(folder.iterdir()) if path.suffix.lower() in (".instance", ".txt", ".dat")
    ]
    results = {}
    for path in [path for path in paths if mipsched.read(path).size <= most_jobs][::every]:
        results[path.name] = mipsched.solve(mipsched.read(path), time_limit=seconds, threads=2)
        refuse_false_bound(results[path.name], known.get(path.name))
    compared = [name for name in results if name in known]
    missed = {
        name: results[name].objective - known[name]
        for name in compared
        if results[name].objective > known[name]
    }
    unproved = [name for name, result in results.items() if result.status != "optimal"]
    header(f"At {seconds} s", "Run", "Known value reached", "Beaten", "Proved", "Mean seconds")
    beaten = sum(results[name].objective < known[name] for name in compared)
    reached, runtime = (
        f"{len(compared) - len(missed)} of {len(compared)}",
        mean(r.runtime for r in results.values()),
    )
    row(folder.name, len(results), reached, beaten, len(results) - len(unproved), f"{runtime:.1f}")
    print(
        f"\nAbove the known value by: {missed or 'none'}\nNot proved: {', '.join(unproved) or 'none'}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="boctor needs etss")
    parser.add_argument("--files", default="*.json", help="a pattern for the etss files")
    parser.add_argument("--time-limit", type=float, default=60, help="for etss, boctor and fresh")
    parser.add_argument("--every", type=int, default=1, help="take every so-manyth file of a public set")
    parser.add_argument("--plot", type=Path, help="draw the largest fresh run here")
    files = dict.fromkeys(
        ("etss/thesis-100-1.json", *(f"{name}/a.dat" for name in PUBLIC_LIMITS)), ("thesis", 5)
    )
    arguments = parse_arguments(parser, files, data_required=False, time_limit=2)
    if arguments.data is None and set(arguments.only) != {"fresh"}:
        parser.error("only the part `fresh` runs without --data")
    etss = (arguments.data or Path()) / "etss"
    known = known_values(etss)
    # This compiles and loads the code, so that no figure below includes that.
    mipsched.solve(mipsched.generate("loose", 20 if arguments.tiny else 60), time_limit=10)
    if "etss" in arguments.only:
        paths = sorted(
            etss.glob(arguments.files),
            key=lambda path: (path.stem[0] != "t", path.stat().st_size // 2000, path.stem),
        )
        results = generated_sets(paths, known, arguments.time_limit, None)
        if "boctor" in arguments.only:
            beside_boctor(results, arguments.time_limit)
    if "peers" in arguments.only:
        beside_peers([etss / "thesis-100-1.json"], known, 30)
    if "fresh" in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            paths = []
            for kind, jobs in FRESH[:1] if arguments.tiny else FRESH:
                paths.append(Path(folder) / f"fresh-{kind}-{jobs}.json")
                mipsched.write(
                    mipsched.generate(kind, jobs // 10 if arguments.tiny else jobs, seed=FRESH_SEED),
                    paths[-1],
                )
            generated_sets(paths, {}, arguments.time_limit, arguments.plot)
    for name in PUBLIC_LIMITS:
        if name in arguments.only:
            public_set(arguments.data / name, 45 if name == "rubin_gagne" else 100, arguments.every)


if __name__ == "__main__":
    main()
