"""`mipsched compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from . import study_display
from .arguments import RetryFailed, Seed, Settings, TimeLimit, Workers, options_from, takes_reading_flags


@takes_reading_flags
def command(
    reading: dict[str, Any],
    instances: Annotated[list[str], Argument(metavar="INSTANCE...", help="Files or patterns.")],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method", metavar="NAME", help="A method or .py file; repeat it. [default: the formulations]"
        ),
    ] = None,
    settings: Settings = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Annotated[int, Option(metavar="T", help="Threads for each run.")] = 1,
    warm_start: Annotated[
        str | None, Option(metavar="METHOD_OR_RESULT_FILE", help="Start every method from this schedule.")
    ] = None,
    workers: Workers = 1,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")] = Path("results/compare"),
    retry_failed: RetryFailed = False,
) -> None:
    """Run several methods on the same instances and set them side by side."""
    from ..lab.study.comparison import comparison
    from ..lab.study.running import execute, missing

    plan = comparison(
        [{"path": path, **reading} for path in instances],
        methods or [],
        options_from(settings),
        warm_start,
        {"time_limit": time_limit, "seeds": seed, "threads": threads},
    )
    if stored := len({task.key for task in plan.tasks}) - len(missing(plan, out, retry_failed)):
        print(f"{stored} of the runs are in {out} already, and are not repeated.", file=sys.stderr)
    results = execute(plan, out, workers, None, retry_failed, study_display.show_progress)
    study_display.print_runs(results)
    if len(plan.cases) > 1 and not results.signal:
        study_display.print_summary(results)
    study_display.conclude(results)
