"""All the bounds in turn, for a run that has a schedule, in steps that other work can come between."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...core.chores import Chores
from ...core.portfolio import Steps, taking_turns
from ...core.run import Run
from ...numerics.doubles import LARGEST_EXACT
from ..instance import Plant
from ..plan import sequences_of
from ..relaxed import with_only
from ..timing import timed
from .closing.enumeration import Enumeration, TooLarge
from .first_multipliers import PlanGuide, guide_from_plan
from .least_costs import least_costs, whole_sum

Propose = Callable[[list[list[int]]], object]


@dataclass(frozen=True)
class ProofParams:
    plain_jobs: int = 16
    """Up to here the sets are listed at once, with no multipliers, if they fit the first room."""
    rooms: tuple[int, ...] = (400_000, 2_000_000, 8_000_000)
    """Labels for listing sets. The last takes about 900 MB."""
    early_jobs: int = 36
    """Up to here, sets are first listed after `early_rounds` of the job bound, as its last ones are slow."""
    early_rounds: int = 8
    stall: tuple[int, float] = (8, 0.01)
    """With setups, paths begin to remember once so many rounds of the job bound close less of the gap."""
    first_lead: float = 0.12
    """The share of the gap by which the first target of a listing lies above the proven bound."""
    label_growth: float = 5.0
    """Targets rise so that labels grow by about this. The earlier listings then add a quarter."""
    retreat: float = 0.4
    """The share of a target's lead that stays after the last room overflowed."""
    least_lead: float = 0.04
    """A target that would close less of the gap is not worth its labels."""
    first_stages: int = 4
    """Of the batch bound, before the job bound starts from its multipliers."""
    job_work_a_second: int = 450_000
    """The job bound needs dozens of passes. Measured, that is a second for so much of its work."""
    quick_job_work: int = 4_000_000
    """With more, the job bound may not overtake the batch bound in time, so that is finished first."""
    promising: float = 0.9
    """With setups, branching goes on only where the job bound reached this share of the plan's cost."""
    mostly_setups: float = 0.7
    """With this share of the cost in setups, the tour through the families may be the best bound."""
    tour_share: float = 0.1
    """Of the time left, what that tour gets."""
    core_share: float = 0.5
    """If no more of the jobs have a multiplier above their least cost, those are solved alone."""
    core_excess: float = 0.01
    """Of the largest such excess. Smoothing leaves about so much on jobs that do not matter."""


class Proof:
    """Bounds `run`. `propose` takes sequences that the relaxations suggest."""

    params = ProofParams()

    def __init__(
        self,
        run: Run[Plant],
        propose: Propose = lambda sequences: None,
        timed: bool = True,
        chores: Chores | None = None,
    ) -> None:
        """Unless it is `timed`, no choice depends on the clock."""
        self.run, self._propose, self._timed = run, propose, timed
        self._least, self._chores = least_costs(run.instance), chores or Chores()
        self.least_cost = whole_sum(self._least)
        """Of all jobs, if none were in another's way."""

    def steps(self) -> Steps:
        """Work until nothing more can be proved."""
        return self.run.while_sound(self._steps())

    @property
    def fits_doubles(self) -> bool:
        """Whether the relaxations hold. With a dearer plan, only the plain listing is exact."""
        return self._cost <= LARGEST_EXACT

    def _steps(self) -> Steps:
        run, params = self.run, self.params
        run.prove(self.least_cost)
        yield
        if run.instance.size <= params.plain_jobs:
            yield from self._listing(
                Enumeration(run.instance, np.zeros(run.instance.size), []), params.rooms[:1], 1
            )
        if not run.over and self.fits_doubles:
            yield from self._by_multipliers()
        if run.instance.size <= 1.5 * params.plain_jobs:
            yield from self._listing(
                Enumeration(run.instance, np.zeros(run.instance.size), []), params.rooms[-1:], 1
            )

    def start(self) -> PlanGuide:
        """What the incumbent suggests."""
        assert self.run.incumbent is not None
        return guide_from_plan(self.run.instance, self.run.incumbent)

    def proving(self, bounds: Iterator[int]) -> Steps:
        """Report each of these bounds."""
        for bound in bounds:
            self.run.prove(bound)
            yield

    @property
    def _cost(self) -> int:
        return self.run.objective or 0

    def _by_multipliers(self) -> Steps:
        from .batches.ascent import PlantBatchAscent
        from .closing.branching import Branching
        from .job_paths.ascent import JobAscent

        run, plant, params, start = self.run, self.run.instance, self.params, self.start()
        self._by_tour()
        batches = PlantBatchAscent(plant, start, self._chores)
        finer = self.proving(batches.stages(run.budget, self._cost, self._timed))
        work = JobAscent.work(plant, start)
        yield from islice(finer, params.first_stages)
        has_remembered = work > params.quick_job_work and batches.has_setups
        if has_remembered:
            yield from self.remembering(batches.multipliers, batches.time_values())
            yield from finer
        affordable = params.job_work_a_second * run.budget.remaining if self._timed else math.inf
        if work > min(affordable, JobAscent.params.most_work):
            yield from finer
            return
        jobs = JobAscent(plant, start, batches.multipliers)
        for _ in self.proving(jobs.rounds(run.budget, self._cost, batches.time_values())):
            yield
            if not batches.has_setups:
                continue
            if jobs.exact_rounds == params.early_rounds and plant.size <= params.early_jobs:
                yield from self._listing(Enumeration(plant, jobs.latest, jobs.lines), params.rooms[:2])
            if not has_remembered and jobs.gain_of_last(params.stall[0]) < params.stall[1] * (
                self._cost - jobs.bound
            ):
                has_remembered = True
                yield from self.remembering(jobs.multipliers, batches.time_values())
        if math.isnan(jobs.solve(jobs.multipliers, run.budget, self._cost)):
            return
        works = [
            self._listing(Enumeration(plant, jobs.multipliers, jobs.lines), params.rooms),
            self._core(jobs.multipliers),
        ]
        if jobs.bound >= params.promising * self._cost or not batches.has_setups:
            works.append(Branching(run, jobs, self._propose, self._chores).steps())
        if batches.has_setups and not has_remembered:
            works.append(self.remembering(jobs.multipliers, batches.time_values()))
        if batches.has_setups and self._cost - batches.bound < 2 * (self._cost - jobs.bound):
            works.append(finer)
        yield from taking_turns(works, run.budget if self._timed else None, [1.0] * len(works))

    def remembering(self, multipliers: np.ndarray, time_values: np.ndarray) -> Steps:
        """Prove the ng-path bound, from those of a weaker one."""
        from .ng_paths.proof import PlantNgProof

        yield from PlantNgProof(self.run, self.start(), multipliers, time_values, self._timed).steps(
            self._propose, self._chores
        )

    def _by_tour(self) -> None:
        from .tours import MOST_FAMILIES, changeover_bound

        run, plant, best = self.run, self.run.instance, self.run.ledger.best
        in_setups = best[1].figures["setup_cost"] * plant.cost_scale if best else 0
        least = self.least_cost
        if (
            in_setups >= self.params.mostly_setups * (self._cost - least)
            and len(np.unique(plant.family)) <= MOST_FAMILIES
        ):
            run.prove(
                least
                + changeover_bound(plant, run.budget.part(self.params.tour_share * run.budget.remaining))
            )

    def _listing(self, sets: Enumeration, rooms: tuple[int, ...], first_lead: float | None = None) -> Steps:
        """Rule out ever higher targets. The labels grow about exponentially with the target."""
        run, params, rooms_left = self.run, self.params, list(rooms)
        last: tuple[int, int] | None = None
        lead = (first_lead or params.first_lead) * (self._cost - (run.bound or 0))
        while rooms_left and not run.over:
            proven = run.bound or 0
            target = min(self._cost, proven + math.ceil(lead))
            try:
                sequences = sets.best_below(target, rooms_left[0], run.budget)
            except TooLarge:
                if last and len(rooms_left) == 1 and lead > max(params.least_lead * (self._cost - proven), 1):
                    lead *= params.retreat
                elif last:
                    rooms_left.pop(0)
                else:
                    return
            else:
                if sequences:
                    run.offer(timed(run.instance, sequences))
                run.prove(min(target, self._cost))
                growth = (
                    math.log(max(sets.labels / last[1], 1.2)) if last else math.log(params.label_growth) / 2
                )
                lead = min(
                    2 * lead, (target - last[0] if last else lead) * math.log(params.label_growth) / growth
                )
                last = target, sets.labels
            yield

    def _core(self, multipliers: np.ndarray) -> Steps:
        """Solve only the jobs that compete for time. The others add their least costs."""
        run, plant = self.run, self.run.instance
        excess = multipliers - self._least
        core = np.flatnonzero(excess > self.params.core_excess * max(excess.max(), 1))
        if not 0 < len(core) <= self.params.core_share * plant.size or not run.incumbent:
            return
        place, rest = {j: k for k, j in enumerate(core.tolist())}, whole_sum(np.delete(self._least, core))
        part = run.sub_run(with_only(plant, {j: plant.jobs[j] for j in place}))
        sequences = [[place[j] for j in jobs if j in place] for jobs in sequences_of(plant, run.incumbent)]
        part.offer(timed(part.instance, sequences))
        for _ in Proof(part, timed=self._timed, chores=self._chores).steps():
            run.prove_from(part, rest)
            yield
            if part.over:
                return
