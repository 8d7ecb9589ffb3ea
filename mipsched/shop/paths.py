"""Longest paths through difference constraints."""

from collections import deque
from collections.abc import Iterable

Arc = tuple[int, int, int]
"""(a, b, gap): b is at least `gap` later than a. The gap may be negative."""


class PositiveCycle(Exception):
    def __init__(self, nodes: list[int]) -> None:
        self.nodes = nodes


def earliest_times(floors: list[int], arcs: Iterable[Arc], order: Iterable[int]) -> list[int]:
    """Return the least times that meet `floors` and `arcs`. It is fastest if most arcs follow `order`."""
    times, count = list(floors), len(floors)
    leaving: list[list[tuple[int, int]]] = [[] for _ in times]
    for a, b, gap in arcs:
        leaving[a].append((b, gap))
    queue, queued, cause = deque(order), [True] * count, [-1] * count
    steps = 0
    while queue:
        a = queue.popleft()
        queued[a] = False
        for b, gap in leaving[a]:
            if times[a] + gap > times[b]:
                times[b], cause[b] = times[a] + gap, a
                if not queued[b]:
                    queued[b] = True
                    queue.append(b)
        steps += 1
        if queue and steps % count == 0:
            _reject_cycle(cause)
    return times


def _reject_cycle(cause: list[int]) -> None:
    seen_from = [-1] * len(cause)
    for origin in range(len(cause)):
        node = origin
        while node >= 0 and seen_from[node] < 0:
            seen_from[node], node = origin, cause[node]
        if node >= 0 and seen_from[node] == origin:
            cycle = [node]
            while cause[cycle[-1]] != node:
                cycle.append(cause[cycle[-1]])
            raise PositiveCycle(cycle[::-1])
