"""The travelling salesman problem on any square matrix: bounds, tours and an exact solver.

Rows are where an arc starts, and nodes count from 0. The diagonal is ignored, and `inf` forbids an arc.
The names are imported on first use, so that the assignment bound needs neither Numba nor HiGHS.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .assignment import Assignment, assignment_bound
    from .exact import Solution, solve
    from .relaxation import SubtourLP, subtour_lp
    from .separation import violated_subtours
    from .tours import Tour, find_tour

__all__ = [
    "Assignment",
    "Solution",
    "SubtourLP",
    "Tour",
    "assignment_bound",
    "find_tour",
    "solve",
    "subtour_lp",
    "violated_subtours",
]

_HOMES = {
    "assignment": ("Assignment", "assignment_bound"),
    "exact": ("Solution", "solve"),
    "relaxation": ("SubtourLP", "subtour_lp"),
    "separation": ("violated_subtours",),
    "tours": ("Tour", "find_tour"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
