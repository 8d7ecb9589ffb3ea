"""`auto` on one machine whose setups go by family: weeks of orders, pigments, and total tardiness."""

import argparse
import random
import tempfile
from pathlib import Path

import numpy as np
from harness import command, header, known_values, percent, row
from tiny import parse_arguments

import mipsched
from mipsched import Job, SingleMachine

PARTS = ("weeks", "pigment_psp", "family_setups_tardiness")
# Orders, families, and whether earliness costs anything.
WEEKS = (100, 5, True), (400, 5, True), (400, 30, True), (400, 5, False)
DEADLINE_WEIGHT = 5000


def week(orders: int, families: int, earliness: bool, seed: int) -> SingleMachine:
    """Orders take four fifths of the machine's minutes. A changeover to a lighter shade takes longer."""
    draw = random.Random(seed)
    lengths = [draw.randint(25, 155) for _ in range(orders)]
    jobs = []
    for k, length in enumerate(lengths):
        due, early = 60 * draw.randint(3, 3 + sum(lengths) // 48), draw.randint(0, 2) * earliness
        release = max(due - 900, 0) if draw.random() < 0.2 else 0
        jobs.append(Job(k + 1, length, release, due, due, early, draw.choice((10, 20, 40))))
    times = np.array(
        [
            [draw.randint(*((10, 35) if b > a else (25, 65))) * (a != b) for b in range(families)]
            for a in range(families)
        ]
    )
    shades = [draw.randrange(families) for _ in jobs]
    return SingleMachine(jobs, times, (400 + 40 * times) * (times > 0), families=shades)


def as_one_machine(path: Path) -> SingleMachine:
    """Return a pigment file with a heavy tardiness weight in place of each deadline."""
    plant = mipsched.read(path)
    if isinstance(plant, SingleMachine):
        return plant
    jobs = [Job(job.id, 1, 0, job.due, job.due, job.earliness_weight, DEADLINE_WEIGHT) for job in plant.jobs]
    return SingleMachine(jobs, None, plant.setup_cost[0][:-1], families=plant.family)


def measure(name: str, given: Path | SingleMachine, seconds: float, known: int | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(path := given, Path):
            mipsched.write(given, path := Path(folder) / "instance.json")
        finished = command("solve", path, "--time-limit", seconds, "--threads", 2, "--json").checked()
    result = finished.json
    if known is not None and result["bound"] > known:
        raise SystemExit(f"{name}: the bound {result['bound']} is above the known schedule's {known}")
    gap = "optimal" if result["status"] == "optimal" else percent(result["gap"])
    row(name, result["objective"], known or "", gap, f"{result['runtime']:.1f}", f"{finished.gigabytes:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--files", default="*", help="a pattern for the names of files and weeks")
    parser.add_argument("--seed", type=int, default=2027, help="for the weeks")
    parser.add_argument("--time-limit", type=float, default=60, help="total tardiness gets a quarter")
    files = dict.fromkeys(("pigment_psp/PSP_1.psp", "family_setups_tardiness/a.txt"), ("loose", 5))
    given = parse_arguments(parser, files, data_required=False, time_limit=12)
    if given.data is None and set(given.only) != {"weeks"}:
        parser.error("only the part `weeks` runs without --data")
    if not given.tiny:
        mipsched.solve(week(30, 3, True, 1), time_limit=5)  # compiles, if that is still to do
    header("Instance", "Cost", "Known", "Proven gap", "Seconds", "GB")
    for orders, families, earliness in WEEKS[: 1 if given.tiny else None] if "weeks" in given.only else ():
        name = f"week-{orders}-{families}" + "-late" * (not earliness)
        if Path(name).match(given.files):
            measure(
                name, week(20 if given.tiny else orders, families, earliness, given.seed), given.time_limit
            )
    if "pigment_psp" in given.only:
        known = known_values(given.data / "pigment_psp")
        for path in sorted((given.data / "pigment_psp").glob("PSP*.psp")):
            if path.match(given.files):
                measure(f"{path.stem}, one machine", as_one_machine(path), given.time_limit, known[path.name])
                measure(f"{path.stem}, the file", path, given.time_limit, known[path.name])
    if "family_setups_tardiness" in given.only:
        for path in sorted((given.data / "family_setups_tardiness").glob("*.txt")):
            if path.match(given.files):
                measure(path.stem, path, given.time_limit / 4)


if __name__ == "__main__":
    main()
