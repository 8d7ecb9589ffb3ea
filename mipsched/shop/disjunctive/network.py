"""A shop as time variables, fixed arcs between them, and Booleans that each choose one of two arcs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..instance import EDGE, Shop
from ..structure import heads, tails


@dataclass(frozen=True)
class Network:
    """An arc (x, y, w) says `time[y] >= time[x] + w`. Boolean b chooses between literals 2b and 2b + 1."""

    variable: np.ndarray
    """Operations tied by exact lags share a variable, so a job that may not wait has just one."""
    offset: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    tail: np.ndarray
    """The makespan is the greatest `time + tail`."""
    fixed: np.ndarray
    literals: np.ndarray

    def makespan(self, times: np.ndarray) -> int:
        return int((times + self.tail).max())

    def starts(self, times: np.ndarray) -> list[int]:
        return (times[self.variable] + self.offset).tolist()

    def times(self, starts: list[int]) -> np.ndarray:
        times = np.empty(len(self.tail), np.int64)
        times[self.variable] = np.array(starts) - self.offset
        return times

    def choices(self, times: np.ndarray) -> np.ndarray:
        """Return, for each Boolean, which of its literals holds at these times."""
        source, target, gap = self.literals[::2].T
        return (times[source] + gap > times[target]).astype(np.int8)


def network_of(shop: Shop, merge: bool) -> Network:
    """With `merge`, pairs between the same two variables share a Boolean where their conflicts overlap."""
    length = np.array(shop.shortest)
    variable, offset = _tied(shop)
    count = int(variable.max()) + 1
    earliest, tail, latest = (
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.full(count, shop.horizon),
    )
    head, rest = np.array(heads(shop)), np.array(tails(shop))
    for table, operations in zip(shop.setups, shop.candidates, strict=True):
        head[operations] = np.maximum(head[operations], table[EDGE, shop.family[operations]])
        rest[operations] = np.maximum(rest[operations], table[shop.family[operations], EDGE])
    deadlines = (shop.jobs[job].deadline for job in shop.job_of)
    due = np.array([shop.horizon if deadline is None else deadline for deadline in deadlines])
    np.maximum.at(earliest, variable, head - offset)
    np.maximum.at(tail, variable, offset + length + rest)
    np.minimum.at(latest, variable, due - length - offset)

    def between_variables(arcs: np.ndarray) -> np.ndarray:
        a, b, gap = arcs.T
        return np.column_stack([variable[a], variable[b], gap + offset[a] - offset[b]])

    links = [(a, b, shop.shortest[a] + least) for a, b, least, _ in shop.links]
    links += [(b, a, -shop.shortest[a] - most) for a, b, _, most in shop.links if most is not None]
    fixed = between_variables(np.array(links, np.int64).reshape(-1, 3))
    fixed = fixed[(fixed[:, 0] != fixed[:, 1]) | (fixed[:, 2] > 0)]
    pairs = np.concatenate([np.empty((0, 4), np.int64), *_pairs(shop, length)])
    forth, back = between_variables(pairs[:, [0, 1, 2]]), between_variables(pairs[:, [1, 0, 3]])
    swapped = (forth[:, 0] > forth[:, 1])[:, None]
    rows = np.column_stack([np.where(swapped, back, forth), np.where(swapped, forth, back)[:, 2]])
    rows = rows[rows[:, 2] + rows[:, 3] > 0]
    if merge and count < len(length):
        rows = _merged(rows)
    literals = np.ascontiguousarray(rows[:, [0, 1, 2, 1, 0, 3]]).reshape(-1, 3)
    return Network(variable, offset, earliest, latest, tail, fixed, literals)


def _tied(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    leader, offset = list(range(len(shop.operations))), [0] * len(shop.operations)
    exact = {after: (before, least) for before, after, least, most in shop.links if least == most}
    for operation in shop.topological:
        if operation in exact:
            before, lag = exact[operation]
            leader[operation], offset[operation] = (
                leader[before],
                offset[before] + shop.shortest[before] + lag,
            )
    return np.unique(leader, return_inverse=True)[1], np.array(offset)


def _pairs(shop: Shop, length: np.ndarray) -> Iterator[np.ndarray]:
    """Yield rows (a, b, least gap if a is first, least gap if b is first), from start to start."""
    groups: list[tuple[list[int], np.ndarray | None]] = list(zip(shop.candidates, shop.setups, strict=True))
    groups += [
        (list(members), None) for job, members in zip(shop.jobs, shop.members, strict=True) if job.open
    ]
    for operations, table in groups:
        a, b = (np.array(operations, np.int64)[side] for side in np.triu_indices(len(operations), 1))
        forth, back = length[a], length[b]
        if table is not None:
            forth, back = (
                forth + table[shop.family[a], shop.family[b]],
                back + table[shop.family[b], shop.family[a]],
            )
        yield np.column_stack([a, b, forth, back])


def _merged(rows: np.ndarray) -> np.ndarray:
    """A row (x, y, f, g) forbids `-g < time[y] - time[x] < f`. Join the intervals that overlap."""
    kept: list[list[int]] = []
    for row in rows[np.lexsort((-rows[:, 3], rows[:, 1], rows[:, 0]))].tolist():
        if kept and kept[-1][:2] == row[:2] and -row[3] < kept[-1][2]:
            kept[-1][2] = max(kept[-1][2], row[2])
        else:
            kept.append(row)
    return np.array(kept, np.int64).reshape(-1, 4)
