"""`auto`: annealing and the Lagrangian proof side by side, until they meet."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from pydantic import Field

from ..core.budget import Budget
from ..core.machine import free_memory
from ..core.problem import Method
from ..core.run import Run
from ..core.supervisor import in_parallel
from .dispatch import offer_first_schedules
from .instance import SingleMachine
from .local_search.method import SearchOptions, exhaust

if TYPE_CHECKING:
    from .local_search.annealing import Annealer

_ROOMS = (250_000, 1_000_000, 4_000_000, 16_000_000)
_BYTES_AN_ARC = 120
_MOST_JOBS_FOR_A_MIP = 16
_RETRY_AT_GAP_SHARE = 0.85


class AutoOptions(SearchOptions):
    gap: float = Field(0.0, ge=0, lt=1, description="stop once the proven gap is this small: 0.01 is 1%")


def _prover(run: Run[SingleMachine], annealer: "Annealer") -> Iterator[None]:
    """Prove all that can be proved, then search until a better schedule makes a new try worthwhile."""
    from .lagrangian.proof import Proof

    proof = Proof(run, annealer.polish)
    yield from annealer.first_steps()
    ladder = None
    if annealer.walk.family.size:
        from .batching.ladder import Ladder

        ladder = Ladder(run, annealer.walk.family, 1 / 3 if run.threads == 1 else 1)
        # Only the Lagrangian bound can close, and the fewer the jobs, the likelier it is to.
        yield from ladder.steps(most_work=run.instance.size**3)
    yield from proof.bounding()
    if not proof.exact and run.instance.size <= _MOST_JOBS_FOR_A_MIP:
        _finish_by_mip(run)
    rooms = [room for room in _ROOMS if room * _BYTES_AN_ARC < free_memory()] or [_ROOMS[0]]
    for room in rooms:
        proof.search(width=room // (8 * max(run.instance.size, 50)))
        yield
        yield from proof.closing(room)
        if ladder:
            yield from ladder.steps(most_work=room // 2)
    if ladder:
        yield from ladder.steps()
    while True:
        tried_at = _gap(run)
        for _ in annealer.steps():
            yield
            if _gap(run) < _RETRY_AT_GAP_SHARE * tried_at:
                break
        yield from proof.closing(rooms[-1])


def _gap(run: Run[SingleMachine]) -> int:
    return (run.objective or 0) - (run.bound or 0)


def _finish_by_mip(run: Run[SingleMachine]) -> None:
    """Times too fine for the grid leave a gap that a small MIP can close."""
    from ..mip import plugins
    from ..mip.methods import as_method

    if formulation := plugins.find("simplified"):
        method = as_method(formulation)
        method.work(run.part(run.budget.remaining / 2, threads=1), method.options())


def _taking_turns(first: Iterator[None], second: Iterator[None], clock: Budget | None) -> Iterator[None]:
    """Share one thread evenly: by a clock that leaves out compilation, or by steps so that runs repeat."""
    used = [0.0, 0.0]
    while True:
        turn, began = int(used[1] < used[0]), clock.elapsed if clock else 0.0
        yield next((first, second)[turn])
        used[turn] += clock.elapsed - began if clock else 1 / (1 + 15 * turn)


def _solve(run: Run[SingleMachine], options: AutoOptions) -> None:
    run.ledger.gap_goal = options.gap
    run.start_taken()
    offer_first_schedules(run)
    if run.instance.size == 1:
        run.prove(run.objective or 0)
    if run.over:
        return
    # Loading the kernels takes a moment, so the first schedule comes before it.
    from .local_search.annealing import annealers

    by_the_clock = options.iterations is None
    helping, *searches = annealers(run, max(run.threads, 2), by_the_clock)
    works = [_prover(run, helping), *(each.steps() for each in searches)]
    if run.threads == 1:
        works = [_taking_turns(works[0], works[1], run.budget if by_the_clock else None)]
    in_parallel(run.budget, *(partial(exhaust, run, steps, options.iterations) for steps in works))


METHOD = Method("Annealing beside a Lagrangian bound that is tightened to a proof", _solve, AutoOptions)
