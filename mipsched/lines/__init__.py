"""Plants: several lines with shifts, family setups and hard rules.

The names below the data's serve those who write formulations. They load the compiler, and only on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .calendars import Calendar, WorkingTime
from .instance import FORBIDDEN, START, Plant
from .plan import sequences_of
from .records import Cleaning, Crew, CrewShift, Line, Link, Order, Tool
from .rules import CLASSIC_RULES, Rule

if TYPE_CHECKING:
    from .bounds.least_costs import least_costs_from
    from .grid import time_unit
    from .one_line import best_sequence
    from .search.repair import repaired
    from .timing import best_plan, timed

__all__ = [
    "CLASSIC_RULES",
    "FORBIDDEN",
    "START",
    "Calendar",
    "Cleaning",
    "Crew",
    "CrewShift",
    "Line",
    "Link",
    "Order",
    "Plant",
    "Rule",
    "Tool",
    "WorkingTime",
    "best_plan",
    "best_sequence",
    "least_costs_from",
    "repaired",
    "sequences_of",
    "time_unit",
    "timed",
]

_HOMES = {
    "best_plan": "timing",
    "best_sequence": "one_line",
    "least_costs_from": "bounds.least_costs",
    "repaired": "search.repair",
    "time_unit": "grid",
    "timed": "timing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
