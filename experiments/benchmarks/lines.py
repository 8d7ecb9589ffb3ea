"""Plants: auto beside cp and PyJobShop, then weighted tardiness on parallel machines, and pigment sequencing.

python experiments/benchmarks/lines.py --data DIR

Every run of ours is a command of its own with two threads. --only picks parts, and --match instances.
"""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import median

from harness import Finished, command, header, known_values, percent, row
from pyjobshop_peer import by_pyjobshop
from tiny import parse_arguments

import mipsched

PARTS = ("gaps", "spread", "plants", "peers", "parallel_wt", "pigment_psp")
GENERATED = (
    "plant --jobs 400 --set lines=4 --set families=12 --set load=0.7",
    "plant --jobs 400 --set lines=6 --set families=30 --set load=0.7",
    "plant --jobs 200 --set lines=3 --set load=0.9",
    "template --jobs 100 --set lines=3",
    "template --jobs 400 --set lines=3",
    "plant --jobs 2000 --set lines=12 --set families=60 --set load=0.65",
)
"""The arguments of `mipsched generate`."""
FIRST_SEED = 2027
"""Tuning uses lower ones. The first instance of the first row has also served, for overloaded plants."""


def solved(
    path: Path, seconds: float, method: str = "auto", seed: int = 0
) -> tuple[mipsched.Result, Finished]:
    """Run the command, and check its schedule if it found one."""
    flags = "--method", method, "--time-limit", seconds, "--threads", 2, "--seed", seed
    finished = command("solve", path, "--json", *flags)
    result = mipsched.Result.from_json(finished.json)
    if result.schedule:
        mipsched.check(mipsched.read(path), result)
    return result, finished


def first_plan(result: mipsched.Result) -> float:
    return next(point.time for point in result.trace if point.objective is not None)


def files(given: argparse.Namespace, folder: str) -> list[Path]:
    paths = (path for path in (given.data / folder).iterdir() if path.suffix not in (".md", ".csv"))
    chosen = (path for path in paths if re.search(given.match, path.stem))
    return sorted(chosen, key=lambda path: [int(number) for number in re.findall(r"\d+", path.stem)])


def generated_runs(
    arguments: str, seeds: list[tuple[int, int]], seconds: float
) -> list[tuple[mipsched.Result, Finished]]:
    """Solve for each pair of the instance's seed and the search's."""
    runs = []
    for of_instance, of_search in seeds:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / ("orders.xlsx" if arguments.startswith("template") else "plant.json")
            command("generate", *arguments.split(), "--seed", of_instance, "--out", path).checked()
            runs.append(solved(path, seconds, seed=of_search))
    return runs


def gaps(given: argparse.Namespace) -> None:
    header("`mipsched generate`", "Seeds", "Median gap", "Range", "GB")
    for arguments in (each for each in given.generated if re.search(given.match, each)):
        runs = generated_runs(arguments, [(FIRST_SEED + k, 0) for k in range(given.seeds)], given.seconds)
        found, peak = sorted(result.gap for result, _ in runs), max(each.gigabytes for _, each in runs)
        row(
            f"`{arguments}`",
            len(runs),
            f"{median(found):.1%}",
            f"{found[0]:.1%} to {found[-1]:.1%}",
            f"{peak:.1f}",
        )


def spread(given: argparse.Namespace) -> None:
    runs = generated_runs(GENERATED[4], [(FIRST_SEED, seed) for seed in range(given.seeds)], given.seconds)
    header(f"`{GENERATED[4]}`, by the search's seed", "Cost", "Above the best", "Proven gap")
    best = min(result.objective for result, _ in runs)
    for seed, (result, _) in enumerate(runs):
        row(seed, f"{result.objective:.1f}", percent(result.objective / best - 1), percent(result.gap))


def plants(given: argparse.Namespace) -> None:
    known, short = known_values(given.data / "plants"), given.seconds / 12
    header(
        "Plant",
        "Known",
        f"{short:g} s",
        f"{given.seconds:g} s",
        "Proven gap",
        "First plan, s",
        "Process, s",
        "GB",
    )
    for path in files(given, "plants"):
        quick, (result, finished) = solved(path, short)[0], solved(path, given.seconds)
        costs = known.get(path.name, "-"), quick.objective, result.objective
        spent = f"{first_plan(result):.2f}", f"{finished.seconds:.1f}", f"{finished.gigabytes:.2f}"
        row(path.stem, *costs, percent(result.gap), *spent)


def peers(given: argparse.Namespace) -> None:
    header(f"Plant, at {given.seconds:g} s", "`cp`", "Its proven gap", "PyJobShop")
    for path in files(given, "plants"):
        if (plant := mipsched.read(path)).size <= 400:
            result = solved(path, given.seconds, "cp")[0]
            row(
                path.stem,
                result.objective or "no plan",
                percent(result.gap),
                by_pyjobshop(plant, given.seconds) or "no plan",
            )


def public_set(given: argparse.Namespace, folder: str, seconds: float) -> None:
    known, results = known_values(given.data / folder), []
    header(f"`{folder}`, at {seconds:g} s", "Known", "Cost", "Proven gap", "Seconds")
    for path in files(given, folder):
        result = solved(path, seconds)[0]
        results.append((known[path.name], result))
        row(path.stem, known[path.name], result.objective, percent(result.gap), f"{result.runtime:.1f}")
    if results:
        reached = sum(result.objective <= value for value, result in results)
        proved = [result.runtime for _, result in results if result.status == "optimal"]
        widest = percent(max(result.gap for _, result in results))
        slowest = max(first_plan(result) for _, result in results)
        print(
            f"\nOf {len(results)}: {reached} at the known value or better, and {len(proved)} proved, "
            f"in a median of {median(proved or [0]):.1f} s. The widest gap is {widest}, "
            f"and the slowest first plan takes {slowest:.2f} s."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="the limit; parallel_wt gets half")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--match", default="", help="a regular expression for the instances' names")
    made_up = {f"{folder}/plant-1.json": ("plant", 6) for folder in ("plants", "parallel_wt", "pigment_psp")}
    parser.add_argument(
        "--seeds", type=int, default=5, help="runs for each row of the gaps, and for the spread"
    )
    parser.set_defaults(generated=GENERATED)
    tiny = {
        "seconds": 24,
        "seeds": 1,
        "generated": ["plant --jobs 6"],
        "only": ["gaps", "plants", "pigment_psp"],
    }
    given = parse_arguments(parser, made_up, data_required=False, **tiny)
    if given.data is None and not set(given.only) <= {"gaps", "spread"}:
        parser.error("only the parts `gaps` and `spread` run without --data")
    if "gaps" in given.only:
        gaps(given)
    if "spread" in given.only:
        spread(given)
    if "plants" in given.only:
        plants(given)
    if "peers" in given.only:
        peers(given)
    if "parallel_wt" in given.only:
        public_set(given, "parallel_wt", given.seconds / 2)
    if "pigment_psp" in given.only:
        public_set(given, "pigment_psp", given.seconds)


if __name__ == "__main__":
    main()
