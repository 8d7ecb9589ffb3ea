"""Breaks ties as a planner would, by a short descent of our own that never raises the cost.

Among plans of equal cost it prefers, in this order: fewer orders moved from the previous plan, and less far;
less changeover time; fewer orders that leave a splinter of work until after a stop; dated orders before
undated ones; and finishing sooner. Nothing is proved of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.schedule import Schedule
from ...lines import FORBIDDEN
from ...single_machine.instance import START, SingleMachine
from .carry_over import carried_over
from .floor import Floor, Timing


@dataclass(frozen=True)
class TieParams:
    """An evaluation times one line exactly."""

    most_evaluations: int = 3_000
    """Enough for several descents on a dozen orders. Longer lines meet the clock first."""
    places: int = 6
    """Tried for each block on each line, of those that add no changeover time."""
    splinter_share: float = 0.1
    """Of an order's duration. Nobody wants to start a line in the morning for so little."""
    annealed_from: int = 13
    """From this many jobs on one machine, a compiled search first cuts the changeovers."""
    kicked_up_to: int = 30
    """So few jobs leave evaluations to spare, for descents from a shaken plan."""
    kicks: int = 12
    """Shakes in a row that gain nothing, after which the plan is taken as the best."""


PARAMS = TieParams()


class Merit(NamedTuple):
    """Less is better, field by field. All but `finish` add up over the lines."""

    cost: int
    moved: int
    distance: int
    changeover: int
    splinters: int
    undated_first: int
    finish: int
    ends: int


class _Line(NamedTuple):
    timing: Timing
    merit: Merit


def preferred(floor: Floor, schedule: Schedule, budget: Budget, seed: int) -> Schedule:
    """Return a schedule that costs no more, and that a planner likes at least as well."""
    if getattr(floor.instance, "is_coupled", False):
        return schedule  # no line can be timed alone, so the plant's own search has broken its ties
    descent, previous = _Descent(floor, seed), floor.book.previous
    starts = [[np.array([slot.job for slot in slots], np.int64) for slots in floor.slots(schedule)]]
    if previous and (timings := carried_over(floor, previous.placed, budget.part(budget.remaining / 3))):
        starts.append([timing.jobs for timing in timings])
    elif isinstance(floor.instance, SingleMachine) and len(floor.jobs) >= PARAMS.annealed_from:
        from ...single_machine.search.ties import with_fewer_changeovers

        starts.append(
            [with_fewer_changeovers(floor.instance, starts[0][0], budget.part(0.7 * budget.remaining), seed)]
        )
    plans = [plan for sequences in starts if (plan := descent.evaluated(sequences))]
    if previous and len(plans) > 1 and _total(plans[1]).cost > _total(plans[0]).cost:
        # Mending the old plan can reach the same cost with far fewer moves than undoing the new one would.
        plans[1] = descent.descended(plans[1], budget.part(budget.remaining / 2))
    best = descent.descended(min(plans, key=_total), budget)
    failures = 0
    while len(floor.jobs) <= PARAMS.kicked_up_to and failures < PARAMS.kicks and not descent.spent(budget):
        other = descent.descended(descent.kicked(best), budget)
        best, failures = (other, 0) if _total(other) < _total(best) else (best, failures + 1)
    return floor.schedule([line.timing for line in best])


def _total(plan: list[_Line]) -> Merit:
    sums = Merit._make(map(sum, zip(*(line.merit for line in plan), strict=True)))
    return sums._replace(finish=max(line.merit.finish for line in plan))


class _Descent:
    def __init__(self, floor: Floor, seed: int) -> None:
        self._floor, self._random, self._evaluations = floor, np.random.default_rng(seed), 0
        placed, n = floor.book.previous.placed if floor.book.previous else {}, len(floor.jobs)
        self._was_on, self._was_at = np.full(n, -1), np.zeros(n, np.int64)
        for job, was in placed.items():
            if was.line in floor.lines:
                self._was_on[job], self._was_at[job] = floor.lines.index(was.line), was.start
        self._replans = bool(placed)

    def spent(self, budget: Budget) -> bool:
        return self._evaluations >= PARAMS.most_evaluations or budget.expired

    def evaluated(self, sequences: list[np.ndarray]) -> list[_Line] | None:
        lines = [self._line(m, jobs) for m, jobs in enumerate(sequences)]
        return [line for line in lines if line] if all(lines) else None

    def _line(self, m: int, jobs: np.ndarray) -> _Line | None:
        floor = self._floor
        self._evaluations += 1
        if (timing := floor.timed(m, jobs)) is None:
            return None
        if self._replans:
            self._keep_old_starts(m, timing)
        ends, was_on = floor.working_time[m].end_at(timing.ends), self._was_on[jobs]
        distance = abs(floor.starts(m, jobs, timing.ends) - self._was_at[jobs]) * (was_on >= 0)
        moved = np.count_nonzero(distance | ((was_on >= 0) & (was_on != m)))
        undated_first = np.cumsum(~floor.dated[jobs])[floor.dated[jobs]].sum()
        changeover = floor.along(m, jobs)[0].sum()
        time, lengths = floor.working_time[m], floor.length[m, jobs]
        last_piece = timing.ends - time.worked[time.window_of(timing.ends - 1)]
        splinters = np.count_nonzero(last_piece <= PARAMS.splinter_share * lengths)
        figures = moved, distance.sum(), changeover, splinters, undated_first, ends.max(initial=0), ends.sum()
        return _Line(timing, Merit(timing.cost, *map(int, figures)))

    def _keep_old_starts(self, m: int, timing: Timing) -> None:
        """From the last order back, let each wait for its old start where that is free."""
        floor, (jobs, ends, _) = self._floor, timing
        old = floor.working_time[m].before(self._was_at[jobs]) + floor.length[m, jobs]
        may = (
            (self._was_on[jobs] == m)
            & (old > ends)
            & (floor.end_costs(m, jobs, old) <= floor.end_costs(m, jobs, ends))
        )
        gaps = floor.along(m, jobs)[0] + floor.length[m, jobs]
        for k in np.flatnonzero(may)[::-1].tolist():
            fits = k + 1 == len(jobs) or old[k] + gaps[k + 1] <= ends[k + 1]
            if fits and floor.allows(m, jobs[k : k + 1], old[k : k + 1]):
                ends[k] = old[k]

    def descended(self, plan: list[_Line], budget: Budget) -> list[_Line]:
        plan, improved = list(plan), True
        while improved and not self.spent(budget):
            improved = False
            for changes in self._moves(plan):
                if self.spent(budget):
                    break
                if (trial := self._changed(plan, changes)) and _total(trial) < _total(plan):
                    plan[:], improved = trial, True
        return plan

    def kicked(self, plan: list[_Line]) -> list[_Line]:
        """Return the plan after a few random moves that keep every rule."""
        for job in self._random.integers(len(self._floor.jobs), size=3).tolist():
            target = int(self._random.choice(np.flatnonzero(self._floor.runs[:, job])))
            changes = {
                m: line.timing.jobs[line.timing.jobs != job]
                for m, line in enumerate(plan)
                if m == target or job in line.timing.jobs
            }
            changes[target] = np.insert(changes[target], self._random.integers(len(changes[target]) + 1), job)
            plan = self._changed(plan, changes) or plan
        return plan

    def _changed(self, plan: list[_Line], changes: dict[int, np.ndarray]) -> list[_Line] | None:
        trial = list(plan)
        for m, jobs in changes.items():
            if (line := self._line(m, jobs)) is None:
                return None
            trial[m] = line
        return trial

    def _moves(self, plan: list[_Line]) -> Iterator[dict[int, np.ndarray]]:
        """Yield new sequences by line.

        `plan` changes meanwhile, and each move is made for it as it stands.
        """
        for m in range(len(plan)):
            yield from self._sortings(plan, m)
        for job in self._random.permutation(len(self._floor.jobs)).tolist():
            for whole_batch in (True, False):
                yield from self._block_moves(plan, job, whole_batch)

    def _batches(self, m: int, jobs: np.ndarray) -> np.ndarray:
        """Number the runs of jobs with no changeover between them."""
        times, costs = self._floor.along(m, jobs)
        return np.cumsum((times > 0) | (costs > 0))

    def _sortings(self, plan: list[_Line], m: int) -> Iterator[dict[int, np.ndarray]]:
        floor = self._floor
        keys = [floor.length[m] + floor.length.max() * ~floor.dated, ~floor.dated]
        if self._replans:
            keys.insert(0, np.where(self._was_on >= 0, self._was_at, floor.due))
        for key in keys:
            for in_batches in (False, True):
                jobs = plan[m].timing.jobs
                order = np.lexsort((key[jobs], self._batches(m, jobs) * in_batches))
                if (order != np.arange(len(jobs))).any():
                    yield {m: jobs[order]}

    def _block_moves(self, plan: list[_Line], job: int, whole_batch: bool) -> Iterator[dict[int, np.ndarray]]:
        floor, home = self._floor, next(m for m, line in enumerate(plan) if job in line.timing.jobs)
        before = plan[home]
        jobs = before.timing.jobs
        low = int(np.flatnonzero(jobs == job)[0])
        high = low + 1
        if whole_batch:
            batches = self._batches(home, jobs)
            high = int(np.searchsorted(batches, batches[low], "right"))
            if high - low == 1 or (low and batches[low - 1] == batches[low]):
                return
        block, rest = jobs[low:high], np.delete(jobs, np.s_[low:high])
        saved = self._added_changeover(home, rest, block)[low]
        at = floor.working_time[home].end_at(before.timing.ends[low])
        for target in np.flatnonzero(floor.runs[:, block].all(axis=1)).tolist():
            others = rest if target == home else plan[target].timing.jobs
            ends = floor.working_time[target].end_at(plan[target].timing.ends)
            near = low if target == home else int(np.searchsorted(ends, at))
            for place in self._places(target, others, block, near, saved):
                if plan[home] is not before:
                    return
                if (target, place) != (home, low):
                    yield {home: rest, target: np.insert(others, place, block)}

    def _added_changeover(self, m: int, jobs: np.ndarray, block: np.ndarray) -> np.ndarray:
        """Return the changeover time that a block adds at each place; infinite where it is forbidden."""
        changeovers = self._floor.changeovers
        into = changeovers(m, np.append(START, jobs), block[0])[0]
        out_of = np.append(changeovers(m, block[-1], jobs)[0], 0)
        added = into + out_of - np.append(np.maximum(self._floor.along(m, jobs)[0], 0), 0)
        return np.where((into == FORBIDDEN) | (out_of == FORBIDDEN), np.inf, added)

    def _places(self, m: int, jobs: np.ndarray, block: np.ndarray, near: int, saved: float) -> list[int]:
        added, places = self._added_changeover(m, jobs, block), np.arange(len(jobs) + 1)
        # After a kick, or on the way from an old plan, the cost itself can fall: any place may then
        # be the one.
        is_small = len(self._floor.jobs) <= PARAMS.kicked_up_to
        usable = places[added < np.inf if is_small else added <= saved]
        nearest = sorted(usable.tolist(), key=lambda place: (added[place] >= saved, abs(place - near)))
        found = [*nearest[: PARAMS.places], *usable[:1].tolist(), *usable[-1:].tolist()]
        if self._was_on[block[0]] == m:
            earlier = (self._was_on[jobs] == m) & (self._was_at[jobs] < self._was_at[block[0]])
            found.insert(0, int(np.flatnonzero(earlier).max(initial=-1)) + 1)
        return list(dict.fromkeys(found))
