"""Confirms a result from anywhere: its schedule, and what it says about it."""

import math

from .core.atomic import PathLike
from .core.errors import ScheduleFault
from .core.problem import Instance
from .core.registry import problem_of
from .core.result import Result
from .core.schedule import in_user_units
from .files.results import read_result


def check(instance: Instance, result: Result | PathLike) -> float:
    """Return the cost of a result's schedule, or raise ScheduleFault with the first fault."""
    if not isinstance(result, Result):
        result = read_result(result)
    if not result.schedule:
        raise ScheduleFault("the result holds no schedule")
    if result.status in ("infeasible", "unknown"):
        raise ScheduleFault(f"the status is {result.status}, yet the result holds a schedule")
    cost = problem_of(instance).check(instance, result.as_schedule())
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
