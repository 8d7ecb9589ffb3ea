"""The bound `lagrangian`: one shortest path at the best prices, with no closing."""

from itertools import chain

from ...core.problem import Method
from ...core.run import Run
from ..dispatch import offer_first_schedules
from ..instance import SingleMachine
from ..local_search.annealing import annealers
from .proof import Proof


def _work(run: Run[SingleMachine], _options: object) -> None:
    # The schedules only steer the prices, so they stay out of a result that is to show a bound.
    own = Run.alone(run.instance, run.budget, run.seed)
    offer_first_schedules(own)
    if run.start:
        own.offer(run.start)
    if run.instance.size == 1:
        run.prove(own.objective or 0)
        return
    proof, (annealer,) = Proof(own, None), annealers(own, 1, timed_rounds=False)
    for _ in chain([None], annealer.first_steps(), proof.bounding()):
        run.prove(own.bound or 0)
        if own.over:
            break
    for note in own.ledger.notes:
        run.note(note)


METHOD = Method("A shortest path through (job, time) states, with each job's one run priced out", _work)
