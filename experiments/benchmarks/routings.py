"""Plants with routings, crews, tools and cleaning: auto beside cp and PyJobShop, and just-in-time job shops.

python experiments/benchmarks/routings.py --data DIR

Every run of ours is a command of its own with two threads. --only picks parts, and --match instances.
"""

import argparse
import csv
import json
import tempfile
from pathlib import Path
from statistics import mean

from harness import header, percent, row
from lines import files, first_plan, solved
from pyjobshop_peer import by_pyjobshop
from tiny import parse_arguments

import mipsched
from mipsched.files.json_files import instance_from_json

PARTS = ("optima", "plants", "seeds", "peers", "jit_jobshop", "large")


def optima(given: argparse.Namespace) -> None:
    cases = [json.loads(line) for line in (given.data / "routings" / "tiny.jsonl").read_text().splitlines()]
    results = [mipsched.solve(instance_from_json(case["instance"]), threads=2) for case in cases]
    right = sum(
        result.status in ("optimal", "infeasible") and result.objective == case["optimum"]
        for case, result in zip(cases, results, strict=True)
    )
    slowest = max(result.runtime for result in results)
    print(f"\nOf {len(cases)} tiny plants, {right} are proved at their optimum, each in {slowest:.1f} s.")


def plant_files(given: argparse.Namespace) -> list[Path]:
    return [path for path in files(given, "routings") if path.suffix == ".json"]


def plants(given: argparse.Namespace, paths: list[Path], seed: int = 0) -> None:
    header(f"Plant, seed {seed}", "Jobs", "Cost", "Proven gap", "First plan, s", "Process, s", "GB")
    for path in paths:
        result, finished = solved(path, given.seconds, seed=seed)
        spent = f"{first_plan(result):.1f}", f"{finished.seconds:.0f}", f"{finished.gigabytes:.2f}"
        row(path.stem, len(result.schedule), result.objective, percent(result.gap), *spent)


def peers(given: argparse.Namespace) -> None:
    header(f"Plant, at {given.seconds:g} s", "`cp`", "Its proven gap", "PyJobShop")
    for path in plant_files(given):
        result, peer = solved(path, given.seconds, "cp")[0], by_pyjobshop(mipsched.read(path), given.seconds)
        row(path.stem, result.objective or "no plan", percent(result.gap), peer or "no plan")


def jit_jobshop(given: argparse.Namespace) -> None:
    with (given.data / "jit_jobshop" / "known.csv").open() as table:
        known = {each["instance"]: each for each in csv.DictReader(table)}
    header("`jit_jobshop`", "Cost", "Against the known value", "Bound", "Against the published one")
    above, bounds = [], []
    for path in files(given, "jit_jobshop"):
        result, published = solved(path, given.seconds)[0], known[path.name].get("bound")
        above.append(result.objective / float(known[path.name]["value"]) - 1)
        bounds += [result.bound / float(published)] if published else []
        share = percent(bounds[-1] if published else None)
        row(path.stem, f"{result.objective:g}", percent(above[-1], signed=True), f"{result.bound:g}", share)
    row("Mean", "", percent(mean(above), signed=True), "", percent(mean(bounds) if bounds else None))


def large(given: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plant = mipsched.generate("plant", 1334, seed=2027, options={"kind": "dairy"})
        mipsched.write(plant, path := Path(folder) / f"{plant.name}.json")
        plants(given, [path])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--match", default="", help="a regular expression for the instances' names")
    made_up = {"routings/plant-1.json": ("plant", 6), "jit_jobshop/thesis-1.json": ("thesis", 5)}
    given = parse_arguments(parser, made_up, seconds=20, only=["plants", "jit_jobshop"])
    parts = {
        "optima": optima,
        "plants": lambda given: plants(given, plant_files(given)),
        "seeds": lambda given: plants(given, plant_files(given), seed=1),
        "peers": peers,
        "jit_jobshop": jit_jobshop,
        "large": large,
    }
    for name in given.only:
        parts[name](given)


if __name__ == "__main__":
    main()
