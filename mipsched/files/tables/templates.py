"""Workbooks of orders: a template to fill in, and any single-machine instance."""

import random
from datetime import datetime, timedelta
from itertools import permutations

from ...core.atomic import PathLike
from ...core.errors import InputError, Refusal
from ...core.problem import Instance
from ...core.schedule import in_user_units
from ...single_machine.instance import MAX_JOBS, START, SingleMachine
from .grids import Cell
from .workbooks import Sheet, write_workbook

_START = datetime(2027, 1, 4, 6)
_COLOURS = ("White", "Yellow", "Red", "Blue", "Black")
_TITLES = (
    *("Order", "Family", "Duration (min)", "Release", "Due"),
    *("Early cost per hour", "Late cost per hour", "Quantity", "Customer"),
)
_MOST_JOBS_BY_MATRIX = 1_000


def template(jobs: int, seed: int, families: int = len(_COLOURS)) -> dict[str, Sheet]:
    """Return the sheets of a paint line's orders, on which going to a lighter colour takes a longer clean."""
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs: there must be between 1 and {MAX_JOBS:,}, found {jobs:,}")
    draw = random.Random(seed)
    names = (
        list(_COLOURS[:families])
        if families <= len(_COLOURS)
        else [f"Shade {k + 1}" for k in range(families)]
    )
    orders = []
    for k in range(jobs):
        due = _START + timedelta(hours=draw.randint(3, 3 + jobs * 7 // 4))
        release = (
            due - timedelta(hours=12) if draw.random() < 0.2 and due > _START + timedelta(hours=12) else None
        )
        weights = draw.choice((0, 3, 6)), draw.choice((30, 60, 120))
        row = draw.choice(names), 15 * draw.randint(2, 10), release, due, *weights, 50 * draw.randint(1, 20)
        orders.append([f"{k + 1:04}", *row, f"Customer {draw.randint(1, 9)}"])
    changeovers = []
    for (i, before), (j, after) in permutations(enumerate(names), 2):
        minutes = 10 + (60 * (i - j) if i > j else 10 * (j - i)) // len(names)
        changeovers.append([before, after, minutes, 20 + 2 * minutes])
    settings: list[list[Cell]] = [
        ["start", _START, "When the machine is free. Times are counted from here"],
        [
            "current family",
            names[0],
            "What the machine is set up for now. Leave it empty for no first changeover",
        ],
    ]
    return {
        "Orders": Sheet(_TITLES, orders),
        "Changeovers": Sheet(["From", "To", "Time (min)", "Cost"], changeovers),
        "Settings": Sheet(["Setting", "Value", "Meaning"], settings),
    }


def write_orders(instance: Instance, path: PathLike) -> None:
    """Write an instance as a workbook that reads back as the same instance."""
    if not isinstance(instance, SingleMachine):
        raise Refusal(f"{path}: a {instance.problem} instance has no form as a workbook. Write it as .json")
    if instance.size > _MOST_JOBS_BY_MATRIX or 10**6 % instance.cost_scale:
        raise Refusal(
            f"{path}: a workbook takes up to {_MOST_JOBS_BY_MATRIX:,} jobs, and costs of up to six decimals. "
            "Write this instance as .json"
        )
    ids, scale = [str(job.id) for job in instance.jobs], instance.cost_scale
    rows = [
        [
            str(v) if name == "id" else in_user_units(v, scale) if name.endswith("weight") else v
            for name, v in vars(job).items()
        ]
        for job in instance.jobs
    ]
    sheets = {"Orders": Sheet(list(vars(instance.jobs[0])), rows)}
    for name, matrix, divisor in (("times", instance.setup_time, 1), ("costs", instance.setup_cost, scale)):
        if matrix.any():
            labels = [*ids, "(start)"] if matrix[START].any() else ids
            amounts = ([in_user_units(value, divisor) for value in row] for row in matrix.tolist())
            body = [[label, *row] for label, row in zip(labels, amounts, strict=False)]
            sheets[f"Changeover {name}"] = Sheet(["from \\ to", *ids], body)
    write_workbook(path, sheets)
