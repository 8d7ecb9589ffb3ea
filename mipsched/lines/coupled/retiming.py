"""Goes down the list and retimes only the jobs that a move touches, until its effects have died away."""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, int64, leaf
from ..arrays import Arrays
from ..calendars import FOREVER
from ..walks import Weights
from .placing import place, ready_at
from .state import State, begin_trial, force, go_to, save, sort_by_start
from .tables import Couplings, worked_before

LATER, MAY_GAIN = 1, 2
"""Why a line is unsettled: its last job only became later, or something may yet get cheaper."""

_MOST_DELAYS = 24
"""How often a unit is timed again, with an earlier job put off so that a later one keeps a greatest lag."""
_LOOK_UP_EVERY = 8
"""Positions between two looks at whether to stop."""
_PASSED = -2
"""In place of the last job of a line whose sequence is as before from there on."""


class Hope(NamedTuple):
    """What a retiming may still win back: a `share` of the costs within `reach` positions, up to `most`."""

    share: float = 0.3
    most: float = 3.0
    reach: int = 30


@inlined
def _withdraw(state: State, first: int, stop: int) -> None:
    for k in range(stop - 1, first - 1, -1):
        placed = state.placed[state.jobs[k]]
        state.last[placed.line] = placed.before


@inlined
def place_unit(
    data: Arrays, tables: Couplings, state: State, weights: Weights, first: int, stop: int
) -> None:
    """Time the jobs of a unit. Where one comes too long after another, that one is put off."""
    k, delays = first, 0
    while k < stop:
        job = state.jobs[k]
        place(data, tables, state, weights, job)
        k += 1
        placed, is_delayed = state.placed[job], False
        for link in tables.links[
            tables.jobs[job].first_link : tables.jobs[job + 1].first_link if k > first + 1 else 0
        ]:
            if link.max_lag == FOREVER:
                continue
            over = placed.start - link.max_lag - ready_at(data, state, link.job, link.percent)
            if over > 0:
                placed.excess += over + weights.breach
                line = int64(state.placed[link.job].line)
                task = data.tasks[line, link.job]
                part = (task.length * link.percent + 99) // 100
                start = worked_before(data, tables, line, placed.start - link.max_lag - 1) + 1 - part
                if start + task.length <= task.last and delays < _MOST_DELAYS + stop - first:
                    state.notes[link.job].least_start, is_delayed = start, True
        if is_delayed:
            _withdraw(state, first, k)
            k, delays = first, delays + 1


@inlined
def _is_touched(tables: Couplings, state: State, job: int, number: int, disturbed_until: int) -> bool:
    placed = state.placed[job]
    if state.notes[job].forced == number or state.last[placed.line] != placed.before:
        return True
    if placed.before >= 0 and state.notes[placed.before].changed == number:
        return True
    if placed.since >= disturbed_until:
        return False
    for part in range(2):
        first, stop = tables.jobs[job].first_need, tables.jobs[job + 1].first_need
        if part:
            first, stop = tables.lines[placed.line].first_need, tables.lines[placed.line + 1].first_need
        for resource in tables.needs[first:stop]:
            if state.disturbed[resource, 0] < placed.end and placed.since < state.disturbed[resource, 1]:
                return True
    return False


@inlined
def _disturb(tables: Couplings, state: State, job: int, line: int, since: int, setup: int, end: int) -> int:
    """Note a change in the use of resources, in which a setup ends at `setup`. Return when it is over."""
    until = 0
    for part in range(2):
        first, stop = tables.jobs[job].first_need, tables.jobs[job + 1].first_need
        if part:
            first, stop, end = tables.lines[line].first_need, tables.lines[line + 1].first_need, setup
        for resource in tables.needs[first : stop if end else first]:
            state.disturbed[resource, 0] = min(state.disturbed[resource, 0], since)
            state.disturbed[resource, 1] = max(state.disturbed[resource, 1], end)
            until = max(until, end)
    return until


@inlined
def _outlook(tables: Couplings, state: State, position: int, disturbed_until: int) -> int:
    """Return why a job from this position on can change with its line or a resource, or 0."""
    outlook = 0
    for line in range(len(state.last)):
        if state.final[line] >= position:
            outlook, last = max(outlook, state.unsettled[line]), state.last[line]
            if disturbed_until and tables.lines[line].shares:
                is_past = last >= 0 and state.placed[last].end >= disturbed_until
                outlook = max(outlook, int64(tables.lines[line].unlimited or not is_past))
    return outlook


@inlined
def _setups_change(data: Arrays, tables: Couplings, state: State) -> float:
    """Return what the move does to the setup costs, which need no times."""
    trial, last, change, open_lines = state.trial[0], state.last, 0.0, 0
    go_to(state, trial.first)
    for line in range(len(last)):
        open_lines += state.unsettled[line] > 0 and state.final[line] >= trial.stop
    for k in range(trial.first, len(state.jobs) if trial.moved else 0):
        if k >= trial.stop and not open_lines:
            break
        job = state.jobs[k]
        placed = state.placed[job]
        line, before = placed.line, last[placed.line]
        if before != _PASSED and (before != placed.before or before < 0):
            family = data.tasks[line, before].family if before >= 0 else data.lines[line].family
            change += data.setups[data.lines[line].matrix, family, data.tasks[line, job].family].cost
            change -= placed.setup_cost
        open_lines -= k >= trial.stop and before != _PASSED and state.unsettled[line] > 0
        last[line] = job if k < trial.stop else _PASSED
    return change


@leaf
def retime(
    data: Arrays, tables: Couplings, state: State, weights: Weights, limit: float, hope: Hope
) -> float:
    """Return the move's change in cost, and leave that in excess in the trial.

    It gives up with infinity once both together pass `limit` by more than is likely to be won back.
    """
    trial, jobs, notes, placed = state.trial[0], state.jobs, state.notes, state.placed
    number, position, until, gains_until, look_up = trial.number, trial.first, trial.stop, 0, trial.first
    expected, change, trial.excess, disturbed_until = _setups_change(data, tables, state), 0.0, 0, 0
    at_stake, forced = 0.0, trial.saved
    for k in range(forced):
        at_stake += state.saved[k].cost
    go_to(state, position)
    state.disturbed[:, 0], state.disturbed[:, 1] = FOREVER, 0
    while position < len(jobs):
        if position >= look_up:
            outlook, look_up = MAY_GAIN, position + _LOOK_UP_EVERY
            if position >= trial.stop:
                outlook, at_stake = _outlook(tables, state, position, disturbed_until), 0.0
                if not outlook and position >= until:
                    break
            ahead = state.costs_before[min(max(position, trial.stop) + hope.reach, len(jobs))]
            to_win = min(hope.most, hope.share * (ahead - state.costs_before[position]))
            to_win += at_stake + weights.penalty * state.totals[0].excess
            may_gain = outlook == MAY_GAIN or position < gains_until
            if expected + weights.penalty * trial.excess > limit + to_win * may_gain:
                return np.inf
        first = k = position
        position += tables.jobs[jobs[first]].size
        while k < position and not _is_touched(tables, state, jobs[k], number, disturbed_until):
            state.last[placed[jobs[k]].line] = jobs[k]
            state.unsettled[placed[jobs[k]].line] *= first < trial.stop
            k += 1
        if k == position:
            continue
        _withdraw(state, first, k)
        for job in jobs[first:position]:
            save(state, job)
        place_unit(data, tables, state, weights, first, position)
        for job in jobs[first:position]:
            new, old = placed[job], state.saved[notes[job].slot]
            change += new.cost - old.cost + new.setup_cost - old.setup_cost
            expected, trial.excess = expected + new.cost - old.cost, trial.excess + new.excess - old.excess
            at_stake -= old.cost * (notes[job].slot < forced)
            is_moved = new.worked != old.worked or new.line != old.line
            is_sooner, line = new.end < old.end or new.line != old.line, new.line
            if is_moved or new.run != old.run or new.reach != old.reach:
                notes[job].changed = number
                state.unsettled[line] = (
                    MAY_GAIN if is_sooner or first < trial.stop or new.run < old.run else LATER
                )
            else:
                state.unsettled[line] *= first < trial.stop
            for link in tables.successors[
                tables.jobs[job].first_successor : tables.jobs[job + 1].first_successor if is_moved else 0
            ]:
                notes[link.job].forced, until = number, max(until, notes[link.job].position + 1)
                gains_until = max(gains_until, (notes[link.job].position + 1) * is_sooner)
            is_same = new.setup_start == old.setup_start and new.setup_end == old.setup_end
            is_same &= new.since == old.since and new.before == old.before and new.excess == old.excess
            for side in range(0 if is_same and not is_moved else 2):
                each = new if side else old
                setup = each.setup_end * (each.setup_end > each.setup_start)
                over = _disturb(tables, state, job, int64(each.line), each.since, setup, each.end)
                disturbed_until = max(disturbed_until, over)
    return change


@leaf
def time_afresh(
    data: Arrays,
    tables: Couplings,
    state: State,
    weights: Weights,
    wishes: np.ndarray,
    least_starts: np.ndarray,
) -> None:
    """Time the whole list, whose jobs have their lines."""
    begin_trial(state)
    for job in range(len(wishes)):
        force(tables, state, job)
        state.notes[job].wish, state.notes[job].least_start = wishes[job], least_starts[job]
    retime(data, tables, state, weights, np.inf, Hope(0.0, 0.0, 0))
    sort_by_start(tables, state)


@leaf
def choose_lines(data: Arrays, tables: Couplings, state: State, weights: Weights) -> None:
    """Give each job of the list in turn the line on which it ends first, unless that breaks a rule."""
    state.last[:], first = -1, 0
    while first < len(state.jobs):
        stop = first + tables.jobs[state.jobs[first]].size
        for k in range(first, stop):
            job, chosen, best = state.jobs[k], -1, (FOREVER, FOREVER)
            placed = state.placed[job]
            # The last turn places it for good.
            for line in range(len(state.last) + 1):
                placed.line = line if line < len(state.last) else chosen
                if data.tasks[placed.line, job].length:
                    place(data, tables, state, weights, job)
                    # A changeover counts again, for the time that it takes from the jobs to come.
                    merit = placed.excess, placed.end + 2 * (placed.setup_end - placed.setup_start)
                    chosen, best = (line, merit) if merit < best else (chosen, best)
                    _withdraw(state, k, k + (line < len(state.last)))
        if stop > first + 1:
            _withdraw(state, first, stop)
            place_unit(data, tables, state, weights, first, stop)
        first = stop
