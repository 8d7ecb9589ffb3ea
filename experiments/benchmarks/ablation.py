"""What each mechanism of the default solvers earns: the same runs with it switched off by `search.NAME`.

Each seed draws its own instance, and a cell is the mean change over those pairs with its standard error. Runs
go by steps on one thread and are timed in processor seconds, so other work does not disturb them.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean, stdev

from harness import header, row
from replay import week
from tiny import parse_arguments

import mipsched
from mipsched.planner.writing.templates import plant_template
from mipsched.planner.writing.workbooks import write_workbook

MACHINE_SEARCH = {
    "steering the temperature": {"steering_power": 0},
    "cold rounds": {"cold_round_chance": 0},
    "the quench": {"least_quench": 1},
    "rebuilding the candidate lists": {"stage_limits": (1, 1)},
    "kicks": {"sweeps_before_kicks": 10**9},
    "cooling the sequence of families": {"campaign_temperature.first": 0.07},
}
MACHINE_BOUND = {
    "the coarse grid": {"coarse_from_states": 10**12},
    "tilting the first arc costs": {"arc_cost_rounds": 0},
    "adapting the trust region": {"sifting.trust_decrease": 1, "sifting.trust_increase": 1},
    "widening the slack": {"sifting.slack_increase": 1},
    "carrying arcs over": {"sifting.carried_slack": 0},
}
PLANT_SEARCH = {
    "moving pairs": {"pair_weight": 0},
    "moving parts of batches": {"batch_head_weight": 0, "batch_tail_weight": 0},
    "moving batches": {"batch_weight": 0, "batches_weight": 0},
    "moving several batches": {"batches_weight": 0},
    "aiming at the family": {"sequences.moves.to_family_chance": 0},
    "aiming at the due date": {"sequences.moves.to_due_date_chance": 0},
    "exchanges": {"sequences.moves.exchange_chance": 0},
    "exchanging the rest of two lines": {"rest_of_lines_chance": 0},
    "keeping batches whole": {"sequences.moves.split_batch_chance": 1, "split_other_family_chance": 1},
    "rippling backwards": {"backwards_chance": 0},
    "tight ripples": {"sequences.moves.tight_chance": 0},
    "ruin and recreate": {"rebuild_share": 0},
    "all but ruin and recreate": {"rebuild_share": 1},
    "ruining around dear jobs": {"dear_chance": 0},
    "discounting new setups": {"discount_chance": 0},
    "urgent jobs in regions": {"urgent_chance": 0},
}


def tardiness(jobs: int, seed: int) -> mipsched.SingleMachine:
    """`loose` without earliness or setup costs, and with few late jobs."""
    loose = mipsched.generate("loose", jobs, seed=seed)
    plain = [
        replace(job, release=0, earliness_weight=0, due=job.due // 2, due_from=None) for job in loose.jobs
    ]
    return mipsched.SingleMachine(plain, loose.setup_time[:-1])


def template(jobs: int, seed: int) -> object:
    with tempfile.TemporaryDirectory() as folder:
        write_workbook(path := Path(folder) / "week.xlsx", plant_template(jobs, seed, 3))
        return mipsched.read(path)


def searched(steps: int, instance: object, options: dict) -> float:
    options = {"iterations": steps, **options}
    return mipsched.solve(instance, "local-search", threads=1, time_limit=600, options=options).objective


def bounded(instance: object, options: dict) -> float:
    return mipsched.bounds(instance, "lagrangian", best=0, threads=1, time_limit=600, options=options)[
        0
    ].value


def change(pairs: list[tuple[float, float]]) -> str:
    ratios = [math.log((new + 1) / (old + 1)) for new, old in pairs]
    error = stdev(ratios) / math.sqrt(len(ratios)) if len(ratios) > 1 else math.nan
    return f"{math.expm1(mean(ratios)):+.2%} ± {100 * error:.2f}"


def compare(title: str, mechanisms: dict, kinds: dict[str, tuple[Callable, Callable]], seeds: int) -> None:
    """Each kind has a function from a seed to an instance, and one that measures it under some options."""
    runs = [(kind, measure, draw(seed)) for kind, (draw, measure) in kinds.items() for seed in range(seeds)]

    def outcomes(changes: dict) -> list[tuple[float, float]]:
        found = []
        for _, measure, instance in runs:
            began = time.process_time()
            value = measure(instance, {f"search.{name}": value for name, value in changes.items()})
            found.append((value, time.process_time() - began))
        return found

    for _, measure, instance in runs[::seeds]:
        measure(instance, {})  # compiles
    usual = outcomes({})
    header(title, *kinds, "Time")
    for name, changes in mechanisms.items():
        paired = [(kind, *pair) for (kind, *_), *pair in zip(runs, outcomes(changes), usual, strict=True)]
        cells = (change([(new[0], old[0]) for own, new, old in paired if own == kind]) for kind in kinds)
        row(
            name,
            *cells,
            f"{sum(new[1] for _, new, _ in paired) / sum(old[1] for *_, old in paired) - 1:+.0%}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="instances of each kind")
    parser.add_argument("--only", nargs="+", choices=("plants", "search", "bound"))
    given = parse_arguments(parser, seeds=1)

    def drawn(kind: str, jobs: int, **options: object) -> Callable:
        return lambda seed: mipsched.generate(kind, 5 if given.tiny else jobs, seed=seed, options=options)

    tables = {
        "plants": (
            "A plant's cost without",
            PLANT_SEARCH,
            {
                "100 orders": (drawn("plant", 100, lines=3), partial(searched, 270)),
                "60 on full lines": (drawn("plant", 60, load=1, lines=3), partial(searched, 330)),
                "the template, 80": (partial(template, 80), partial(searched, 270)),
            },
        ),
        "search": (
            "One machine's cost without",
            MACHINE_SEARCH,
            {
                "`thesis`, 150": (drawn("thesis", 150), partial(searched, 130)),
                "`loose`, 150": (drawn("loose", 150), partial(searched, 130)),
                "tardiness, 60": (partial(tardiness, 60), partial(searched, 130)),
                "families, 150": (lambda seed: week(150 + seed, early=False), partial(searched, 130)),
            },
        ),
        "bound": (
            "One machine's bound without",
            MACHINE_BOUND,
            {f"`{kind}`, 150": (drawn(kind, 150), bounded) for kind in ("thesis", "loose")},
        ),
    }
    for title, mechanisms, kinds in map(tables.get, given.only or tables):
        if given.tiny:
            # All at once, so that each name is tried.
            mechanisms = {
                "all": {name: value for each in mechanisms.values() for name, value in each.items()}
            }
            kinds = dict([next(iter(kinds.items()))])
        compare(title, mechanisms, kinds, given.seeds)


if __name__ == "__main__":
    main()
