"""`local-search`: an annealer on each thread, sharing the best schedule between rounds."""

from ...core.method import Method
from ...core.portfolio import SearchOptions, step_in_parallel
from ...core.run import Run
from ..instance import SingleMachine
from .dispatch import offer_first_schedules


def _work(run: Run[SingleMachine], options: SearchOptions) -> None:
    run.start_taken()
    offer_first_schedules(run)
    if run.over:
        return
    # Loading the kernels takes a moment, so the first schedule comes before it.
    from .annealing import annealers

    searches = annealers(run, run.threads, timed_rounds=options.iterations is None)
    step_in_parallel(run, [each.steps() for each in searches], options.iterations)


METHOD = Method(
    "Simulated annealing with block moves and exact idle time, on all cores", _work, SearchOptions
)
