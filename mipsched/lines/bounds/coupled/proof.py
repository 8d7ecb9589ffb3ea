"""The bounds of a coupled plant in turn, in steps that other work can come between."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from ....core.chores import Chores
from ....core.errors import InputError
from ....core.portfolio import Steps, taking_turns
from ....core.run import Run
from ....numerics.doubles import LARGEST_EXACT
from ...coupled.windows import heads_of, least_costs_after
from ...cp import improve
from ...instance import Plant
from .capacity import CapacityAscent
from .stage_proof import StageProof


@dataclass(frozen=True)
class CoupledProofParams:
    cp_first_jobs: int = 16
    """Up to here, CP-SAT usually ends with a proof, so it goes first."""
    cp_last_jobs: int = 100
    """Up to here, it gets the time that the relaxations leave."""
    cp_share: float = 0.5
    """Of the time left, what it gets at first, or where it would hold up the only search."""
    most_setups: float = 0.5
    """With more of the cost in setups, the stages always do better than the capacity bound."""
    first_stages: int = 2
    """Of the capacity bound, before it is compared with what the stages can reach."""
    later_gain: float = 1.3
    """Its later stages seldom multiply it by more."""


class CoupledProof:
    """Bounds a run that has a schedule. Unless it is `timed`, no choice depends on the clock."""

    params = CoupledProofParams()

    def __init__(self, run: Run[Plant], timed: bool = True, chores: Chores | None = None) -> None:
        self.run, self._timed, self._chores = run, timed, chores or Chores()
        self.least_cost = sum(least_costs_after(run.instance, heads_of(run.instance)))
        """Of all jobs, if only their links held them up."""

    @property
    def fits_doubles(self) -> bool:
        """Whether the capacity bound holds. Each stage has a guard of its own."""
        return (self.run.objective or 0) <= LARGEST_EXACT

    def steps(self) -> Steps:
        """Work until nothing more can be proved."""
        return self.run.while_sound(self._steps())

    def by_capacity(self) -> Steps:
        """Prove the bound with multipliers on the time of lines, crews and tools."""
        run = self.run
        assert run.incumbent is not None
        for bound in CapacityAscent(run.instance, run.incumbent).stages(run.budget, self._timed):
            run.prove(bound)
            yield

    def by_stages(self) -> Steps:
        """Prove the bound that adds up the stages' own."""
        if stages := self._stages():
            yield from stages.sharing()
            yield from stages.steps()

    def _stages(self) -> StageProof | None:
        with suppress(InputError):  # a stage's scaled costs could overflow
            return StageProof(self.run, self._timed, self._chores)
        return None

    def _steps(self) -> Steps:
        run, params = self.run, self.params
        run.prove(self.least_cost)
        yield
        yield from self._by_cp(params.cp_first_jobs, params.cp_share)
        capacity, works = self.by_capacity() if self._capacity_may_lead() else iter(()), []
        yield from islice(capacity, params.first_stages)
        reached = run.bound or 0
        if stages := self._stages():
            yield from stages.sharing()
            works += [stages.steps()] if stages.promise > reached else []
        if not stages or params.later_gain * reached > stages.promise:
            works.append(capacity)
        yield from taking_turns(works, run.budget if self._timed else None, [1.0] * len(works))
        yield from self._by_cp(params.cp_last_jobs, params.cp_share if run.threads == 1 else 1)

    def _capacity_may_lead(self) -> bool:
        """It counts no setups, so it cannot pass the rest of the plan's cost."""
        run, best = self.run, self.run.ledger.best
        in_setups = best[1].figures["setup_cost"] * run.instance.cost_scale if best else 0
        return self.fits_doubles and in_setups <= self.params.most_setups * (run.objective or 0)

    def _by_cp(self, most_jobs: int, share: float) -> Steps:
        run = self.run
        if self._timed and run.instance.size <= most_jobs and not run.over:
            improve(run.part(share * run.budget.remaining, threads=1))
            yield
