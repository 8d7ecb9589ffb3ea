"""Looms at 841 tasks: auto at 10 s against the paper's methods at 120 s, and auto at ten times the size.

python experiments/benchmarks/looms.py

Each seed is another mill. Every run is a command of its own with one thread, and two run at a time.
With --threads 2 they take two threads each and run one at a time, which takes twice as long.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from harness import command
from tiny import parse_arguments

import mipsched


class Measure(NamedTuple):
    cost: float
    bound: float | None
    seconds: float
    memory: float


def measured(mill: Path, method: str, limit: float, given: argparse.Namespace) -> Measure:
    """Run the command and check its schedule. Seconds count from the start of the process to its end."""
    flags = ["--method", method, "--time-limit", limit, "--threads", given.threads]
    if method in ("cp", "lns"):
        flags += ["--set", f"template={given.template}"]
    finished = command("solve", mill, "--json", *flags).checked()
    result = mipsched.Result.from_json(finished.json)
    return Measure(
        mipsched.check(mipsched.read(mill), result), result.bound, finished.seconds, finished.gigabytes
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--threads", type=int, choices=(1, 2), default=1)
    parser.add_argument("--auto-time", type=float, default=10)
    parser.add_argument("--paper-time", type=float, default=120)
    parser.add_argument("--template", default="greedy", help="for cp and lns; greedy serves them best here")
    given = parse_arguments(parser, seeds=1, auto_time=6, paper_time=5)
    limits = dict.fromkeys(("cp", "lns", "circuit", "greedy"), given.paper_time) | {"auto": given.auto_time}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2 // given.threads) as pool:

        def written(jobs: int, seed: int, **options: int) -> Path:
            mill = mipsched.generate("looms", jobs, seed=seed, options=options)
            mipsched.write(mill, path := Path(scratch, f"{mill.name}.json"))
            return path

        mills = [written(30 if given.tiny else 841, seed) for seed in range(1, given.seeds + 1)]
        large = [] if given.tiny else [written(8410, 1), written(8410, 1, looms=90)]
        if not given.tiny:  # These compile, if that is still to do.
            for method in ("circuit", "auto"):
                measured(written(60, 1, looms=3), method, 6, given)
            measured(mills[0], "auto", given.auto_time, given)
        runs = [(mill, method) for method in limits for mill in mills]
        runs += [(mill, method) for method in ("auto", "greedy") for mill in large]
        results = pool.map(lambda run: measured(*run, limits[run[1]], given), runs)
        found = dict(zip(runs, results, strict=True))

    print(
        f"{given.threads} thread(s) a run, {2 // given.threads} at a time; the {given.template} template.\n"
    )
    print("| Mill | Method | Limit | Seconds | Peak GB | Cost | Bound | Gap |\n| --- | --- |" + " ---: |" * 6)
    for mill, method in sorted(found, key=lambda run: [*mills, *large].index(run[0])):
        cost, bound, seconds, memory = found[mill, method]
        proof = "- | -" if bound is None else f"{bound} | {1 - bound / cost if cost else 0:.1%}"
        print(
            f"| {mill.stem} | {method} | {limits[method]:g} | {seconds:.1f} | {memory:.2f} "
            f"| {cost} | {proof} |"
        )
    rivals = [method for method in limits if method != "auto"]
    wins = sum(all(found[mill, "auto"].cost < found[mill, rival].cost for rival in rivals) for mill in mills)
    quick = max(found[mill, method].seconds for mill in mills for method in ("greedy", "circuit"))
    late = sum(each.seconds > 1.1 * limits[method] + 5 for (_, method), each in found.items())
    memory = max(each.memory for (_, method), each in found.items() if method == "auto")
    print(f"\nauto beats every other method on {wins} of {len(mills)} mills, in {memory:.2f} GB (target 2).")
    print(f"greedy and circuit take at most {quick:.1f} s (target 2). {late} runs overran their limit.")


if __name__ == "__main__":
    main()
