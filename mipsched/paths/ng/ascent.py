"""Dual ascent by sifting: first with no memory, then with ever more labels that remember."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...core.chores import Chores
from ...core.machine import free_memory
from ...core.run import Run
from ..graph import Graph, cost_so_far, cost_to_go, pruned, size_of
from ..multipliers import Arithmetic
from .relaxation import Effort, Relaxation
from .trust import TrustRegion


@dataclass(frozen=True)
class NgParams:
    """Slacks and reaches are multiples of what a setup is worth for each job that it serves."""

    first_slack: float = 1.2
    """Paths this near the best make the graph on which the multipliers move.

    The wider, the further they can.
    """
    least_slack: float = 0.01
    most_slack: float = 4.0
    slack_change: float = 1.3
    """The slack follows what fits the graph's arcs, by this factor at a time."""
    plain_gain: float = 0.1
    """Memory begins once two rounds in a row close less of the gap."""
    first_labels_a_state: float = 0.1
    """A pass then takes about twice as long as one with no memory."""
    least_labels: int = 100_000
    label_growth: float = 2.5
    most_labels: int = 10_000_000
    """With the tables, a run then stays under 2 GB."""
    bytes_a_label: int = 110
    """With its arcs, and the arrays that cut the graph."""
    arcs_a_label: float = 0.25
    arcs_a_state: float = 0.04
    """In the graph on which the multipliers move, so that moving takes about as long as the pass."""
    least_arcs: int = 150_000
    """A smaller graph is quick anyway."""
    remembered_jobs: int = 25
    """A job is remembered for at most the time of so many. That grows with the root of the labels."""
    fruitful_gain: float = 0.025
    most_fruitless: int = 2
    """If so many rounds in a row close less of the gap, the labels grow."""
    rounds_to_pay: int = 5
    """They do not if fewer such rounds would fit the time left."""
    caution: float = 0.75
    """What a round with a worse bound leaves of the next moves. A better one gives a little back."""
    least_level: float = 0.05
    """Moves of a smaller share no longer show in the bound."""
    torn: float = 0.1
    """If the graph's best path exceeds the true one by this share of the gap, it would mislead."""


class _Explored(NamedTuple):
    """A bound on a machine's path, and the graphs of the paths within `slack` of its best."""

    path: float
    graph: Graph
    slack: float
    forgetful: Graph | None


class NgAscent:
    """Raises a run's bound. `multipliers` are the best so far, and `graphs` the last round's best paths."""

    params = NgParams()

    def __init__(
        self,
        run: Run[Any],
        relaxations: Sequence[Relaxation],
        trust: TrustRegion,
        multipliers: np.ndarray,
        timed: bool,
        chores: Chores | None = None,
    ) -> None:
        """Unless `timed`, the clock steers nothing, so that runs repeat."""
        self.run, self.relaxations, self._trust, self._timed = run, relaxations, trust, timed
        self._chores, self._states = chores or Chores(), sum(each.onward.size for each in relaxations)
        self.arithmetic = Arithmetic(trust.rows, run.objective or 0)
        self.multipliers = self.trial = self.arithmetic.admissible(multipliers)
        self.graphs: Sequence[Graph] = ()
        self.bound, self.labels, self._first_labels = -math.inf, 0, 0
        self._slack, self._level, self._fruitless = self.params.first_slack, 1.0, 0

    def plain_rounds(self) -> Iterator[None]:
        """Climb with no memory, for as long as that is brisk."""
        while self._fruitless < 2 and self._round(self.params.plain_gain):
            yield

    def look_ahead(self, labels: int) -> None:
        """In place of `plain_rounds`: only see where the jobs run, and then begin with so many labels."""
        self._round(0)
        self.trial, self._first_labels = self.multipliers, labels

    def rounds(self, last_rounds: float = math.inf) -> Iterator[None]:
        """Climb with more labels than the last call, until that stalls.

        If no more will fit after these, it takes `last_rounds` fruitless ones in a row to call it a stall.
        """
        params, budget = self.params, self.run.budget
        first = max(int(params.first_labels_a_state * self._states), params.least_labels)
        most = min(params.most_labels, free_memory() // (2 * params.bytes_a_label))
        labels = min(max(int(params.label_growth * self.labels), first, self._first_labels), most)
        if labels > self.labels:
            self._level = min(1.0, 2 * self._level)
        self.labels, self._fruitless = labels, 0
        span = params.remembered_jobs * math.sqrt(labels / first)
        may_grow = labels < most
        while self._fruitless < (params.most_fruitless if may_grow else last_rounds) and not self.is_spent:
            began = budget.elapsed
            for relaxation, graph in zip(self.relaxations, self.graphs, strict=False):
                relaxation.remember(graph, round(span * relaxation.network.jobs.length.mean()))
            if not self._round(params.fruitful_gain):
                return
            may_grow &= (
                not self._timed or 2 * params.rounds_to_pay * (budget.elapsed - began) < budget.remaining
            )
            yield

    @property
    def is_spent(self) -> bool:
        """Whether more rounds would gain nothing."""
        return self._level <= self.params.least_level

    def _round(self, fruitful: float) -> bool:
        """Prove the bound at the trial multipliers, and move them. Return False if that could not be done."""
        run, params, multipliers = self.run, self.params, self.trial
        explored = self._chores.do([partial(self._explored, each) for each in self.relaxations])
        if len(found := [each for each in explored if each]) < len(explored):
            self._level = 0
            return False
        paths, self.graphs, slacks, _ = zip(*found, strict=True)
        path = sum(each.network.count * path for each, path in zip(self.relaxations, paths, strict=True))
        run.prove(bound := self.arithmetic.bound(self._trust.rows.runs * multipliers, path))
        slack = min(slacks)
        self._slack = min(params.slack_change * slack, params.most_slack)
        gain = (bound - self.bound) / max((run.objective or 0) - max(bound, 0), 1)
        self._fruitless = 0 if gain > fruitful else self._fruitless + 1
        self._level = min(1.0, self._level * params.caution ** (1 if gain <= 0 else -0.3))
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers
        graphs = []
        for relaxation, each in zip(self.relaxations, found, strict=True):
            count, share = (
                relaxation.network.count,
                self._trust.stride.forgetful_share if each.forgetful else 0,
            )
            graphs.append((relaxation, each.graph, (1 - share) * count))
            if each.forgetful:
                graphs.append((relaxation, each.forgetful, share * count))
        moved = self._trust.moved(graphs, multipliers, self._level * slack, run.budget, self._chores)
        self.trial = self.arithmetic.admissible(moved)
        return True

    def _explored(self, relaxation: Relaxation) -> _Explored | None:
        """Solve one machine at the trial multipliers, with its share of the labels and arcs."""
        run, params, scale, stride = self.run, self.params, relaxation.scale, self._trust.stride
        credits, share = relaxation.network.credits(self.trial), relaxation.onward.size / self._states
        arcs = share * (
            params.least_arcs + params.arcs_a_label * self.labels + params.arcs_a_state * self._states
        )
        room = round(2 * share * self.labels + math.sqrt(share) * params.most_labels / 2)
        slack, is_retry, gap = self._slack, False, (run.objective or 0) - max(self.bound, 0)
        if not relaxation.price(self.trial, run.budget.flag):
            return None
        while not run.over and slack > params.least_slack:
            reach, spare = (stride.reach, stride.spare * slack) if self.labels else (0.0, slack)
            effort = Effort(share * self.labels + 1, reach, spare, slack, stride.margin * slack, room)
            if not (found := relaxation.explore(effort, run.budget.flag)):
                slack /= 2
                continue
            path, graph = found
            onward = cost_to_go(graph, credits)
            if not is_retry and onward[0] - path > params.torn * share * gap + scale.mean():
                is_retry, found = True, None  # this pass has shown the next one where to store more
                continue
            while True:
                graph = pruned(graph, credits, cost_so_far(graph, credits), onward, onward[0] + slack * scale)
                if size_of(graph) <= arcs or slack < params.least_slack * params.slack_change:
                    if not (self.labels and stride.forgetful_share):
                        return _Explored(path, graph, slack, None)
                    forgetful = relaxation.forgetful_graph(slack, round(arcs), run.budget.flag)
                    return _Explored(path, graph, slack, forgetful)
                slack, onward = slack / params.slack_change, cost_to_go(graph, credits)
        return None
