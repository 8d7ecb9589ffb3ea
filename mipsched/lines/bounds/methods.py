"""The relaxations as bounds of their own, for `mipsched bounds`."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from ...core.errors import Refusal
from ...core.method import Method
from ...core.portfolio import Steps, step_in_parallel
from ...core.records import Options
from ...core.run import Run
from ...numerics.doubles import LARGEST_EXACT
from ..dispatch import offer_first_plan
from ..instance import Plant
from ..rules import ALL_RULES, CLASSIC_RULES
from ..search.method import annealers

if TYPE_CHECKING:
    from .coupled.proof import CoupledProof
    from .proof import Proof


def _guided(steps_of: Callable[[Any], Steps], coupled: bool = False) -> Callable[[Run[Plant], Options], None]:
    """A schedule tells the relaxations how far to look and where to start."""

    def work(run: Run[Plant], _options: Options) -> None:
        from .coupled.proof import CoupledProof
        from .proof import Proof

        if not run.incumbent:
            step_in_parallel(run, [annealers(run, offer_first_plan(run), 1, True)[0].short_round()])
        if not run.incumbent:
            run.note("no schedule was found for the relaxation to start from")
        elif (proof := CoupledProof(run) if coupled else Proof(run)).fits_doubles:
            step_in_parallel(run, [run.while_sound(steps_of(proof))])
        else:
            run.prove(proof.least_cost)
            run.note(
                f"Costs pass {LARGEST_EXACT:.0e}, where this bound is not exact. A weaker one stands in."
            )

    return work


def _batches(proof: "Proof") -> Steps:
    from .batches.ascent import PlantBatchAscent

    run = proof.run
    return proof.proving(PlantBatchAscent(run.instance, proof.start()).stages(run.budget, run.objective or 0))


def _jobs(proof: "Proof") -> Steps:
    from .batches.ascent import PlantBatchAscent
    from .job_paths.ascent import JobAscent

    run, start = proof.run, proof.start()
    if JobAscent.work(run.instance, start) > JobAscent.params.most_work:
        raise Refusal("there are too many jobs and times for this bound. Use batches")
    batches = PlantBatchAscent(run.instance, start)
    for _ in islice(batches.stages(run.budget, run.objective or 0), proof.params.first_stages):
        yield
    jobs = JobAscent(run.instance, start, batches.multipliers)
    yield from proof.proving(jobs.rounds(run.budget, run.objective or 0, batches.time_values()))


def _ng_paths(proof: "Proof") -> Steps:
    from .batches.ascent import PlantBatchAscent
    from .ng_paths.proof import PlantNgProof

    run, start = proof.run, proof.start()
    batches = PlantBatchAscent(run.instance, start)
    yield from proof.proving(
        islice(batches.stages(run.budget, run.objective or 0), proof.params.first_stages)
    )
    remembering = PlantNgProof(run, start, batches.multipliers, batches.time_values(), timed=False)
    if not remembering.layout:
        raise Refusal(
            "there are too many jobs and times for this bound, or its costs are too large. Use batches"
        )
    yield from remembering.steps()


def _stages(proof: "CoupledProof") -> Steps:
    proof.run.prove(proof.least_cost)
    return proof.by_stages()


def _capacity(proof: "CoupledProof") -> Steps:
    proof.run.prove(proof.least_cost)
    return proof.by_capacity()


def _tour(run: Run[Plant], _options: Options) -> None:
    import numpy as np

    from .least_costs import least_costs, whole_sum
    from .tours import MOST_FAMILIES, changeover_bound

    if len(np.unique(run.instance.family)) > MOST_FAMILIES:
        raise Refusal(f"this bound takes up to {MOST_FAMILIES} families")
    if np.isinf(least := least_costs(run.instance)).any():
        run.prove_infeasible()
    else:
        run.prove(whole_sum(least) + changeover_bound(run.instance, run.budget))


_bound = partial(Method, keeps=CLASSIC_RULES)

LAGRANGIAN = _bound(
    "A shortest path through (job, end) states on each line, with shared multipliers", _guided(_jobs)
)
BATCHES = _bound(
    "A shortest path through batches on each line, in which a job counts once", _guided(_batches)
)
NG_PATHS = _bound("A path on each line that remembers its recent jobs, after batches", _guided(_ng_paths))
STAGES = Method(
    "Each set of lines alone, with heads, tails and shares of lateness",
    _guided(_stages, True),
    keeps=ALL_RULES,
)
CAPACITY = Method(
    "Each order alone, with multipliers on the time of lines, crews and tools",
    _guided(_capacity, True),
    keeps=ALL_RULES,
)
TSP = _bound("The shortest tour through the families, plus each job's least cost", _tour)
