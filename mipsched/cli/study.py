"""`mipsched study`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from . import study_display
from .arguments import RetryFailed, Workers

if TYPE_CHECKING:
    from ..lab.study.plan import StudyPlan
    from ..lab.study.task import Task


def command(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The study file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The study's folder. [default: results/FILE]")
    ] = None,
    workers: Workers = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    data: Annotated[Path | None, Option(metavar="DIR", help="What {data} stands for in paths.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the file and count the runs.")] = False,
    retry_failed: RetryFailed = False,
) -> None:
    """Run instances x methods x seeds and write a report. Run again, it does only what is missing."""
    from ..lab.study.plan import read_plan
    from ..lab.study.running import execute, missing

    plan, out = read_plan(file, data), out or Path("results", file.stem)
    outlook = _outlook(plan, missing(plan, out, retry_failed), None if scheduler else workers)
    print(outlook, file=sys.stdout if dry_run else sys.stderr)
    if not dry_run:
        results = execute(plan, out, workers, scheduler, retry_failed, study_display.show_progress)
        if not results.signal:
            study_display.print_summary(results)
        study_display.conclude(results)


def _outlook(plan: "StudyPlan", to_do: list["Task"], workers: int | None) -> str:
    from ..lab.study.task import hard_limit

    def longest(limits: list[float]) -> str:
        # Two bounds on list scheduling: Graham's, and rounds that each last as long as the longest run.
        share = math.ceil(len(limits) / (workers or 1))
        evenly = (sum(limits) - max(limits)) / (workers or 1) + max(limits)
        return study_display.duration(min(evenly, share * max(limits)))

    seeds = len(plan.tasks) // (len(plan.cases) * len(plan.contenders))
    text = (
        f"{len(plan.tasks):,} runs: {len(plan.cases)} instance(s) x {len(plan.contenders)} method(s) "
        f"x {seeds} seed(s). {len(to_do):,} to do"
    )
    if not to_do:
        return f"{text}."
    limits = [task.contender.time_limit for task in to_do]
    return (
        f"{text}: at most {longest(limits)} with {workers or 1} worker(s), "
        f"or {longest(list(map(hard_limit, limits)))} if every run overstays to its hard limit."
    )
