"""What no schedule has, and an LP's solution may: subtours, and jobs that overlap."""

from itertools import accumulate

import numpy as np

from ... import tsp
from ...core.problem import FractionalSchedule

_TOUCHING = 1e-6


def subtours(picture: FractionalSchedule) -> list[list[str]]:
    """Return sets of jobs that the arcs enter less than once, the smallest first."""
    n = len(picture.names)
    if not picture.arcs:
        return []
    values = np.zeros((n + 1, n + 1))
    for arc, value in picture.arcs.items():
        values[arc] = value
    # What enters a job and does not go on returns to the start.
    values[:n, n] = np.maximum(values[:, :n].sum(axis=0) - values[:n, :n].sum(axis=1), 0)
    sides = (
        set(range(n)) - set(nodes) if n in nodes else set(nodes) for nodes in tsp.violated_subtours(values)
    )
    distinct = sorted(
        {tuple(sorted(side)) for side in sides if len(side) > 1}, key=lambda side: (len(side), side)
    )
    return [[picture.names[job] for job in side] for side in distinct]


def overlaps(picture: FractionalSchedule) -> tuple[list[tuple[str, str]], int | None]:
    """Return the pairs that run at once on a single machine, and the most jobs that do so anywhere."""
    if not picture.spans:
        return [], None
    spans = sorted(
        (start, end, job) for job, (start, end) in picture.spans.items() if end - start > _TOUCHING
    )
    events = sorted([*((start + _TOUCHING, 1) for start, *_ in spans), *((end, -1) for _, end, _ in spans)])
    pairs = [
        (picture.names[job], picture.names[later])
        for k, (_, end, job) in enumerate(spans if picture.machines == 1 else ())
        for start, _, later in spans[k + 1 :]
        if start + _TOUCHING < end
    ]
    return pairs, max(accumulate(step for _, step in events), default=0)
