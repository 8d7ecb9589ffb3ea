"""The titles of a plan's own columns, as against the planner's."""

from ...files.written_numbers import UNIT_WORDS

PLAN_FORMATS = ("mipsched-plan/1", "mipsched-plan/2")
PLAN_FORMAT = PLAN_FORMATS[-1]
SINCE_CLEANING = "run since cleaning"

PLAN_TITLES = (
    *("order", "operation", "order done", "cleaned", SINCE_CLEANING, "held"),
    *("job", "family", "changeover start", "changeover", "start", "end", "due", "earliness", "lateness"),
    *(
        "earliness cost",
        "tardiness cost",
        "setup cost",
        "line",
        "line cost",
        "own setup",
        "why late",
        "change",
    ),
)
LIST_TITLES = (
    "no.",
    "day",
    "start",
    "end",
    "duration",
    "job",
    "family",
    "changeover",
    "own setup",
    "cleaned",
    "due",
    "lateness",
    "change",
)
"""Of a line's list. In both, a length has its unit after it."""


OVERVIEWS = {"Setters": "changeover start", "Routes": "order", "Load": "date"}
"""A plan's further sheets for the floor, with their first titles."""


def base_title(title: str) -> str:
    """Return one of our titles without its unit."""
    name, _, unit = title.partition(" (")
    return name if unit.rstrip(")") in UNIT_WORDS else title
