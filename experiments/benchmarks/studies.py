"""The overhead of a study for each run, and the time and memory of a report on 10,000 runs.

python experiments/benchmarks/studies.py
"""

import argparse
import random
import tempfile
from pathlib import Path

from harness import command
from tiny import parse_arguments

import mipsched
from mipsched.core.result import Point, Result
from mipsched.lab.study.cases import case_of
from mipsched.lab.study.environment import environment
from mipsched.lab.study.plan import StudyPlan
from mipsched.lab.study.store import Store
from mipsched.lab.study.task import Contender, Task
from mipsched.single_machine import timed
from mipsched.study import read_runs

METHODS = 20


def overhead(folder: Path, runs: int) -> tuple[float, float]:
    """Return the seconds a run that are not the method's: in a study, and with one command a run."""
    mipsched.write(mipsched.generate("thesis", 5), folder / "tiny.json")
    (folder / "study.toml").write_text(
        f'instances = "tiny.json"\nmethods = "simplified"\nseeds = {list(range(runs))}'
    )
    alone = command("solve", folder / "tiny.json", "--method", "simplified").checked().seconds
    seconds = command("study", folder / "study.toml", "--out", folder / "small").checked().seconds
    solving = read_runs(folder / "small" / "runs.csv").runtime.sum()
    return (seconds - solving) / runs, alone - solving / runs


def fill(folder: Path, runs: int, jobs: int) -> None:
    """Store made-up runs, each with its own random schedule and a trace of 40 points."""
    draw, store = random.Random(1), Store(folder)
    contenders = [Contender(f"method {k}", "method", "auto", {}, 60, 1) for k in range(METHODS)]
    cases, tasks = [], []
    for number in range(runs // METHODS):
        instance = mipsched.generate("thesis", jobs * (1 + number % 4) // 4, seed=number)
        cases.append(case_of(instance.name, instance))
        for contender in contenders:
            schedule = timed(instance, draw.sample(range(instance.size), instance.size))
            cost = draw.randint(10_000, 12_000)
            trace = [Point(k * 1.5 + draw.random(), cost + 50 * (39 - k), 200 * k) for k in range(40)]
            stats = {"root_bound": 5000, "root_time": draw.random(), "nodes": draw.randint(1, 10**5)}
            result = Result("feasible", cost, 7800, 60.0, schedule.rows, trace=trace, stats=stats)
            tasks.append(Task(f"{len(tasks):024}", cases[-1], contender, 0))
            record = {"outcome": "finished", "message": "", "result": result.to_json()}
            store.save(tasks[-1].key, record | {"environment": environment()})
    store.begin(StudyPlan("A large study", cases, contenders, tasks, None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50, help="real runs, for the overhead")
    parser.add_argument("--report-runs", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=200, help="the largest of the report's four sizes")
    given = parse_arguments(parser, runs=2, report_runs=40, jobs=8)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        in_study, alone = overhead(folder, given.runs)
        fill(folder / "large", given.report_runs, given.jobs)
        _, _, seconds, memory = command("report", folder / "large").checked()
        size = (folder / "large" / "report.html").stat().st_size / 2**20
    what = f"Report on {given.report_runs:,} runs of {given.jobs // 4} to {given.jobs} jobs"
    print("| Measure | Measured | Target |\n| --- | --- | --- |")
    print(f"| Overhead a run over {given.runs} runs, start-up and report included | {in_study:.2f} s | 1 s |")
    print(f"| The same with one `mipsched solve` a run | {alone:.2f} s | |")
    print(f"| {what}: time | {seconds:.0f} s | 60 s |")
    print(f"| {what}: memory | {memory:.2f} GB | 1 GB |")
    print(f"| {what}: size of the page | {size:.0f} MB | |")


if __name__ == "__main__":
    main()
