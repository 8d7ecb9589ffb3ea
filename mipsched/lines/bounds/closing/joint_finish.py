"""Tries to close a node of the tree by `joint_search`, the more seldom the more often that has failed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....core.errors import ScheduleFault
from ....core.run import Run
from ....paths.graph import Graph
from ...instance import Plant
from ...timing import timed
from ..job_paths.dual import allowance, least_escapes
from ..job_paths.line import JobLine
from .joint_graph import joined
from .joint_search import best_plan_within


@dataclass(frozen=True)
class JointParams:
    most_regrets: int = 8_000_000
    """Nodes times jobs: 64 MB. In larger graphs so many paths tie that the states would not fit."""
    states: int = 250_000
    """Half a second. Where the search succeeds at all, it mostly does with fewer."""
    backoff: int = 4
    """After a failure, so many times as many nodes go untried."""


class JointFinish:
    """For the graphs of these `lines`. A plan that it finds goes to `run`."""

    params = JointParams()

    def __init__(self, run: Run[Plant], lines: Sequence[JobLine]) -> None:
        self.run, self._lines, self._pause, self._untried = run, lines, 1, 0
        groups = {group[0]: group for group in run.instance.identical_lines}
        self._plant_lines = [m for line in lines for m in groups[line.line]]

    def bound(self, graphs: Sequence[Graph], multipliers: np.ndarray, target: int) -> float:
        """Return a bound of at most `target` on the graphs' plans, or minus infinity if it was not tried."""
        run, params, self._untried = self.run, self.params, self._untried + 1
        if (
            self._untried < self._pause
            or sum(len(each.job) for each in graphs) * len(multipliers) > params.most_regrets
        ):
            return -math.inf
        self._pause, self._untried = params.backoff * self._pause, 0
        offset = multipliers.sum() - allowance(multipliers, target)
        escape = least_escapes(self._lines) - multipliers
        graph = joined(self._lines, graphs, multipliers)
        bound, found = best_plan_within(graph, escape, target - 1 - offset, params.states, run.budget.flag)
        if found or bound == math.inf:
            self._pause = 1
        if found and sum(map(len, found)) == run.instance.size:
            by_line = dict(zip(self._plant_lines, found, strict=True))
            with suppress(ScheduleFault):  # on the paths, a job may pause that in truth may not
                run.offer(timed(run.instance, [by_line.get(m, []) for m in range(len(run.instance.lines))]))
        return min(bound + offset, target)
