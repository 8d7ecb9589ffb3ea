"""Builds a diagram, and reads its bound."""

import math
from dataclasses import dataclass

import numpy as np

from ....core.budget import Budget
from ....core.machine import require_memory
from ....core.supervisor import OutOfTime
from ...instance import START, SingleMachine
from .arrays import BYTES_AN_ARC, NEVER, NO_ARC, Diagram, empty_diagram
from .passes import Below, ascend, descend, latest_arrivals, refine, shortest_paths

_FILTER_ROUNDS = 3
_PRICE_ROUNDS = 400
_PATIENCE = 10


@dataclass(frozen=True)
class DiagramDual:
    """A diagram's shortest paths. A job on a path earns its multiplier, and the bound pays it back."""

    diagram: Diagram
    multipliers: np.ndarray
    to_go: np.ndarray
    path: np.ndarray

    @property
    def bound(self) -> int:
        return int(self.to_go[0, 0] + self.multipliers.sum())


def useful_width(instance: SingleMachine, width: int, by_time: bool) -> int:
    """Return `width`, or less if no layer could have that many nodes."""
    n = instance.size
    if n > 64:
        return width
    return min(width, math.factorial(n) if by_time else math.comb(n, n // 2))


def require_room(instance: SingleMachine, width: int) -> None:
    """Refuse a width that cannot fit in memory."""
    what = f"mdd with width {width:,} on {instance.size:,} jobs"
    # A tenth more for the narrower diagram that is still held, and a few layers of scratch space.
    size = (instance.size + 5) * instance.size * width * BYTES_AN_ARC * 11 // 10
    require_memory(min(size, 2**200), what, "Lower it with --set width=N, or use the method auto.")


def build(instance: SingleMachine, width: int, by_time: bool, budget: Budget) -> Diagram:
    """Refine from the root down, then filter from both ends. Raises OutOfTime when the budget ends."""
    data, n = instance.dense_arrays, instance.size
    diagram = empty_diagram(n, width)
    # The thesis ranks jobs by quantity, to which both weights are proportional.
    priority = np.argsort(-(data.early_weight + data.late_weight), kind="stable")
    sides = np.empty((width, 3), np.int64)
    for round_ in range(_FILTER_ROUNDS):
        for layer in range(n):
            _mind(budget)
            descend(data, instance.horizon, diagram, layer)
            if round_ == 0 and layer < n - 1:
                if by_time:
                    _split_by_time(diagram, layer)
                refine(diagram, layer, priority, sides)
        if not _filter_upwards(instance, diagram, budget):
            break
    return diagram


def _mind(budget: Budget) -> None:
    if budget.expired:
        raise OutOfTime


def _split_by_time(diagram: Diagram, layer: int) -> None:
    """Give arcs one child if their earliest completion times fall in the same interval (thesis 7.2)."""
    child = diagram.child[layer, : diagram.widths[layer]]
    present = child != NO_ARC
    ends = diagram.earliest[layer, : len(child)][present]
    ends -= ends.min()
    width = diagram.child.shape[1]
    step = 1 if len(np.unique(ends)) <= width else int(ends.max()) // width + 1
    intervals, child[present] = np.unique(ends // step, return_inverse=True)
    diagram.widths[layer + 1] = len(intervals)


def _filter_upwards(instance: SingleMachine, diagram: Diagram, budget: Budget) -> int:
    data, shape, removed = instance.dense_arrays, diagram.child.shape[1:], 0
    setup_into = np.ascontiguousarray(data.setup_time[:START].T)
    below, here = (
        Below(np.zeros(shape, bool), np.zeros(shape, bool), np.zeros(shape, np.int64)) for _ in "ab"
    )
    for layer in reversed(range(instance.size)):
        _mind(budget)
        removed += ascend(data, instance.horizon, diagram, layer, below, here)
        latest_arrivals(data, setup_into, here.latest[: diagram.widths[layer]])
        below, here = here, below
    return removed


def relaxation_of(diagram: Diagram, multipliers: np.ndarray | None = None) -> DiagramDual:
    """Return a diagram's shortest paths at these multipliers, by default 0."""
    n, width, _ = diagram.child.shape
    multipliers = np.zeros(n, np.int64) if multipliers is None else multipliers
    to_go, path = np.empty((n + 1, width), np.int64), np.empty(n, np.int64)
    shortest_paths(diagram, multipliers, to_go, path)
    return DiagramDual(diagram, multipliers, to_go, path)


def with_better_prices(start: DiagramDual, target: int, budget: Budget) -> DiagramDual:
    """Subgradient ascent: lower the multipliers of jobs that the path repeats, raise those it skips.

    These are deflected subgradient steps towards `target`, the cost of some schedule.
    """
    n = len(start.multipliers)
    best = current = start
    multipliers, direction = start.multipliers.astype(float), np.zeros(n)
    pace, stalls, cap = 1.0, 0, NEVER // (8 * n)
    for _ in range(_PRICE_ROUNDS):
        missing = 1 - np.bincount(current.path, minlength=n)
        if budget.expired or not missing.any() or best.bound >= target or pace < 1e-4:
            break
        direction = missing + 0.7 * direction
        multipliers += pace * (target - current.bound) / max(1.0, float(direction @ direction)) * direction
        multipliers = multipliers.clip(-cap, cap)
        current = relaxation_of(start.diagram, multipliers.round().astype(np.int64))
        if current.bound > best.bound:
            best, stalls = current, 0
        elif (stalls := stalls + 1) == _PATIENCE:
            pace, stalls = pace / 2, 0
    return best
