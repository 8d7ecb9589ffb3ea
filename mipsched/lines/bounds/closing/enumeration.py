"""Finds the best plan below a target, or proves that there is none: list each line's sets, then combine them.

Under multipliers, a plan costs their sum plus its lines' reduced costs. So no line of a cheaper plan exceeds
its least reduced cost by more than the gap, and only such sets are listed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ...arrays import arrays_of
from ...instance import Plant
from ..groups import groups_with_jobs
from ..job_paths.line import JobLine, precedes, running_order
from .routes import LABEL, STATE, LineTables, Store, enumerate_sets

_MOST_PIECES = 4096
"""Of one label's extension. Only a job that is early through thousands of shifts has more."""
_BYTES_A_LABEL = 112
"""With its state and a set of one word. Longer sets get less room."""
_PAIRS_AT_ONCE = 1_000_000
_PAIRS_A_LABEL = 16
"""Trying a pair of sets takes about this share of a label's time."""


class TooLarge(Exception):
    """The sets do not fit their room, or time is up."""


class _Routes(NamedTuple):
    """The sets of one line, by rising reduced cost."""

    sets: np.ndarray
    reduced: np.ndarray
    cost: np.ndarray
    label: np.ndarray
    trail: np.ndarray
    """The `parent` and `job` of every label."""

    def sequence(self, route: int) -> list[int]:
        jobs, label = [], self.label[route]
        while label:
            label, job = self.trail[label]
            jobs.append(int(job))
        return jobs[::-1]


def _packed(members: np.ndarray) -> np.ndarray:
    """Turn rows of truth values by job into sets."""
    padded = np.pad(members, [*[(0, 0)] * (members.ndim - 1), (0, -members.shape[-1] % 64)])
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


def _digest(sets: np.ndarray) -> np.ndarray:
    """One word for each set. With several, sets may share a digest."""
    return sets @ (np.random.default_rng(0).integers(2**63, size=sets.shape[1]).astype(np.uint64) * 2 + 1)


class Enumeration:
    """For solved `relaxed` lines, one for each of `Plant.identical_lines` that runs a job, or for none."""

    def __init__(self, plant: Plant, multipliers: np.ndarray, relaxed: Sequence[JobLine]) -> None:
        self.plant, self._multipliers = plant, multipliers
        self._groups = groups_with_jobs(plant)
        by_line = {each.line: each for each in relaxed}
        self._rules = [self._rules_of(lines[0], by_line.get(lines[0])) for lines in self._groups]
        self._least = [each.shortest for each in relaxed] or [0.0] * len(self._groups)
        self.labels = 0
        """The most that one line needed in the last search."""

    def best_below(self, target: int, room: int, budget: Budget) -> list[list[int]] | None:
        """Return the sequences of the best plan that costs less than `target`, or None if there is none."""
        allowance = 1e-9 * (target + np.abs(self._multipliers).sum()) + 1e-6
        spare = target - 1 + allowance - self._multipliers.sum()
        least, routes, self.labels = list(self._least), {}, 0
        for k in np.argsort([len(rules.jobs) for rules in self._rules]).tolist():
            others = (
                sum(len(lines) * each for lines, each in zip(self._groups, least, strict=True)) - least[k]
            )
            routes[k] = self._routes(k, spare - others, target - 1, room, budget)
            if not len(routes[k].cost):
                return None
            least[k] = routes[k].reduced[0]
        lines = [(m, found) for k, found in routes.items() for m in self._groups[k]]
        chosen = self._combined(lines, spare, target, room, budget)
        if chosen is None:
            return None
        sequences = {m: found.sequence(route) for (m, found), route in zip(lines, chosen, strict=True)}
        return [sequences.get(m, []) for m in range(len(self.plant.lines))]

    def _rules_of(self, line: int, relaxed: JobLine | None) -> LineTables:
        plant = self.plant
        jobs, group, *_ = running_order(plant, line)
        is_required = (plant.length[line] > 0) & (np.count_nonzero(plant.length, axis=0) == 1)
        needs, excludes = np.zeros((2, len(jobs), plant.size), bool)
        for own in (np.flatnonzero(group == each) for each in range(group[-1] + 1)):
            before, among = precedes(plant, line, jobs[own]), np.ix_(own, jobs[own])
            needs[among], excludes[among] = (
                before.T & is_required[jobs[own]],
                before | np.eye(len(own), dtype=bool),
            )
        onward, unit = np.zeros((1, group[-1] + 1)), 1
        if relaxed:
            onward, unit = relaxed.gains_from(), relaxed.unit
        keys = np.random.default_rng(0).integers(2**64, size=2 * len(jobs), dtype=np.uint64)
        required = np.flatnonzero(is_required)
        return LineTables(
            jobs,
            group,
            keys,
            _packed(needs),
            _packed(excludes),
            required,
            self._multipliers[jobs],
            onward,
            unit,
        )

    def _routes(self, k: int, limit: float, most_cost: int, room: int, budget: Budget) -> _Routes:
        rules, plant = self._rules[k], self.plant
        room = room * _BYTES_A_LABEL // (_BYTES_A_LABEL + 8 * (rules.needs.shape[1] - 1))
        store = Store(
            np.zeros(room, STATE),
            np.zeros((room, rules.needs.shape[1]), np.uint64),
            np.zeros(room, LABEL),
            np.zeros(2 << room.bit_length(), np.int32),
            np.zeros((_MOST_PIECES, 3), np.int64),
            np.zeros(2, np.int64),
        )
        is_complete = enumerate_sets(
            arrays_of(plant), self._groups[k][0], rules, store, limit, most_cost, budget.flag
        )
        self.labels = max(self.labels, int(store.counts[1]))
        if not is_complete:
            raise TooLarge
        states, required = (
            store.states[: store.counts[0]],
            _packed(np.isin(np.arange(plant.size), rules.required)),
        )
        reduced = states["cost"] - states["credit"]
        kept = np.flatnonzero((reduced <= limit) & (states["cost"] <= most_cost))
        kept = kept[(store.sets[kept] & required == required).all(axis=1)]
        # Of a set's states, one for each last family, only the cheapest counts.
        kept = kept[np.lexsort((states["cost"][kept], states["key"][kept]))]
        is_new = np.ones(len(kept), bool)
        is_new[1:] = (store.sets[kept[1:]] != store.sets[kept[:-1]]).any(axis=1)
        kept = kept[is_new][np.argsort(reduced[kept[is_new]], kind="stable")]
        trail = np.column_stack([store.labels[name][: store.counts[1]] for name in ("parent", "job")])
        return _Routes(store.sets[kept], reduced[kept], states["cost"][kept], states["best"][kept], trail)

    def _combined(
        self, lines: list[tuple[int, _Routes]], spare: float, target: int, room: int, budget: Budget
    ) -> np.ndarray | None:
        """Add the lines one by one. A job that no later line runs must be in one of two joined sets."""
        sets = np.zeros((1, lines[0][1].sets.shape[1]), np.uint64)
        reduced, cost, chosen = np.zeros(1), np.zeros(1, np.int64), np.zeros((1, 0), np.int32)
        for k, (_, routes) in enumerate(lines):
            later = lines[k + 1 :]
            settled = _packed(self.plant.length[[m for m, _ in later]].sum(axis=0) == 0)
            limit = spare - sum(each.reduced[0] for _, each in later)
            old, new = _matches(sets, reduced, routes, settled, limit, room, budget)
            total = cost[old] + routes.cost[new]
            union = sets[old] | routes.sets[new]
            order = np.lexsort((total, _digest(union)))
            is_new = total[order] < target
            is_new[1:] &= (union[order[1:]] != union[order[:-1]]).any(axis=1)
            old, new, sets, cost = (each[order[is_new]] for each in (old, new, union, total))
            reduced, chosen = reduced[old] + routes.reduced[new], np.column_stack([chosen[old], new])
            if not len(cost):
                return None
        return chosen[cost.argmin()]


def _matches(
    sets: np.ndarray,
    reduced: np.ndarray,
    routes: _Routes,
    settled: np.ndarray,
    limit: float,
    room: int,
    budget: Budget,
) -> tuple[np.ndarray, np.ndarray]:
    """Pair partial plans with routes within `limit`: no job is in both, and each `settled` one in one."""
    keys, bucket = np.unique(_digest(routes.sets & settled), return_inverse=True)
    wanted = _digest(~sets & settled)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    ranks = np.sort(bucket * len(bucket) + np.arange(len(bucket)))
    first = np.searchsorted(ranks, found * len(bucket))
    affordable = np.searchsorted(routes.reduced, limit - reduced, "right")
    counts = (np.searchsorted(ranks, found * len(bucket) + affordable) - first) * (keys[found] == wanted)
    ends = np.cumsum(counts)
    if ends[-1] > _PAIRS_A_LABEL * room:
        raise TooLarge
    olds, news = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for since in range(0, ends[-1], _PAIRS_AT_ONCE):
        pair = np.arange(since, min(since + _PAIRS_AT_ONCE, ends[-1]))
        old = np.searchsorted(ends, pair, "right")
        new = ranks[first[old] + pair - ends[old] + counts[old]] % len(bucket)
        ours, theirs = sets[old], routes.sets[new]
        fits = ~(ours & theirs | ~(ours | theirs) & settled).any(axis=1)
        olds.append(old[fits])
        news.append(new[fits])
        if budget.expired or sum(map(len, olds)) > room:
            raise TooLarge
    return np.concatenate(olds), np.concatenate(news)
