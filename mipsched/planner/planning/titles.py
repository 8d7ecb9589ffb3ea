"""The titles of a plan's own columns, as against the planner's."""

from ...files.written_numbers import UNIT_WORDS

PLAN_TITLES = (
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
    "due",
    "lateness",
)
"""Of a line's list. In both, a length has its unit after it."""


def base_title(title: str) -> str:
    """Return one of our titles without its unit."""
    name, _, unit = title.partition(" (")
    return name if unit.rstrip(")") in UNIT_WORDS else title
