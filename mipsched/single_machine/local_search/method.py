"""`local-search`: an annealer on each thread, sharing the best schedule between rounds."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from pydantic import Field

from ...core.problem import Method
from ...core.records import Options
from ...core.run import Run
from ...core.supervisor import in_parallel
from ..dispatch import offer_first_schedules
from ..instance import SingleMachine


class SearchOptions(Options):
    iterations: int | None = Field(
        None,
        ge=0,
        description="stop after this many steps; with one thread and a seed, runs then repeat exactly",
    )


def exhaust(run: Run[SingleMachine], steps: Iterator[None], limit: int | None) -> None:
    for _ in islice(steps, limit):
        if run.over:
            return


def _work(run: Run[SingleMachine], options: SearchOptions) -> None:
    run.start_taken()
    offer_first_schedules(run)
    if run.over:
        return
    # Loading the kernels takes a moment, so the first schedule comes before it.
    from .annealing import annealers

    searches = annealers(run, run.threads, timed_rounds=options.iterations is None)
    in_parallel(run.budget, *(partial(exhaust, run, each.steps(), options.iterations) for each in searches))


METHOD = Method(
    "Simulated annealing with block moves and exact idle time, on all cores", _work, SearchOptions
)
