"""Prices moves exactly when the machine may stand idle.

The least cost of the first jobs, by the time they are done, is a convex falling curve; so is that
of the last jobs, by the time they may begin, once time is mirrored. A move needs the curve before
it, a pass over the jobs that it moves, and a match against the curve after it. Curves are renewed
only where a move has made them stale and another needs them.
"""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inlined, leaf
from ..instance import Arrays
from .moves import Move, job_before

_WALL = 1e200
_MOST_KINKS = 256


class Curves(NamedTuple):
    """Curve `r` is `least[r]` plus `weight * max(0, shift[r] + kink - t)` over its rising `kinks`.

    Curve `k` is for the first `k` jobs, curve `n + 1 + k` for those from position `k`, and the
    last one is scratch. Those of the first `fresh[0]` jobs and from position `fresh[1]` on are valid.
    """

    kinks: np.ndarray
    weights: np.ndarray
    size: np.ndarray
    least: np.ndarray
    shift: np.ndarray
    fresh: np.ndarray


def empty_curves(n: int) -> Curves:
    rows, width = 2 * n + 3, min(2 * n + 4, _MOST_KINKS)
    kinks, weights = np.zeros((2, rows, width))
    curves = Curves(
        kinks, weights, np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows), np.array([0, n])
    )
    curves.weights[0, 0], curves.size[0] = _WALL, 1
    return curves


@inlined
def _copy(curves: Curves, source: int, target: int) -> None:
    for k in range(curves.size[source]):
        curves.kinks[target, k], curves.weights[target, k] = (
            curves.kinks[source, k],
            curves.weights[source, k],
        )
    curves.size[target] = curves.size[source]
    curves.least[target], curves.shift[target] = curves.least[source], curves.shift[source]


@inlined
def _charge_before(curves: Curves, r: int, time: float, weight: float) -> None:
    """Add `weight * max(0, time - t)`."""
    kinks, weights, size = curves.kinks, curves.weights, curves.size[r]
    kink = time - curves.shift[r]
    if weight == 0 or (size and weights[r, 0] >= _WALL and kink <= kinks[r, 0]):
        return
    k = size
    while k and kinks[r, k - 1] > kink:
        k -= 1
    if k and kinks[r, k - 1] == kink and weight < _WALL:
        weights[r, k - 1] += weight
        return
    # A wall hides all before it. A full curve merges kinks, and its prices become estimates.
    dropped = k if weight >= _WALL else 0
    if size - dropped == kinks.shape[1]:
        weights[r, max(k - 1, 0)] += weight
        return
    if dropped:
        for m in range(k, size):
            kinks[r, m - dropped + 1], weights[r, m - dropped + 1] = kinks[r, m], weights[r, m]
    else:
        for m in range(size, k, -1):
            kinks[r, m], weights[r, m] = kinks[r, m - 1], weights[r, m - 1]
    kinks[r, k - dropped], weights[r, k - dropped] = kink, weight
    curves.size[r] = size - dropped + 1


@inlined
def _charge_after(curves: Curves, r: int, time: float, weight: float) -> None:
    """Add `weight * max(0, t - time)`, then let the curve stay flat from its lowest point on."""
    kink, left, top = time - curves.shift[r], weight, curves.size[r] - 1
    worn = 0.0
    while left > 0 and top >= 0 and curves.kinks[r, top] > kink:
        taken = min(left, curves.weights[r, top])
        curves.least[r] += taken * (curves.kinks[r, top] - kink)
        left, worn = left - taken, worn + taken
        curves.weights[r, top] -= taken
        top -= curves.weights[r, top] == 0
    curves.size[r] = top + 1
    _charge_before(curves, r, time, worn)


@inlined
def _append(data: Arrays, curves: Curves, r: int, before: int, job: int) -> None:
    curves.shift[r] += data.setup_time[before, job] + data.length[job]
    _charge_before(curves, r, data.release[job] + data.length[job], _WALL)
    _charge_before(curves, r, data.due_from[job], data.early_weight[job])
    _charge_after(curves, r, data.due[job], data.late_weight[job])


@leaf
def _renew(data: Arrays, order: np.ndarray, curves: Curves, a: int, d: int) -> None:
    n = len(order)
    for k in range(curves.fresh[0], a):
        _copy(curves, k, k + 1)
        _append(data, curves, k + 1, job_before(order, k), order[k])
    for k in range(curves.fresh[1] - 1, d - 1, -1):
        r, job = n + 1 + k, order[k]
        _copy(curves, r + 1, r)
        if k + 1 < n:
            curves.shift[r] += data.setup_time[job, order[k + 1]] + data.length[order[k + 1]]
        _charge_before(curves, r, -data.due[job], data.late_weight[job])
        _charge_after(curves, r, -data.due_from[job], data.early_weight[job])
        _charge_after(curves, r, -data.release[job] - data.length[job], _WALL)
    curves.fresh[0], curves.fresh[1] = max(curves.fresh[0], a), min(curves.fresh[1], d)


@inlined
def _overlap_cost(curves: Curves, head: int, tail: int, gap: float) -> float:
    """Return what the two parts lose by making room for each other, the cheapest kinks giving way first."""
    i, j = curves.size[head] - 1, curves.size[tail] - 1
    gap += curves.shift[head] + curves.shift[tail]
    cost = head_used = tail_used = 0.0
    while i >= 0 and j >= 0:
        overlap = curves.kinks[head, i] + curves.kinks[tail, j] + gap
        if overlap <= 0:
            break
        head_left, tail_left = curves.weights[head, i] - head_used, curves.weights[tail, j] - tail_used
        cost += overlap * min(head_left, tail_left)
        if head_left < tail_left:
            i, head_used, tail_used = i - 1, 0.0, tail_used + head_left
        else:
            j, head_used, tail_used = j - 1, head_used + tail_left, 0.0
    return cost


@inlined
def total_penalty(data: Arrays, order: np.ndarray, curves: Curves) -> float:
    n = len(order)
    curves.fresh[0], curves.fresh[1] = 0, n
    _renew(data, order, curves, n, n)
    return curves.least[n]


@inlined
def penalty_after(data: Arrays, order: np.ndarray, curves: Curves, move: Move, limit: float) -> float:
    """Return the earliness and tardiness after the move, or infinity if they reach `limit`."""
    a, b, c, d = move
    n = len(order)
    if a > curves.fresh[0] or d < curves.fresh[1]:
        _renew(data, order, curves, a, d)
    tail, scratch = n + 1 + d, 2 * n + 2
    limit -= curves.least[tail]
    if curves.least[a] >= limit:
        return np.inf
    _copy(curves, a, scratch)
    before = job_before(order, a)
    for low, high in ((c, d), (b, c), (a, b)):
        for k in range(low, high):
            _append(data, curves, scratch, before, order[k])
            if curves.least[scratch] >= limit:
                return np.inf
            before = order[k]
    penalty = curves.least[scratch] + curves.least[tail]
    if d < n:
        gap = data.setup_time[before, order[d]] + data.length[order[d]]
        penalty += _overlap_cost(curves, scratch, tail, gap)
    return penalty


@inlined
def mark_stale(curves: Curves, move: Move) -> None:
    curves.fresh[0], curves.fresh[1] = min(curves.fresh[0], move.a), max(curves.fresh[1], move.d)
