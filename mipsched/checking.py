"""Confirms a result from anywhere: its schedule, and what it says about it."""

import math
from contextlib import suppress
from typing import Any

from .core.atomic import PathLike
from .core.errors import InputError, ScheduleFault
from .core.problem import Instance, load
from .core.registry import problem_of
from .core.result import Result
from .core.schedule import in_user_units
from .files.results import is_result, read_result_file
from .files.source import Source
from .stewards import steward_of

_READ_PLAN = "mipsched.planner.reading.edited_plans:read_claim"
"""Plans as tables belong to the planner's wing, which plugs them in by name."""


def read_claim(instance: Instance, path: PathLike) -> Result:
    """Read a result file as it stands, or cost a plan's table. `notes` say if that took new times."""
    return read_with_additions(instance, path)[0]


def read_with_additions(instance: Instance, path: PathLike) -> tuple[Result, Any]:
    """As `read_claim`. For a plan it also returns the columns and sheets that the planner has added."""
    source = Source.open(path)
    return (read_result_file(source), None) if is_result(source) else load(_READ_PLAN)(instance, source)


def check(instance: Instance, result: Result | PathLike) -> float:
    """Return the cost of a result or of a plan's table, or raise ScheduleFault with the first fault."""
    if not isinstance(result, Result):
        result, plan = read_with_additions(instance, result)
        if plan:
            plan.require_right()
            instance = plan.instance
    return checked(instance, result)[1]


def checked(instance: Instance, result: Result) -> tuple[Instance, float]:
    """Return a result's cost, with the form of the instance that it is a result of."""
    try:
        return instance, _cost(instance, result)
    except ScheduleFault:
        with suppress(ScheduleFault, InputError):
            if earlier := steward_of(instance).earlier_form():
                return earlier, _cost(earlier, result)
        raise


def _cost(instance: Instance, result: Result) -> float:
    if not result.schedule:
        raise ScheduleFault("the result holds no schedule")
    if result.status in ("infeasible", "unknown"):
        raise ScheduleFault(f"the status is {result.status}, yet the result holds a schedule")
    try:
        cost = problem_of(instance).check(instance, result.as_schedule())
    except ScheduleFault as fault:
        raise steward_of(instance).worded(fault) from None
    objective = in_user_units(cost.objective, instance.cost_scale)
    stated = {"objective": result.objective, **result.figures}
    for name, value in {"objective": objective, **cost.figures}.items():
        given = stated.get(name)
        if given is not None and not math.isclose(given, value, rel_tol=0, abs_tol=1e-6):
            raise ScheduleFault(f"the {name} is given as {given}, but the schedule's is {value}")
    if result.bound is not None and result.bound > objective + 1e-6:
        raise ScheduleFault(f"the bound {result.bound} is above the schedule's cost {objective}")
    proven = result.bound is not None and (objective - result.bound) * instance.cost_scale < 1 - 1e-6
    if result.status == "optimal" and not proven:
        raise ScheduleFault(f"it is called optimal, but costs {objective} with a bound of {result.bound}")
    return objective
