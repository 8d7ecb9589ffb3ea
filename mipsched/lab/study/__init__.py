"""Studies: instances, methods and seeds in; stored runs, measures and a report out. See docs/studies.md."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .crosscheck import cross_check
    from .dominance import lp_dominance
    from .measures import (
        bound_over_time,
        error_over_time,
        final_gap,
        mean_relative_error,
        model_size,
        root_error,
        run_time,
        summary,
        warm_start_effect,
    )
    from .reporting import report
    from .results import Results, load, read_runs
    from .running import run
    from .statistics import paired_tests, performance_profile, shifted_geometric_mean

__all__ = [
    "Results",
    "bound_over_time",
    "cross_check",
    "error_over_time",
    "final_gap",
    "load",
    "lp_dominance",
    "mean_relative_error",
    "model_size",
    "paired_tests",
    "performance_profile",
    "read_runs",
    "report",
    "root_error",
    "run",
    "run_time",
    "shifted_geometric_mean",
    "summary",
    "warm_start_effect",
]


def __getattr__(name: str) -> Any:
    # Imported on use: the processes that do the runs live in this package too, and need no pandas.
    if name in __all__:
        for home in ("results", "measures", "statistics", "crosscheck", "dominance", "running", "reporting"):
            if hasattr(module := importlib.import_module(f".{home}", __name__), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
