"""Carries out a move on the list: linked jobs are dragged along, and all go where their new keys belong."""

import numpy as np

from ...numerics.compiled import inlined, int64
from ..arrays import Arrays
from ..calendars import FOREVER
from .retiming import MAY_GAIN
from .state import KEY_GAP, State, force
from .tables import Couplings, end_on_clock, start_on_clock, worked_before

_MOST_MOVED = 80
"""Units. A move that drags more along hardly ever pays."""
_PULL_REACH = 120
"""Positions. Jobs further back in the list stay as they are."""


@inlined
def move_unit(tables: Couplings, state: State, head: int, key: float, when: float) -> None:
    """Give a unit a new key, and the time at which it is expected to start."""
    trial, note = state.trial[0], state.notes[head]
    if note.moved != trial.number:
        note.moved, state.moved[trial.moved] = trial.number, head
        trial.moved += 1
        for job in state.jobs[note.position : note.position + tables.jobs[head].size]:
            force(tables, state, job)
            state.unsettled[state.placed[job].line] = MAY_GAIN
    note.key, note.when = key, when


@inlined
def _key(state: State, head: int) -> float:
    note = state.notes[head]
    return note.key if note.moved == state.trial[0].number else state.keys[note.position]


@inlined
def _drag(data: Arrays, tables: Couplings, state: State, head: int, in_time: bool, may_move: bool) -> bool:
    """Move the units that are linked to one as far as it needs. Return False if one is in the wrong order."""
    placed, note, number = state.placed, state.notes[head], state.trial[0].number
    for job in state.jobs[note.position : note.position + tables.jobs[head].size]:
        for sign in (1, -1):
            own, following = tables.jobs[job], tables.jobs[job + 1]
            first, stop = (
                (own.first_successor, following.first_successor)
                if sign > 0
                else (own.first_link, following.first_link)
            )
            for link in (tables.successors if sign > 0 else tables.links)[first:stop]:
                other = tables.jobs[link.job].head
                is_in_order = sign * (_key(state, other) - note.key) > 0
                if other == head or (is_in_order and (not in_time or state.notes[other].moved == number)):
                    continue
                if not may_move:
                    return False
                earlier = job if sign > 0 else link.job
                lead = data.tasks[placed[earlier].line, earlier].length * link.percent // 100 + link.min_lag
                at = note.when + placed[job].start - placed[head].start + sign * lead
                at -= placed[link.job].start - placed[other].start
                is_towards = sign * (note.key - state.keys[note.position]) > 0
                if not is_in_order or (is_towards and sign * (at - _key(state, other)) > 0):
                    move_unit(tables, state, other, sign * max(sign * at, sign * note.key + KEY_GAP), at)
                    if sign < 0:
                        state.notes[link.job].wish = (
                            int(at) + data.tasks[placed[earlier].line, earlier].length
                        )
    return True


@inlined
def relist(data: Arrays, tables: Couplings, state: State, in_time: bool) -> bool:
    """Put the moved units where their keys belong, or return False if their links forbid that."""
    trial, moved, notes, jobs, keys, done = (
        state.trial[0],
        state.moved,
        state.notes,
        state.jobs,
        state.keys,
        0,
    )
    while done < trial.moved <= _MOST_MOVED:
        _drag(data, tables, state, moved[done], in_time, True)
        done += 1
    first, stop = trial.first, trial.stop
    for k in range(trial.moved):
        head, place = moved[k], k
        if k > _MOST_MOVED or not _drag(data, tables, state, head, False, False):
            return False
        to = np.searchsorted(keys, notes[head].key)
        first, stop = min(first, to), max(stop, to)
        while place and notes[moved[place - 1]].key > notes[head].key:
            moved[place], place = moved[place - 1], place - 1
        moved[place] = head
    trial.first = trial.listed_first = first
    trial.stop = trial.listed_stop = stop
    for k in range(first, stop):
        state.old_jobs[k], state.old_keys[k] = jobs[k], keys[k]
    to, done = first, 0
    for k in range(first, stop + 1):
        while done < trial.moved and (k == stop or notes[moved[done]].key <= state.old_keys[k]):
            head, done = moved[done], done + 1
            old = notes[head].position
            for job in state.old_jobs[old : old + tables.jobs[head].size]:
                jobs[to], keys[to], to = job, notes[head].key, to + 1
        if k < stop and notes[tables.jobs[state.old_jobs[k]].head].moved != trial.number:
            jobs[to], keys[to], to = state.old_jobs[k], state.old_keys[k], to + 1
    for k in range(first, stop):
        notes[jobs[k]].position = k
    return True


@inlined
def pull(data: Arrays, tables: Couplings, state: State, first: int) -> None:
    """Lower the wishes of the jobs in the way of this one's, on its line or by links, and so on."""
    notes, number, open_ends = state.notes, state.trial[0].number, 1
    notes[first].pulled, notes[first].latest_end = number, notes[first].wish
    followers, position = state.last, notes[first].position
    followers[:] = -1
    for k in range(position, max(position - _PULL_REACH, -1), -1):
        job, latest = state.jobs[k], FOREVER
        line, note = int64(state.placed[job].line), notes[job]
        task = data.tasks[line, job]
        if note.pulled == number:
            latest, open_ends = worked_before(data, tables, line, note.latest_end), open_ends - 1
        follower = followers[line]
        if follower >= 0:
            other = data.tasks[line, follower]
            setup = max(data.setups[data.lines[line].matrix, task.family, other.family].time, 0)
            latest = min(latest, notes[follower].latest_end - other.length - setup)
            followers[line], open_ends = -1, open_ends - 1
        if latest < state.placed[job].worked or (
            latest < FOREVER and (note.moved == number or k == position)
        ):
            latest = max(latest, task.first)
            force(tables, state, job)
            note.wish, note.latest_end = min(note.wish, end_on_clock(data, line, latest)), latest
            if not tables.lines[line].unlimited:
                followers[line], open_ends = job, open_ends + 1
            start = start_on_clock(data, line, latest - task.length)
            for link in tables.links[tables.jobs[job].first_link : tables.jobs[job + 1].first_link]:
                earlier, length = notes[link.job], data.tasks[state.placed[link.job].line, link.job].length
                end = start - link.min_lag + length * (100 - link.percent) // 100
                open_ends += earlier.pulled != number
                earlier.latest_end = min(earlier.latest_end, end) if earlier.pulled == number else end
                earlier.pulled = number
        if not open_ends:
            return
