"""`auto`: annealing beside a proof, until they meet or the hard rules are shown to collide."""

from functools import partial
from typing import TYPE_CHECKING

from ..core.chores import Chores
from ..core.portfolio import GapOptions, SearchOptions, Steps, portfolio_method, prove_beside
from ..core.run import Run
from .as_single_machine import as_single_machine, solve_as_single_machine
from .dispatch import offer_first_plan
from .first_use import improve_without_compiling
from .instance import Plant
from .nearest import nearest_of, report_conflict, report_nearest
from .plan import Plan
from .rules import ALL_RULES
from .search.method import annealers, break_ties

if TYPE_CHECKING:
    from .search.annealing import Annealer

_STEPS_A_PROOF_STEP = 10
"""Where one thread's turns are counted and not timed, a step of the proof counts as so many of the search."""
_MOST_ARCS_FOR_CP = 100_000
"""Where annealing finds no schedule, CP-SAT gets a try if its model is no larger."""
_MOST_JOBS_AT_FIRST_USE, _SECONDS_AT_FIRST_USE = 16, 5.0
"""With more jobs it seldom does, and after longer the compiler is the better bet."""


class AutoOptions(SearchOptions, GapOptions):
    pass


def _settle_feasibility(run: Run[Plant], annealer: "Annealer") -> Steps:
    """Go on until there is a schedule, or a proof that there is none."""
    from .conflicts import find_conflict
    from .cp import offer_any_schedule
    from .cp_model import arcs_of

    for conflict in find_conflict(run, nearest_of([annealer])):
        if conflict:
            yield from report_conflict(run, conflict, annealer)
        yield
    if not run.incumbent and arcs_of(run.instance) <= _MOST_ARCS_FOR_CP:
        offer_any_schedule(run.part(run.budget.remaining / 2, threads=1), annealer)
    search = annealer.steps()
    while not run.incumbent:
        yield next(search)


def _prover(run: Run[Plant], annealer: "Annealer", chores: Chores) -> Steps:
    """Prove all that can be proved, then join the search."""
    from .bounds.proof import Proof

    yield from annealer.short_round()
    if not run.incumbent:
        yield from _settle_feasibility(run, annealer)
    if run.instance.is_coupled:
        from .bounds.coupled.proof import CoupledProof

        yield from CoupledProof(run, annealer.timed_rounds, chores).steps()
    else:
        yield from Proof(run, annealer.polish, annealer.timed_rounds, chores).steps()
    yield from annealer.steps()


def _settled_without_compiling(run: Run[Plant], start: Plan | None) -> bool:
    """On first use, CP-SAT often proves a small plant sooner than the kernels are compiled."""
    from ..numerics import compiled
    from .coupled.sweep import sweep as coupled_sweep
    from .search.rebuilding.steps import rebuild

    if compiled.is_compiled(coupled_sweep if run.instance.is_coupled else rebuild):
        return False
    if run.instance.size <= _MOST_JOBS_AT_FIRST_USE:
        from .cp import improve

        if not run.over:
            improve(run.part(min(_SECONDS_AT_FIRST_USE, run.budget.remaining / 2)))
    elif start:
        improve_without_compiling(run, start)
    if run.ledger.status == "optimal" and run.incumbent and run.instance.is_coupled:
        from .coupled.shifting import shifted

        run.ledger.offer(shifted(run.instance, run.incumbent), wins_ties=True)
    return run.ledger.status == "optimal"


def _solve(run: Run[Plant], options: AutoOptions) -> None:
    if machine := as_single_machine(run.instance):
        solve_as_single_machine(run, machine, options)
        return
    by_the_clock = options.iterations is None
    start = None if run.instance.is_coupled else offer_first_plan(run)  # a coupled one needs the compiler
    if by_the_clock and _settled_without_compiling(run, start):
        return
    start = start or offer_first_plan(run)
    if not run.over:
        helping, *searches = annealers(run, start, max(run.threads, 2), by_the_clock)
        report_nearest(run, lambda: nearest_of([helping, *searches]))
        prove_beside(
            run, partial(_prover, run, helping), searches, options.iterations, (_STEPS_A_PROOF_STEP, 1)
        )
    break_ties(run, start)


METHOD = portfolio_method(
    "Annealing beside Lagrangian bounds that are tightened to a proof", _solve, AutoOptions, ALL_RULES
)
