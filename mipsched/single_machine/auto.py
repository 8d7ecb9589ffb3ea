"""`auto`: annealing and the Lagrangian proof side by side, until they meet."""

from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ..core.chores import Chores
from ..core.machine import sizes_that_fit
from ..core.portfolio import GapOptions, SearchOptions, Steps, portfolio_method, prove_beside
from ..core.run import Run
from .instance import SingleMachine
from .search.dispatch import offer_first_schedules
from .search.reinsertion import improve_without_compiling

if TYPE_CHECKING:
    from .bounds.lagrangian.proof import Proof
    from .search.annealing import Annealer


@dataclass(frozen=True)
class AutoParams:
    """How the proof's thread spends its time."""

    arc_limits: tuple[int, ...] = (250_000, 1_000_000, 4_000_000, 16_000_000)
    """For one sublimation after another. Each is four times the last, so failed ones cost a third more."""
    bytes_an_arc: int = 120
    """Over the graphs that a split holds at once."""
    arcs_a_beam_node: int = 8
    """Before each sublimation, a beam with this share of its size looks for a better schedule."""
    least_beam_depth: int = 50
    """Fewer jobs get no wider a beam than this many would: their optimum is found long before."""
    most_jobs_for_a_mip: int = 16
    """A MIP on the arcs proves about this many in seconds, whatever the unit of time."""
    retry_at_gap_share: float = 0.85
    """Graphs shrink fast with the gap, so a sublimation is worth repeating once this share is left."""
    unpromising_gap_share: float = 0.8
    """If the last sublimation but one leaves more of the gap, the last will hardly close it."""
    steps_before_a_long_proof: int = 1000
    """Then a small order first gets this thread's search as well: two populations, in about ten seconds."""
    lone_batch_turn: float = 1 / 3
    """On one thread, the share of the time left that the batch bound may take before the search's turn."""
    step_weights: tuple[float, float] = (1, 1 / 16)
    """What a step of the proof and one of the search take, where turns go by steps and not by the clock."""


PARAMS = AutoParams()


class AutoOptions(GapOptions, SearchOptions):
    pass


def _prover(run: Run[SingleMachine], annealer: "Annealer", chores: Chores) -> Steps:
    yield from run.while_sound(_proof(run, annealer, chores))
    yield from annealer.steps()


def _proof(run: Run[SingleMachine], annealer: "Annealer", chores: Chores) -> Steps:
    """Prove all that can be proved, then search until a better schedule makes a new try worthwhile."""
    from .bounds.lagrangian.proof import Proof

    n, proof = run.instance.size, Proof(run, annealer.polish, chores)
    yield from annealer.first_steps()
    batches = None
    if annealer.walk.family.size:
        from .bounds.batches.refinement import Refinement
        from .bounds.ng_paths.proof import NgProof

        batches = Refinement(run, annealer.walk.family, PARAMS.lone_batch_turn if run.threads == 1 else 1)
        yield from batches.first_steps()
        if (by_family := NgProof(run, annealer.walk.family, annealer)).layout:
            yield from by_family.steps(batches.multipliers, annealer.timed_rounds)
        del by_family
        # Only the Lagrangian bound can close, and the fewer the jobs, the likelier it is to.
        yield from batches.steps(most_work=n**3)
    yield from proof.bounding()
    if not proof.exact and n <= PARAMS.most_jobs_for_a_mip:
        _finish_by_mip(run)
    arc_limits = sizes_that_fit(PARAMS.arc_limits, PARAMS.bytes_an_arc)
    searched_from, gap_before = None, _gap(run)
    for arc_limit in arc_limits:
        is_last = arc_limit == arc_limits[-1]
        # The widest beam takes half as long as the last sublimation, so a schedule that has held goes first.
        is_put_off = is_last and run.objective == searched_from and not proof.is_far
        if not is_put_off:
            searched_from = run.objective
            _search_by_beam(proof, arc_limit, annealer.timed_rounds)
            yield
        if is_last and annealer.breeds() and _gap(run) > PARAMS.unpromising_gap_share * gap_before:
            yield from islice(annealer.steps(), PARAMS.steps_before_a_long_proof)
        gap_before = _gap(run)
        yield from proof.sublimation(arc_limit)
        if is_put_off:
            _search_by_beam(proof, arc_limit, annealer.timed_rounds)
        if batches:
            yield from batches.steps(most_work=arc_limit // 2)
    if batches:
        yield from batches.steps()
    while True:
        tried_at = _gap(run)
        for _ in annealer.steps():
            yield
            if _gap(run) < PARAMS.retry_at_gap_share * tried_at:
                break
        yield from proof.sublimation(arc_limits[-1])


def _search_by_beam(proof: "Proof", arc_limit: int, timed: bool) -> None:
    depth = max(proof.run.instance.size, PARAMS.least_beam_depth)
    proof.search(arc_limit // (PARAMS.arcs_a_beam_node * depth), timed)


def _gap(run: Run[SingleMachine]) -> int:
    return (run.objective or 0) - (run.bound or 0)


def _finish_by_mip(run: Run[SingleMachine]) -> None:
    """Times too fine for the grid leave a gap that a small MIP can close."""
    from ..mip import plugins
    from ..mip_methods import as_method

    if formulation := plugins.find("simplified"):
        method = as_method(formulation)
        method.work(run.part(run.budget.remaining / 2, threads=1), method.options())


def _solve(run: Run[SingleMachine], options: AutoOptions) -> None:
    offer_first_schedules(run)
    if run.instance.size == 1:
        run.prove(run.objective or 0)
    if run.over:
        return
    # Loading the kernels takes a moment, so the first schedule comes before it.
    from ..numerics import compiled
    from .search.annealing import annealers
    from .search.sweep import sweep
    from .subsets import solve_by_subsets

    by_the_clock = options.iterations is None
    if by_the_clock and not compiled.is_compiled(sweep):
        solve_by_subsets(run.part(run.budget.remaining / 2))
        if not run.over:
            improve_without_compiling(run)
        if run.over:
            return
    helping, *searches = annealers(run, max(run.threads, 2), by_the_clock)
    prove_beside(run, partial(_prover, run, helping), searches, options.iterations, PARAMS.step_weights)


METHOD = portfolio_method(
    "Annealing beside a Lagrangian bound that is tightened to a proof", _solve, AutoOptions
)
