"""Best-first branch and bound on the job bound, with arc elimination in every node."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ....core.chores import Chores
from ....core.run import Run
from ....paths.graph import Graph, cheapest_path, cost_so_far
from ....paths.smoothing import climb
from ...instance import Plant
from ..job_paths.ascent import JobAscent, graphs_within
from ..job_paths.dual import eliminate, on_line, region_around, subproblems_of
from .branches import Branch, BranchChoice, restricted, run_flows
from .joint_finish import JointFinish


@dataclass(frozen=True)
class BranchingParams:
    most_root_arcs: int = 6_000_000
    """With more, a node would take seconds. The target is then lowered until the arcs fit."""
    target_retreat: float = 0.7
    """The share of the target's lead over the bound that then stays."""
    most_stored_arcs: int = 20_000_000
    """Past this, a waiting node keeps only its branches and is rebuilt from the root."""
    smoothing: tuple[float, ...] = (0.1, 0.02, 0.004)
    """The widths of a node's climbs, as shares of its gap. Where paths tie, only a narrow one settles."""
    evaluations: int = 30
    """In a climb. With fewer, nodes keep their parents' bounds and the tree grows without end."""
    nodes_a_hand: int = 2
    """Where threads help, so many nodes are solved at once for each, since they take unequal times."""
    reach: float = 30.0
    """How many gaps a multiplier may move: enough to show that a job has no run left."""
    nodes_a_proposal: int = 25
    """A plan is read off the paths so often. Polishing it takes about as long as a node or two."""


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    multipliers: np.ndarray = field(compare=False)
    branches: tuple[Branch, ...] = field(compare=False)
    graphs: Sequence[Graph] = field(compare=False)
    """Its parent's or the root's."""


class Branching:
    """Proves bounds for `run`. `propose` gets sequences read off the paths, which may leave out some jobs."""

    params = BranchingParams()

    def __init__(
        self, run: Run[Plant], ascent: JobAscent, propose: Callable[[list[list[int]]], object], chores: Chores
    ) -> None:
        self.run, self._ascent, self._lines, self._propose = run, ascent, ascent.lines, propose
        self._ceiling, self._chores = run.objective or 0, chores
        self._finish = JointFinish(run, ascent.lines)
        self._choice = BranchChoice(ascent.lines, run.instance.size, self._ceiling - ascent.bound)

    @property
    def _target(self) -> int:
        return min(self._ceiling, self.run.objective or 0)

    def steps(self) -> Iterator[None]:
        """Work until the tree is exhausted, pausing after each node."""
        run, params, ascent = self.run, self.params, self._ascent
        bound = ascent.solve(ascent.multipliers, run.budget, self._target)
        while self._target > (run.bound or 0) and not run.over:
            if root := graphs_within(ascent.lines, max(self._target - 1 - bound, 0), params.most_root_arcs):
                yield from self._search(_Node(bound, 0, ascent.multipliers, (), root))
                return
            self._ceiling = int(bound + params.target_retreat * (self._target - bound))
            yield

    def _search(self, root: _Node) -> Iterator[None]:
        params, waiting, count, stored, undecided = self.params, [root], 0, 0, math.inf
        while waiting and waiting[0].bound <= self._target - 1:
            hands = self._chores.hands
            at_once = min(len(waiting), params.nodes_a_hand * hands if hands > 1 else 1)
            nodes = [heapq.heappop(waiting) for _ in range(at_once)]
            parents = [node.bound for node in nodes]
            solved = self._chores.do([partial(self._solve, node) for node in nodes])
            for node, parent, (graphs, branch) in zip(nodes, parents, solved, strict=True):
                if node.branches:
                    self._choice.record(node.branches[-1], (node.bound if graphs else self._target) - parent)
                stored -= 0 if node.graphs is root.graphs else _arcs(node.graphs)
                if graphs and (not branch or count % params.nodes_a_proposal == 0):
                    self._propose(self._sequences(graphs, node.multipliers))
                count += 1
                if branch:
                    if stored + 2 * _arcs(graphs) > 2 * params.most_stored_arcs:
                        graphs = root.graphs
                    else:
                        stored += 2 * _arcs(graphs)
                    for above in (False, True):
                        branches = (*node.branches, branch._replace(above=above))
                        heapq.heappush(
                            waiting, _Node(node.bound, 2 * count + above, node.multipliers, branches, graphs)
                        )
                elif graphs:
                    undecided = min(undecided, node.bound)
            self.run.prove(math.ceil(min(self._target, undecided, waiting[0].bound if waiting else math.inf)))
            self.run.stats["nodes"] = count
            yield
        self.run.prove(math.ceil(min(self._target, undecided)))

    def _solve(self, node: _Node) -> tuple[Sequence[Graph], Branch | None]:
        """Raise the node's bound. Return its graphs, which are none if it is closed, and how to branch."""
        params, lines, target = self.params, self._lines, self._target
        graphs = [
            restricted(line, graph, node.branches) for line, graph in zip(lines, node.graphs, strict=True)
        ]
        for share in (*params.smoothing, None):
            bound, kept = eliminate(lines, graphs, node.multipliers, target)
            if not kept:
                return [], None
            node.bound, gap = max(node.bound, bound), target - max(node.bound, bound)
            if share:
                graphs, width, together = kept, share * gap, self._ascent.together
                smoothed = subproblems_of(lines, graphs, width)
                region = region_around(lines, node.multipliers, width, params.reach * gap, together)
                node.multipliers, _ = climb(
                    smoothed, node.multipliers, region, width, params.evaluations, self.run.budget
                )
        node.bound = max(node.bound, self._finish.bound(kept, node.multipliers, target))
        if node.bound > self._target - 1:
            return [], None
        flows = [run_flows(each, node.multipliers) for each in smoothed]
        evenly, best = [np.ones(len(graph.job)) for graph in kept], self._choice.best
        return kept, best(graphs, flows, node.multipliers, gap) or best(kept, evenly, node.multipliers, gap)

    def _sequences(self, graphs: Sequence[Graph], multipliers: np.ndarray) -> list[list[int]]:
        """Give each line in turn its cheapest path, on which jobs that others took earn nothing."""
        plant, multipliers = self.run.instance, multipliers.copy()
        sequences: list[list[int]] = [[] for _ in plant.lines]
        taken: set[int] = set()
        for line, graph in zip(self._lines, graphs, strict=True):
            for m in next(lines for lines in plant.identical_lines if line.line in lines):
                path = cheapest_path(graph, cost_so_far(graph, on_line(line, multipliers)))[1]
                jobs = (int(line.jobs[own]) for own in path if own < len(line.jobs))
                sequences[m] = [job for job in dict.fromkeys(jobs) if job not in taken]
                taken.update(sequences[m])
                multipliers[sequences[m]] = -self._target
        return sequences


def _arcs(graphs: Sequence[Graph]) -> int:
    return sum(len(graph.tail) + len(graph.job) for graph in graphs)
