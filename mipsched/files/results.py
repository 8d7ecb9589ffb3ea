"""Result files."""

from pathlib import Path

from ..core.atomic import PathLike, require_writable, write_text
from ..core.budget import Budget
from ..core.problem import Instance, load
from ..core.result import Result
from ..core.schedule import Schedule
from .json_files import dump_json, load_json
from .source import Source

RESULT_SUFFIXES = (".json", ".xlsx", ".csv", ".html")

# Plans as tables and pages belong to the planner's wing, which plugs them in by name.
_START_FROM_PLAN = "mipsched.planner.reading.edited_plans:start_from_plan"
_WRITE_PLAN = "mipsched.planner.writing.plan_files:write_plan"


def is_result(source: Source) -> bool:
    """Say whether a file is JSON rather than a table."""
    if source.is_workbook:
        return False
    return source.path.suffix.lower() == ".json" or source.text.lstrip()[:1] in "{["


def read_result_file(source: Source) -> Result:
    """Return the result in a JSON file."""
    return Result.from_json(load_json(source), str(source.path))


def read_result(path: PathLike) -> Result:
    """Read a result that `solve --out` or `--json` wrote."""
    return read_result_file(Source.open(path))


def read_start(instance: Instance, path: PathLike, budget: Budget) -> Schedule:
    """Return the schedule in a result's file, or in a plan's.

    A plan is brought up to date with the orders.
    """
    source = Source.open(path)
    if is_result(source):
        return read_result_file(source).as_schedule()
    return load(_START_FROM_PLAN)(instance, source, budget)


def write_result(result: Result, path: PathLike) -> None:
    """Write a result as JSON."""
    write_text(path, dump_json(result.to_json()))


def save(instance: Instance, result: Result, path: PathLike) -> None:
    """Write a result as .json, or as a plan for the floor: .xlsx, .csv or .html."""
    require_writable(path, RESULT_SUFFIXES)
    if Path(path).suffix.lower() == ".json":
        write_result(result, path)
    else:
        load(_WRITE_PLAN)(instance, result, path)
