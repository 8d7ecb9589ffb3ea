"""Confirms a result from anywhere: its schedule, and what it says about it."""

import math

from .core.atomic import PathLike
from .core.errors import ScheduleFault
from .core.problem import Instance
from .core.registry import problem_of
from .core.result import Result
from .core.schedule import in_user_units
from .files.json_files import load_json
from .files.source import Source
from .files.tables.edited_plans import read_plan

EDITED = "edited plan"


def read_claim(instance: Instance, path: PathLike) -> Result:
    """Read a result file as it stands, or price a plan's table. `notes` say if that took new times."""
    source = Source.open(path)
    if not source.is_zip and (source.path.suffix.lower() == ".json" or source.text.lstrip()[:1] in "{["):
        return Result.from_json(load_json(source), str(path))
    schedule, retimed = read_plan(instance, source)
    cost = problem_of(instance).check(instance, schedule)
    return Result(
        "feasible",
        in_user_units(cost.objective, instance.cost_scale),
        None,
        0.0,
        schedule.rows,
        dict(schedule.tables),
        dict(cost.figures),
        method=EDITED,
        notes=[f"The rows are priced in their order, at the best times for it, because {retimed}."]
        if retimed
        else [],
    )


def check(instance: Instance, result: Result | PathLike) -> float:
    """Return the cost of a result or of a plan's table, or raise ScheduleFault with the first fault."""
    if not isinstance(result, Result):
        result = read_claim(instance, result)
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
