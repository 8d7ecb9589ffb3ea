"""Takes a coupled plant apart into stages: plain plants whose costs add up to a bound.

A stage is a set of lines that share jobs. In it, a job is released at its head and pays a share of its
order's lateness, by its tail. Crews and tools are dropped, and the number of cleanings is dualised.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...calendars import FOREVER
from ...coupled.windows import heads_of, latest_ends
from ...detours import between_families, matrices_among
from ...instance import Plant
from ...plan import Plan
from ...records import Line, Order
from .tails import tails_of

COST_SCALE = 64
"""A stage's costs are so many times the plant's, so that shares of a weight are whole."""


class Stage(NamedTuple):
    lines: list[int]
    jobs: np.ndarray
    cleanings: int
    """The least that any plan has on these lines."""
    cleaning_cost: int
    """The least of theirs."""


class Stages:
    """Jobs that an unlimited line can run are in no stage."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.heads, self.tails = plant, heads_of(plant), tails_of(plant)
        self._latest = latest_ends(plant, self.heads, None)
        runs = plant.length > 0
        runs[:, runs[[line.unlimited for line in plant.lines]].any(axis=0)] = False
        _, label = connected_components(sparse.csr_array(runs.astype(float) @ runs.T))
        groups = (np.flatnonzero(label == each) for each in np.unique(label[runs.any(axis=1)]))
        self.stages = [
            self._stage(lines.tolist(), np.flatnonzero(runs[lines].any(axis=0))) for lines in groups
        ]
        self.sharing = np.flatnonzero(runs.any(axis=0) & np.array([tail is not None for tail in self.tails]))
        """The jobs that can pay a share of some job's lateness."""
        self.last = np.array([tail.last if tail else j for j, tail in enumerate(self.tails)])
        self._matrices = {
            m: matrices_among(plant, m, each.jobs[runs[m, each.jobs]])
            for each in self.stages
            for m in each.lines
        }

    @property
    def has_choices(self) -> bool:
        """Whether shares or multipliers can change the bound."""
        return len(np.unique(self.last[self.sharing])) < len(self.sharing) or any(
            s.cleanings for s in self.stages
        )

    def cleanings_in(self, stage: Stage, relaxed: Plant, plan: Plan, multiplier: int) -> int:
        """Count the setups in a plan of a relaxed stage that hold a cleaning, since it earns what it adds."""
        count = 0
        for k, (m, (jobs, _)) in enumerate(zip(stage.lines, plan, strict=True)):
            if rule := self.plant.lines[m].cleaning:
                families = np.append(relaxed.first_family[k], relaxed.family[jobs])
                costs = relaxed.setup_cost[k][families[:-1], families[1:]]
                count += int((costs >= COST_SCALE * (rule.cost - multiplier)).sum())
        return count

    def _stage(self, lines: list[int], jobs: np.ndarray) -> Stage:
        rules = [rule for m in lines if (rule := self.plant.lines[m].cleaning)]
        if len(rules) < len(lines):
            return Stage(lines, jobs, 0, 0)
        lengths = self.plant.length[lines][:, jobs]
        work = sum(np.where(lengths > 0, lengths, FOREVER).min(axis=0).tolist())
        uncleaned = sum(max(rule.every - rule.since, 0) for rule in rules)
        count = math.ceil(Fraction(work - uncleaned, max(rule.every for rule in rules)))
        return Stage(lines, jobs, max(count, 0), min(rule.cost for rule in rules) * (count > 0))

    def normalised(self, shares: np.ndarray) -> np.ndarray:
        """Return shares by job that add up to 1 over those that pay for the same lateness."""
        own, whole = np.zeros(self.plant.size), self.sharing
        own[whole] = shares[whole] / np.bincount(self.last[whole], shares[whole])[self.last[whole]]
        return own

    def relaxed(self, stage: Stage, shares: np.ndarray, multiplier: int) -> Plant:
        """Return a stage as a plant. Each cleaning earns the `multiplier`, which is at most its cost.

        Its cost over `COST_SCALE`, plus `multiplier` times the stage's cleanings, is the stage's bound.
        """
        plant = self.plant
        used, family = np.unique(plant.family[stage.jobs], return_inverse=True)
        names = [str(index) for index in range(len(used) + 1)]
        lines = [self._line(m, stage, family, names, multiplier) for m in stage.lines]
        jobs = [
            self._job(j, stage, names[f], shares[j]) for j, f in zip(stage.jobs.tolist(), family, strict=True)
        ]
        return Plant(lines, jobs, names, name="stage")

    def _line(self, m: int, stage: Stage, family: np.ndarray, names: list[str], multiplier: int) -> Line:
        line = self.plant.lines[m]
        times, costs = between_families(
            family[self.plant.length[m, stage.jobs] > 0], len(names), *self._matrices[m]
        )
        if line.cleaning and multiplier:
            # A way round by a job that is left out may hold a cleaning at each of its setups.
            direct = len(self._matrices[m][0]) == np.count_nonzero(self.plant.length[m])
            costs = np.minimum(costs, np.maximum(costs, line.cleaning.cost) - multiplier) * direct
        return Line(line.id, line.available, names[-1], line.calendar, times, COST_SCALE * costs)

    def _job(self, j: int, stage: Stage, family: str, share: float) -> Order:
        plant, job, tail = self.plant, self.plant.jobs[j], self.tails[j]
        lines = [m for m in stage.lines if plant.length[m, j]]
        weight = (
            int(COST_SCALE * share * tail.slope * plant.jobs[tail.last].tardiness_weight * (1 - 1e-12) + 1e-6)
            if tail
            else 0
        )
        due = tail.due if tail else job.due
        return Order(
            job.id,
            durations={plant.lines[m].id: int(plant.length[m, j]) for m in lines},
            line_costs={plant.lines[m].id: COST_SCALE * int(plant.line_cost[m, j]) for m in lines},
            family=family,
            release=int(self.heads.start[j]),
            due=due,
            due_from=min(job.due_from, due),
            earliness_weight=COST_SCALE * job.earliness_weight,
            tardiness_weight=weight,
            deadline=self._latest[j] if self._latest[j] < FOREVER else None,
            start=job.start,
            pausable=job.pausable,
        )
