"""`mipsched bounds`."""

import math
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ..core.errors import InputError, ScheduleFault
from . import display
from .arguments import (
    FIGURE_SUFFIXES,
    AsJson,
    Plot,
    Reader,
    Seed,
    Settings,
    Threads,
    options_from,
    reads_instance,
)

if TYPE_CHECKING:
    from ..bounding import Bound
    from ..core.problem import Instance
    from ..core.result import Result


@reads_instance
def command(
    read: Reader,
    names: Annotated[
        list[str] | None,
        Option("--bound", metavar="NAME", help="A bound, or a formulation for its two. [default: all]"),
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="The limit for each bound.")] = 60,
    best: Annotated[
        str | None,
        Option(metavar="COST_OR_RESULT_FILE", help="Compare with this. [default: a short heuristic run]"),
    ] = None,
    settings: Settings = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Compute lower bounds, and how far each lies from the best schedule."""
    from ..core.atomic import require_writable, write_there_or_beside
    from ..core.budget import Budget

    whole = Budget()
    with whole.ended_by_signals():
        from ..bounding import each_bound

        if plot:
            require_writable(plot, FIGURE_SUFFIXES)
        instance, options = read(whole.part(Budget.from_limit(time_limit).seconds)), options_from(settings)
        known = None if best is None else _best(instance, best)
        with display.live_progress() as progress:
            found = list(
                each_bound(
                    whole,
                    instance,
                    names,
                    time_limit,
                    known,
                    seed,
                    threads,
                    options,
                    lambda name: progress(f"{name}: "),
                )
            )
        if as_json:
            display.print_json([bound.to_json() for bound in found])
        else:
            _print(found)
        if plot:
            from ..drawing.bounds import bound_figure
            from ..drawing.figures import save

            rows = [(bound.name, bound.value, bound.runtime) for bound in found]
            figure = bound_figure(rows, found[0].best, instance.name)
            write_there_or_beside(plot, lambda path: save(figure, path))
    raise Exit(128 + whole.signal if whole.signal else 0)


def _best(instance: "Instance", given: str) -> "Result | float":
    from dataclasses import replace

    from ..checking import check
    from ..files.results import read_result

    try:
        cost = float(given)
    except ValueError:
        result = read_result(given)
        try:
            return replace(result, objective=check(instance, result))
        except ScheduleFault as fault:
            raise InputError(f"{given}: this result does not fit the instance: {fault}") from None
    if not math.isfinite(cost) or cost < 0:
        raise InputError(f"--best: {given} is not the cost of a schedule")
    return int(cost) if cost.is_integer() else cost


def _print(found: "list[Bound]") -> None:
    rows = [[b.name, display.number(b.value), display.percent(b.gap), f"{b.runtime:.2f}"] for b in found]
    display.print_table(["bound", "value", "below best", "seconds"], rows)
    print(f"\nbest schedule: {display.number(found[0].best)}")
    for bound in found:
        if bound.reason or bound.note:
            print(f"{bound.name}: {bound.reason or bound.note}")
        if bound.value is not None and bound.best is not None and bound.value > bound.best:
            print(f"{bound.name} lies above the best schedule, so one of the two is wrong")
