"""`local-search`: an annealer on each thread, sharing the best plan between rounds."""

from typing import TYPE_CHECKING

from ...core.budget import Budget
from ...core.method import Method
from ...core.portfolio import SearchOptions, step_in_parallel
from ...core.run import Run
from ..dispatch import offer_first_plan
from ..instance import Plant
from ..nearest import nearest_of, report_nearest
from ..plan import Plan
from ..rules import ALL_RULES

if TYPE_CHECKING:
    from .annealing import Annealer

_TIE_BREAK_SECONDS = 0.5
"""Well within the grace that work gets after its budget has ended."""


def annealers(run: Run[Plant], start: Plan, count: int, timed_rounds: bool) -> "list[Annealer]":
    """Return independent searches. Their kernels are loaded only now, so a first plan can come before."""
    from .annealing import Annealer

    return [Annealer(run, start, stream, timed_rounds) for stream in range(count)]


def break_ties(run: Run[Plant], start: Plan) -> None:
    """Look briefly for less changeover time at the same cost, where a proof has ended the search early.

    In a coupled plant, jobs then start as soon as that is free. A warm start that has held stays as it is.
    """
    plant, extra = run.instance, Run(run.instance, run.ledger, Budget(_TIE_BREAK_SECONDS), run.seed)
    if run.incumbent and run.ledger.status == "optimal" and any(time.any() for time in plant.setup_time):
        step_in_parallel(extra, [annealers(extra, start, 1, timed_rounds=True)[0].tie_break_steps()])
    if plant.is_coupled and run.incumbent and run.incumbent is not run.start and not run.budget.signal:
        from ..coupled.shifting import shifted

        run.ledger.offer(shifted(plant, run.incumbent, _TIE_BREAK_SECONDS), wins_ties=True)


def _work(run: Run[Plant], options: SearchOptions) -> None:
    run.start_taken()
    start = offer_first_plan(run)
    if not run.over:
        searches = annealers(run, start, run.threads, timed_rounds=options.iterations is None)
        report_nearest(run, lambda: nearest_of(searches))
        step_in_parallel(run, [each.steps() for each in searches], options.iterations)
    break_ties(run, start)


METHOD = Method(
    "Simulated annealing of jobs and batches, with exact timing, on all cores",
    _work,
    SearchOptions,
    keeps=ALL_RULES,
)
