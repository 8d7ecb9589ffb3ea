"""Shares each order's lateness among the stages so that their costs add up to most, and then bounds each.

A stage's best plan stands in for its bound while the shares move, since it is found much sooner.
"""

import math
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....core.chores import Chores
from ....core.portfolio import Steps, taking_turns
from ....core.run import Run
from ...dispatch import offer_first_plan
from ...instance import Plant
from ...plan import sequences_of
from ...search.annealing import Annealer
from ...timing import best_plan, timed
from ..proof import Proof
from .stages import COST_SCALE, Stages


@dataclass(frozen=True)
class StageProofParams:
    share_rounds: int = 30
    share_time: float = 0.15
    """Of the time left, the most that those rounds take."""
    share_step: float = 1.5
    """In the first round, the latest operation of an order multiplies its share by e to this power."""
    first_multiplier: float = 0.6
    multiplier_step: float = 0.2
    """Both are shares of a cleaning's cost."""
    search_steps: int = 60
    """On a stage, before its bound begins. A closer plan gives better first multipliers."""


class _Part(NamedTuple):
    """A stage under one choice of shares and multiplier."""

    run: Run[Plant]
    search: Annealer
    constant: int


class StageProof:
    """Bounds a run that has a schedule. It raises `InputError` if a stage's costs could overflow."""

    params = StageProofParams()

    def __init__(self, run: Run[Plant], timed: bool, chores: Chores) -> None:
        assert run.incumbent is not None
        self.run, self._timed, self._chores = run, timed, chores
        self._stages = stages = Stages(run.instance)
        self._shares = stages.normalised(np.ones(run.instance.size))
        self._multipliers = np.array([self.params.first_multiplier * s.cleaning_cost for s in stages.stages])
        whole = sequences_of(run.instance, run.incumbent)
        places = [{j: k for k, j in enumerate(stage.jobs.tolist())} for stage in stages.stages]
        self._sequences = [
            [[place[j] for j in whole[m] if j in place] for m in stage.lines]
            for stage, place in zip(stages.stages, places, strict=True)
        ]
        for stage in stages.stages:
            stages.relaxed(stage, np.ones(run.instance.size), 0)  # no later choice is dearer
        self._parts: list[_Part] = []
        self.promise = -1.0
        """After `sharing`: the stages' best plans together, which the bound cannot pass."""

    def sharing(self) -> Steps:
        """Move lateness to the operations that cause it, and the multipliers towards the cleanings needed."""
        stages, params, budget = self._stages, self.params, self.run.budget
        allowed = budget.part(params.share_time * budget.remaining if self._timed else math.inf)
        for done in range(params.share_rounds):
            parts = [self._part(k, done) for k in range(len(stages.stages))]
            for part in parts:
                yield from part.search.short_round()
            total = sum((part.run.objective or 0) / COST_SCALE + part.constant for part in parts)
            if total > self.promise:
                self.promise, self._parts = total, parts
            if allowed.expired or not stages.has_choices:
                return
            self._move(parts, 1 / math.sqrt(done + 1))

    def steps(self) -> Steps:
        """Bound the stages in turns."""
        parts, works = self._parts, [self._proof(part) for part in self._parts]
        for part in parts:
            part.run.ledger.dependents.append(self.run.ledger)
        for _ in taking_turns(works, self.run.budget if self._timed else None, [1.0] * len(works)):
            if not any(part.run.ledger.withdrawn for part in parts):
                scaled = sum(part.run.bound or 0 for part in parts)
                self.run.prove(-(-scaled // COST_SCALE) + sum(part.constant for part in parts))
            yield

    def _part(self, k: int, seed: int) -> _Part:
        stage, multiplier = self._stages.stages[k], int(self._multipliers[k])
        run = Run.alone(self._stages.relaxed(stage, self._shares, multiplier), self.run.budget, seed)
        run.offer(timed(run.instance, self._sequences[k]))
        return _Part(
            run, Annealer(run, offer_first_plan(run), timed_rounds=False), multiplier * stage.cleanings
        )

    def _move(self, parts: list[_Part], step: float) -> None:
        stages, params, late = self._stages, self.params, np.zeros(self.run.instance.size)
        for k, (stage, (run, *_)) in enumerate(zip(stages.stages, parts, strict=True)):
            assert run.incumbent is not None
            plant, self._sequences[k] = run.instance, sequences_of(run.instance, run.incumbent)
            plan = best_plan(plant, self._sequences[k])
            for time, (jobs, ends) in zip(plant.working_time, plan, strict=True):
                late[stage.jobs[jobs]] = np.maximum(time.end_at(ends) - plant.dates.due[jobs], 0)
            missing = stage.cleanings - stages.cleanings_in(stage, plant, plan, int(self._multipliers[k]))
            change = params.multiplier_step * step**2 * stage.cleaning_cost * np.sign(missing)
            self._multipliers[k] = np.clip(self._multipliers[k] + change, 0, stage.cleaning_cost)
        late *= [tail.slope if tail else 0 for tail in stages.tails]
        latest = np.ones(len(late))
        np.maximum.at(latest, stages.last, late)
        self._shares = stages.normalised(
            self._shares * np.exp(params.share_step * step * late / latest[stages.last])
        )

    def _proof(self, part: _Part) -> Steps:
        yield from islice(part.search.steps(), self.params.search_steps)
        for _ in Proof(part.run, part.search.polish, self._timed, self._chores).steps():
            yield
            if part.run.over:
                return
