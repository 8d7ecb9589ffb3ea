"""`mipsched tsp`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from ..core.errors import InputError
from . import display
from .arguments import AsJson, Seed, TimeLimit


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A TSPLIB file, .tsp or .atsp.")],
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Find a shortest closed tour, with its assignment and subtour bounds."""
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    if seed < 0:
        raise InputError(f"the seed must not be negative, found {seed}")
    with budget.ended_by_signals():
        from ..core.result import Point
        from ..core.supervisor import supervise
        from ..files.tsplib import read_tsplib
        from ..tsp import Solution, solve

        seen: list[Solution] = []

        def work() -> None:
            matrix = read_tsplib(file)
            try:
                seen.append(solve(matrix, budget=budget, seed=seed, progress=seen.append))
            except InputError as failure:
                raise InputError(f"{file}: {failure}") from None

        with display.live_progress() as progress:
            show = progress("")

            def tick() -> None:
                if seen:
                    show(Point(budget.elapsed, seen[-1].length, seen[-1].bound))

            supervise(work, budget, tick)
        last = seen[-1] if seen else None
        figures = {name: getattr(last, name, None) for name in ("assignment", "lp", "bound", "length")}
        tour = [node + 1 for node in last.tour] if last and last.tour else None
        status = "optimal" if last and last.optimal else "feasible" if tour else "unknown"
        if as_json:
            display.print_json({**figures, "tour": tour})
        else:
            lines = {
                "status": status + (" (interrupted)" if budget.signal else ""),
                **{name: display.number(value) for name, value in figures.items()},
                "runtime": f"{budget.elapsed:.2f} s",
                "tour": " ".join(map(str, tour or "-")),
            }
            for name, value in lines.items():
                print(f"{name:<16}{value}")
    raise Exit(128 + budget.signal if budget.signal else 0 if tour else 1)
