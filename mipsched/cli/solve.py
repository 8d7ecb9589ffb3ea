"""`mipsched solve`."""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from . import display
from .arguments import (
    FIGURE_SUFFIXES,
    AsJson,
    Plot,
    Reader,
    Seed,
    Settings,
    Threads,
    TimeLimit,
    options_from,
    reads_instance,
    require_new_file,
)
from .counterexample import save_counterexample

if TYPE_CHECKING:
    from ..core.problem import Instance
    from ..core.result import Result


@reads_instance
def command(
    read: Reader,
    method: Annotated[str, Option(metavar="NAME", help="A method, or a formulation's .py file.")] = "auto",
    settings: Settings = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    warm_start: Annotated[
        str | None, Option(metavar="METHOD_OR_RESULT_FILE", help="Start from a method, a result or a plan.")
    ] = None,
    warm_start_time: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="Time for a warm-start method. [default: 5, or a quarter of the limit]"
        ),
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="Save the result as .json, or a plan as .xlsx, .csv or .html; repeat it."
        ),
    ] = None,
    plot: Plot = None,
) -> None:
    """Find a schedule, and a proof of how good it is."""
    from ..core.atomic import require_writable, write_there_or_beside
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..compiling import compiling_ahead
        from ..core.machine import cores
        from ..files.results import RESULT_SUFFIXES, save
        from ..planner.model.book import book_of
        from ..solving import solve_within

        for path in out or ():
            require_new_file(path, RESULT_SUFFIXES, read)
        if plot:
            require_writable(plot, FIGURE_SUFFIXES)
        instance = read(budget)
        helpers = (threads or cores()) if method == "auto" else 1
        with display.live_progress() as progress, compiling_ahead(instance, helpers):
            result = solve_within(
                budget,
                instance,
                method,
                seed=seed,
                threads=threads,
                warm_start=warm_start,
                warm_start_time=warm_start_time,
                options=options_from(settings),
                progress=progress(""),
            )
        for note in (note for note in result.notes if note not in book_of(instance).left_out):
            print(f"note: {note}", file=sys.stderr)
        try:
            with ExitStack() as saving:  # one file that fails does not cost the others
                for path in reversed(out or ()):
                    saving.callback(write_there_or_beside, path, partial(save, instance, result))
        finally:
            # A full disk must not cost the user the result, nor a closed pipe the file.
            if as_json:
                display.print_json(result.to_json())
            else:
                _print(instance, result)
        if plot and result.schedule:
            write_there_or_beside(plot, partial(_draw, instance, result))
        elif plot:
            print(f"note: There is no schedule to draw, so {plot} was not written.", file=sys.stderr)
        if "counterexample" in result.stats:
            save_counterexample(instance, result, out[0].parent if out else Path())
    raise Exit(128 + result.signal if result.signal else 0 if result.schedule else 1)


def _print(instance: "Instance", result: "Result") -> None:
    from ..planner.writing.digest import digest_of
    from .plan_display import print_digest

    print_digest(digest := digest_of(instance, result))
    lines = {
        "status": result.status + _caveat(result),
        "objective": display.number(result.objective),
        "bound": display.number(result.bound),
        "gap": ", ".join(filter(None, (display.percent(result.gap), digest.caveat))),
        **display.figures(result),
        **digest.comparisons,
        "runtime": f"{result.runtime:.2f} s",
    }
    if start := result.warm_start:
        taken = "taken" if start["accepted"] else "not taken"
        lines["warm start"] = f"{display.number(start['objective'])} from {start['source']}, {taken}"
    display.print_facts(lines)


def _caveat(result: "Result") -> str:
    if result.stats.get("unvouched_formulation") and result.status in ("optimal", "infeasible"):
        return f", if {result.method} is right"
    return " (interrupted)" if result.signal else ""


def _draw(instance: "Instance", result: "Result", path: Path) -> None:
    from ..core.registry import problem_of
    from ..drawing import figures as drawing
    from ..drawing.floor import floor_figure
    from ..planner.writing.gantt import planners_chart, title_of

    title = f"cost {display.number(result.objective)}, {result.status}"
    if result.status != "optimal" and result.gap is not None:
        title += f", gap {display.percent(result.gap)}"
    title = f"{instance.name}: {title_of(instance, result) or title}"
    if chart := planners_chart(instance, result.as_schedule()):
        drawing.save(floor_figure(chart, title), path)
    else:
        drawing.save(drawing.gantt(problem_of(instance).chart(instance, result.as_schedule()), title), path)
