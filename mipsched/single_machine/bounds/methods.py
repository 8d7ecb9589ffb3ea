"""The bounds `lagrangian`, `batches` and `ng-paths`: the parts of `auto`'s proof, with no sublimation."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from ...core.errors import Refusal
from ...core.method import Method
from ...core.run import Run
from ..families import JOBS_A_FAMILY, MOST_FAMILIES
from ..instance import SingleMachine
from ..search.annealing import Annealer, annealers
from ..search.dispatch import offer_first_schedules
from .batches.refinement import Refinement
from .capacity import least_setup_cost
from .lagrangian.proof import Proof
from .ng_paths.proof import NgProof

Steps = Callable[[Run[SingleMachine], Annealer], Iterator[None]]


def _lagrangian(run: Run[SingleMachine], annealer: Annealer) -> Iterator[None]:
    proof = Proof(run, None)
    yield from chain([None], annealer.first_steps(), proof.bounding())


def _families(run: Run[SingleMachine], annealer: Annealer) -> Iterator[None]:
    if not annealer.walk.family.size:
        raise Refusal(
            f"needs setups by family: 2 to {MOST_FAMILIES} families, of {JOBS_A_FAMILY}+ jobs on average"
        )
    run.prove(least_setup_cost(run.instance))
    yield from chain([None], annealer.first_steps())


def _batches(run: Run[SingleMachine], annealer: Annealer) -> Iterator[None]:
    yield from _families(run, annealer)
    yield from Refinement(run, annealer.walk.family).steps()


def _ng_paths(run: Run[SingleMachine], annealer: Annealer) -> Iterator[None]:
    yield from _families(run, annealer)
    proof, batches = NgProof(run, annealer.walk.family, None), Refinement(run, annealer.walk.family)
    if proof.layout is None:
        raise Refusal("has too many jobs and times, or too large weights. Use batches")
    yield from batches.first_steps()
    yield from proof.steps(batches.multipliers)


def _work(steps: Steps, run: Run[SingleMachine], _options: object) -> None:
    # The schedules only steer the multipliers, so they stay out of a result that shows a bound.
    own = Run.alone(run.instance, run.budget, run.seed)
    offer_first_schedules(own)
    if run.start:
        own.offer(run.start)
    if run.instance.size == 1:
        run.prove(own.objective or 0)
        return
    (annealer,) = annealers(own, 1, timed_rounds=False)
    for _ in own.while_sound(steps(own, annealer)):
        run.prove_from(own)
        if own.over:
            break
    for note in own.ledger.notes:
        run.note(note)


LAGRANGIAN = Method(
    "A shortest path through (job, time) states, with a multiplier for each job",
    partial(_work, _lagrangian),
)
BATCHES = Method(
    "For setups by family: a shortest path through batches, with multipliers for jobs and time",
    partial(_work, _batches),
)
NG_PATHS = Method(
    "For setups by family: a shortest path through (job, time) states that remembers its recent jobs",
    partial(_work, _ng_paths),
)
