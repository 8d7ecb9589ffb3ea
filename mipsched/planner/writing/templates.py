"""Workbooks of orders: a template to fill in, and any single-machine instance."""

import math
import random
from datetime import datetime, time, timedelta
from itertools import permutations, product

from pydantic import Field

from ...core.atomic import PathLike
from ...core.errors import InputError, Refusal
from ...core.problem import Instance
from ...core.records import Options
from ...core.schedule import in_user_units
from ...files.grids import Cell
from ...single_machine.instance import MAX_JOBS, START, SingleMachine
from .workbooks import Sheet, write_workbook

_START = datetime(2027, 1, 4, 6)
_COLOURS = ("White", "Yellow", "Red", "Blue", "Black")
_TITLES = (
    *("Order", "Family", "Duration (min)", "Release", "Due"),
    *("Early cost per hour", "Late cost per hour", "Quantity", "Customer"),
)
_PLANT_TITLES = (
    *(
        "Order",
        "Family",
        "Quantity",
        "Line",
        "Status",
        "Release",
        "Due",
        "Deadline",
        "Fixed start",
        "Can pause",
    ),
    *("Setup time (min)", "Early cost per hour", "Late cost per hour", "Customer"),
)
_SAUCES = (("Tomato", "None", 1), ("Barbecue", "Mustard", 1.5), ("Satay", "Nuts", 2), ("Chilli", "None", 1))
"""With the allergen, and the hours for which 2,000 jars are cooked."""
_ORDERS_A_LINE_AND_DAY = 7
_MOST_JOBS_BY_MATRIX = 1_000


class TemplateOptions(Options):
    lines: int | None = Field(None, ge=1, le=100, description="add lines, rates, shifts and downtime")
    stages: int = Field(1, ge=1, le=3, description="3 for routings, crews, tools and cleaning")
    families: int = Field(len(_COLOURS), ge=1, le=500, description="colours")


def template(jobs: int, seed: int, families: int = len(_COLOURS)) -> dict[str, Sheet]:
    """Return the sheets of a paint line's orders, on which going to a lighter colour takes a longer clean."""
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs: there must be between 1 and {MAX_JOBS:,}, found {jobs:,}")
    draw = random.Random(seed)
    names = _family_names(families)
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


def plant_template(jobs: int, seed: int, lines: int, families: int = len(_COLOURS)) -> dict[str, Sheet]:
    """Return every sheet of a paint shop with several lines on shifts, loaded to about four fifths."""
    sheets, draw = template(jobs, seed, families), random.Random(f"plant {seed}")
    colours, names = _family_names(families), [f"L{k + 1}" for k in range(lines)]
    # The first line is the fast one, and makes everything. Each other one lacks a colour.
    lacking = {line: colours[-k % families] for k, line in enumerate(names) if k and families > 1}
    rates = [
        [line, colour, 600 if line == names[0] else draw.choice((300, 400))]
        for line in names
        for colour in colours
        if lacking.get(line) != colour
    ]
    days = [day for k in range(7 * jobs + 14) if (day := _START + timedelta(days=k)).weekday() < 5]
    orders = []
    for k, (name, colour, *_, customer) in enumerate(sheets["Orders"].rows):
        at = draw.randint(0, math.ceil(jobs / (_ORDERS_A_LINE_AND_DAY * lines)))
        due = days[at].date() if draw.random() < 0.7 else days[at] + timedelta(hours=draw.randint(4, 15))
        release = days[at - 2].date() if at > 2 and draw.random() < 0.2 else None
        deadline = days[at + 3].date() if k % 10 == 3 else None
        quantity, costs = 100 * draw.randint(2, 13), (draw.choice((0, 0, 1)), draw.choice((30, 60, 120)))
        line, start = (
            (names[0], days[1] + timedelta(hours=2)) if k == 1 else (names[0] if k % 12 == 5 else None, None)
        )
        rules = deadline, start, "no" if k % 15 == 7 else None, 15 if k % 8 == 2 else None
        orders.append(
            [
                name,
                colour,
                quantity,
                line,
                None,
                None if start else release,
                days[1].date() if start else due,
                *rules,
                *costs,
                customer,
            ]
        )
    shifts: list[list[Cell]] = [
        [None, "Mon-Fri", time(6), time(14)],
        [None, "Mon-Fri", time(14), time(22)],
        [names[0], "Sat", time(6), time(14)],
    ]
    stops: list[list[Cell]] = [
        [names[-1], days[2] + timedelta(hours=4), days[2] + timedelta(hours=8), "Maintenance"]
    ]
    changeovers = [list(row) for row in sheets["Changeovers"].rows]
    for row in changeovers:
        if families > 2 and row[:2] == [colours[-1], colours[0]]:
            row[2:] = "x", None
    settings = [
        list(sheets["Settings"].rows[0]),
        ["timezone", None, "Such as Europe/Berlin, so that clock changes count"],
    ]
    return {
        "Orders": Sheet(_PLANT_TITLES, orders),
        "Changeovers": Sheet(sheets["Changeovers"].header, changeovers),
        "Lines": Sheet(
            ["Line", "Available from", "Current family"],
            [[line, _START, colours[k % families]] for k, line in enumerate(names)],
        ),
        "Rates": Sheet(["Line", "Family", "Rate (per hour)"], rates),
        "Shifts": Sheet(["Line", "Days", "From", "To"], shifts),
        "Downtime": Sheet(["Line", "From", "To", "Reason"], stops),
        "Settings": Sheet(sheets["Settings"].header, settings),
    }


def staged_template(jobs: int, seed: int, lines: int = 2) -> dict[str, Sheet]:
    """Return a sauce kitchen that cooks, fills and has its batches tested outside. `jobs` counts orders."""
    if not 1 <= jobs <= MAX_JOBS // 3:
        raise InputError(f"--jobs: there must be between 1 and {MAX_JOBS // 3:,} orders, found {jobs:,}")
    draw, items, routings = random.Random(f"kitchen {seed}"), [], list[list[Cell]]()
    for (sauce, allergen, hours), (jar, grams) in product(_SAUCES, (("S", 250), ("L", 500))):
        items.append([item := f"{sauce[:3].upper()}-{grams}", f"{sauce} {grams} g", allergen])
        routings += (
            [item, 10, "Kettles", 10, 60 * hours, 2000, None, None, None, None, None],
            [item, 20, "Fillers", None, 15 + grams // 25, 1000, 30, 1440, f"Head {jar}", "Packers", 2],
            [item, 30, "Lab", None, None, None, None, None, None, None, None],
        )
    days = [day for k in range(2 * jobs + 14) if (day := _START + timedelta(days=k)).weekday() < 5]
    orders = [
        [f"WO-{1001 + k}", draw.choice(items)[0], 1000 * draw.choice((1, 2, 2, 3)), None, None,
         days[draw.randint(1, 1 + jobs // (4 * lines))].date(), f"Customer {draw.randint(1, 9)}"]
        for k in range(jobs)
    ]  # fmt: skip
    washes = [
        [group, a, b, 15 if a == "None" else 60]
        for group in ("Kettles", "Fillers")
        for a, b in permutations(("None", "Mustard", "Nuts"), 2)
    ]
    titles = (
        "Item, Operation, Line, Setup time (min), Run time (min), Per, Wait (min), Max wait (min), Tool, "
        "Crew, Crew size"
    )
    return {
        "Orders": Sheet(["Order", "Item", "Quantity", "Done quantity", "Status", "Due", "Customer"], orders),
        "Items": Sheet(["Item", "Description", "Family"], items),
        "Routings": Sheet(
            [*titles.split(", "), "Duration (h)"],
            [[*row, 6 if row[2] == "Lab" else None] for row in routings],
        ),
        "Changeovers": Sheet(["Line", "From", "To", "Time (min)"], washes),
        "Lines": Sheet(
            [
                "Line",
                "Group",
                "Count",
                "Calendar",
                "Efficiency (%)",
                "Unlimited",
                "Setup crew",
                "Clean every (h)",
                "Cleaning time (min)",
            ],
            [
                ["Kettle", "Kettles", lines, "Two shifts", None, None, None, None, None],
                ["Filler", "Fillers", lines, "Two shifts", None, None, "Setters", 8, 45],
                ["Lab", None, None, "24/7", None, "yes", None, None, None],
            ],
        ),
        "Shifts": Sheet(
            ["Calendar", "Type", "Days", "From", "To"],
            [
                ["Two shifts", "Work", "Mon-Fri", time(6), time(22)],
                ["Two shifts", "Break", "Mon-Fri", time(14), time(14, 30)],
                ["Early", "Work", "Mon-Fri", time(6), time(14)],
            ],
        ),
        "Crews": Sheet(
            ["Crew", "Size", "Calendar"],
            [
                ["Setters", (lines + 1) // 2, "Two shifts"],
                ["Packers", 2 * (lines - lines // 2), "Two shifts"],
                ["Packers", 2 * (lines // 2), "Early"],
            ],
        ),
        "Tools": Sheet(["Tool", "Copies"], [["Head S", (lines + 1) // 2], ["Head L", (lines + 1) // 2]]),
        "Settings": Sheet(
            ["Setting", "Value", "Meaning"], [["start", _START, "Times are counted from here"]]
        ),
    }


def _family_names(count: int) -> list[str]:
    return list(_COLOURS[:count]) if count <= len(_COLOURS) else [f"Shade {k + 1}" for k in range(count)]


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
