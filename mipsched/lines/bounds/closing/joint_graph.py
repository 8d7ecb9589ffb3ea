"""The lines' graphs as one, with arcs by their tails, and what each job loses a path that must run it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....numerics.compiled import leaf
from ....paths.graph import Graph
from ..job_paths.dual import on_line
from ..job_paths.line import JobLine

NO_JOB, IDLE = -1, -2


class JointGraph(NamedTuple):
    """Node `v` has the arcs from `first_arc[v]` to `first_arc[v + 1] - 1`. A line may stop at any node."""

    time: np.ndarray
    gains_by_waiting: np.ndarray
    """Whether the node's job would cost more if it ended a step sooner."""
    first_arc: np.ndarray
    head: np.ndarray
    runs: np.ndarray
    """By arc: a job of the plant, `NO_JOB`, or `IDLE` if time passes."""
    cost: np.ndarray
    """Less the job's multiplier."""
    onward: np.ndarray
    regret: np.ndarray
    """By node and job: how much more than `onward` the cheapest way on costs that runs the job."""
    starts: np.ndarray
    """The first node of each line. Identical lines have the same."""


@leaf
def _fill(graph: JointGraph) -> None:
    for node in range(len(graph.time) - 1, -1, -1):
        regret, best = graph.regret[node], 0.0
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            best = min(best, graph.cost[arc] + graph.onward[graph.head[arc]])
        graph.onward[node] = best
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            slack, later = (
                graph.cost[arc] + graph.onward[graph.head[arc]] - best,
                graph.regret[graph.head[arc]],
            )
            for job in range(len(regret)):
                offer = slack + later[job]
                regret[job] = offer if offer < regret[job] else regret[job]
            if graph.runs[arc] >= 0:
                regret[graph.runs[arc]] = min(regret[graph.runs[arc]], slack)


def joined(lines: Sequence[JobLine], graphs: Sequence[Graph], multipliers: np.ndarray) -> JointGraph:
    """Return the joint graph at these multipliers."""
    nodes, arcs, starts, offset = [], [], list[int](), 0
    for line, graph in zip(lines, graphs, strict=True):
        own = np.minimum(graph.job, len(line.jobs) - 1)
        now, sooner = (line.grid.penalty[np.maximum(graph.step - back, 0), own] for back in (0, 1))
        gains = (sooner > now) & (graph.job == own) & (graph.step > line.grid.length[own])
        nodes.append((graph.step.astype(np.int64) * line.unit, gains))
        heads = np.arange(len(own)).repeat(np.diff(graph.first_arc))
        jobs, credits = np.append(line.jobs, NO_JOB)[graph.job], on_line(line, multipliers)[graph.job]
        arcs.append((offset + graph.tail, offset + heads, jobs[heads], graph.cost - credits[heads]))
        is_idle = graph.step > graph.step[graph.waits_from]
        heads = np.flatnonzero((graph.waits_from >= 0) & (gains.any() | ~is_idle))
        arcs.append(
            (
                offset + graph.waits_from[heads],
                offset + heads,
                np.where(is_idle[heads], IDLE, NO_JOB),
                0.0 * heads,
            )
        )
        starts, offset = [*starts, *[offset] * line.count], offset + len(own)
    (time, gains), (tail, head, runs, cost) = (
        map(np.concatenate, zip(*each, strict=True)) for each in (nodes, arcs)
    )
    order, first_arc = (
        np.argsort(tail, kind="stable"),
        np.append(0, np.bincount(tail, minlength=offset).cumsum()),
    )
    tables = np.zeros(offset), np.full((offset, len(multipliers)), np.inf)
    joint = JointGraph(
        time, gains, first_arc, head[order], runs[order], cost[order], *tables, np.array(starts)
    )
    _fill(joint)
    return joint
