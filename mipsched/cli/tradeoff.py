"""`mipsched tradeoff`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from . import display
from .arguments import FIGURE_SUFFIXES, AsJson, Plot, Reader, Seed, Threads, TimeLimit, reads_instance

if TYPE_CHECKING:
    from ..shop.tradeoff import Curve


@reads_instance
def command(
    read: Reader,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the curve and its schedules as .json.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Trace a shop's trade-off between makespan and total setup."""
    from ..core.atomic import require_writable, write_text, write_there_or_beside
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..files.json_files import dump_json
        from ..shop.tradeoff import tradeoff
        from ..solving import new_run

        if out:
            require_writable(out, (".json",))
        if plot:
            require_writable(plot, FIGURE_SUFFIXES)
        shop: Any = read(budget)
        with display.output_kept_clean():
            curve = tradeoff(shop, budget, seed=seed, threads=new_run(shop, budget, seed, threads).threads)
        try:
            if out:
                write_there_or_beside(out, lambda path: write_text(path, dump_json(curve.to_json())))
        finally:
            if as_json:
                display.print_json(curve.to_json())
            else:
                _print(curve)
        if plot and curve.points:
            from ..drawing import figures as drawing

            points = [(point.makespan, point.total_setup, point.proven) for point in curve.points]
            figure = drawing.front(points, "makespan", "total setup", curve.instance)
            write_there_or_beside(plot, lambda path: drawing.save(figure, path))
    raise Exit(128 + budget.signal if budget.signal else 0 if curve.points else 1)


def _print(curve: "Curve") -> None:
    if not curve.points:
        print("The shop has no schedule." if curve.complete else "No schedule was found in time.")
        return
    rows = ((point.makespan, point.total_setup, "yes" if point.proven else "no") for point in curve.points)
    display.print_table(("makespan", "total setup", "proven"), rows, left=0)
    print(
        "\nThe curve is complete."
        if curve.complete
        else "\nMore time may add points or improve unproven ones."
    )
