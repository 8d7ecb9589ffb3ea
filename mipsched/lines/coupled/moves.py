"""Random moves on the list: jobs, batches or whole routes go elsewhere, alone or in exchange for others.

A move gives some units new keys and lines. Their links then drag others along, so the list stays in order.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, int64, leaf
from ...numerics.random_numbers import below, uniform
from ..arrays import Arrays
from ..calendars import FOREVER
from .listing import move_unit, pull, relist
from .retiming import MAY_GAIN
from .state import KEY_GAP, State, begin_trial, force
from .tables import Couplings


class CoupledMix(NamedTuple):
    """How often each kind of move is drawn. Each chance is among the moves that the ones before leave."""

    shift_chance: float = 0.15
    """Where waiting can pay, a job only ends sooner or later, and pushes others along."""
    cleaning_chance: float = 0.05
    """On a line with cleaning, one comes before the job, or only when it must."""
    batch_chance: float = 0.7
    """The job takes along the head or the tail of its batch, or both."""
    route_chance: float = 0.4
    """The other jobs of its order go beside those of the target's order."""
    to_family_chance: float = 0.35
    """The target is a job of the family at the same stage, with a similar due date."""
    to_nearby_chance: float = 0.5
    """It is a few places away on the same line."""
    to_due_date_chance: float = 0.15
    """It is at the job's latest start on any line. The other moves keep the job's time on any line."""
    exchange_chance: float = 0.3
    pass_chance: float = 0.8
    """On their own line they go to the target's far side, since its near side is often where they are."""
    split_batch_chance: float = 0.15
    """The jobs go in where the target is, and not at the edge of its batch."""
    drag_chance: float = 0.7
    """Linked jobs come along as far as their times need, and not only as far as the list's order does."""
    tight_chance: float = 0.5
    """Jobs that do not wait close up the room that the move frees, even if they become early."""
    pull_chance: float = 0.25
    """Earlier jobs that wait give way, so that the moved one ends where it should."""
    longest_batch: int = 16
    reach: int = 300
    """How many positions to search for a job's neighbour on its line."""


class Neighbours(NamedTuple):
    mates: np.ndarray
    """The jobs by family, lines and latest start."""
    rank: np.ndarray
    lines: np.ndarray
    """For each job, the lines that can run it, repeated to fill the row."""
    latest_start: np.ndarray
    focus: np.ndarray
    """The jobs from which a move's is drawn."""
    blocks: np.ndarray
    """Room for the two blocks of a move."""
    typical_length: float
    may_wait: bool
    mix: CoupledMix


@leaf
def _beside(state: State, line: int, position: int, step: int, reach: int) -> int:
    """The line's first job from a position on, going by `step`, or -1."""
    for k in range(position, min(max(position + step * reach, -1), len(state.jobs)), step):
        if state.placed[state.jobs[k]].line == line:
            return state.jobs[k]
    return -1


@inlined
def _neighbour(state: State, job: int, step: int, reach: int) -> int:
    placed = state.placed[job]
    if step < 0:
        return int64(placed.before)
    return _beside(state, int64(placed.line), state.notes[job].position + 1, int64(1), reach)


@inlined
def _edge(data: Arrays, tables: Couplings, state: State, job: int, step: int, mix: CoupledMix) -> int:
    """The last job of a job's batch, going by `step`."""
    tasks = data.tasks[state.placed[job].line]
    for _ in range(mix.longest_batch // 2 if tables.lines[state.placed[job].line].has_setups else 0):
        other = _neighbour(state, job, step, mix.reach)
        if other < 0 or tasks[other].family != tasks[job].family:
            break
        job = other
    return job


@inlined
def _block(
    data: Arrays, tables: Couplings, state: State, job: int, kind: int, mix: CoupledMix, block: np.ndarray
) -> int:
    """List a job with its batch's head if `kind` is odd and its tail from 2, last first. Count them."""
    first = _edge(data, tables, state, job, int64(-1), mix) if kind & 1 else job
    block[0], count = _edge(data, tables, state, job, int64(1), mix) if kind & 2 else job, 1
    while block[count - 1] != first:
        block[count], count = state.placed[block[count - 1]].before, count + 1
    return count


@leaf
def _offset(random: np.ndarray) -> int:
    """Mostly small, of either sign, and never 0."""
    size = 1 + below(random, 1 << below(random, int64(4)))
    return size if below(random, int64(2)) else -size


@inlined
def _target(state: State, near: Neighbours, job: int, random: np.ndarray) -> tuple[int, int, float]:
    """Return a line, a job on it or -1, and a time to go to if there is none."""
    mix, line, time = near.mix, int64(state.placed[job].line), float(state.placed[job].start)
    if uniform(random) <= mix.to_family_chance:
        mate = near.mates[min(max(near.rank[job] + _offset(random), 0), len(near.mates) - 1)]
        return int64(state.placed[mate].line), mate, time
    target, steps = job, _offset(random)
    if uniform(random) > mix.to_nearby_chance:
        line, position = int64(near.lines[job, below(random, near.lines.shape[1])]), state.notes[job].position
        if uniform(random) <= mix.to_due_date_chance:
            time = float(near.latest_start[job])
            position = min(np.searchsorted(state.keys, time), len(state.keys) - 1)
        target = _beside(state, line, position, int64(1 if steps > 0 else -1), mix.reach)
        steps *= below(random, int64(2))
    for _ in range(abs(steps) if target >= 0 else 0):
        other = _neighbour(state, target, steps, mix.reach)
        target = target if other < 0 else other
    return line, target, time


@inlined
def _counterpart(data: Arrays, tables: Couplings, state: State, job: int, other: int) -> int:
    """The job in the route of `other` that `job` could run beside: best at the same stage. Or -1."""
    route, stage = tables.jobs[other], tables.jobs[job].stage
    for k in range(route.siblings):
        sibling = tables.siblings[route.first_sibling + (stage + k) % route.siblings]
        if data.tasks[_old_line(state, sibling), job].length:
            return sibling
    return -1


@inlined
def _old_line(state: State, job: int) -> int:
    note = state.notes[job]
    return int64(
        state.saved[note.slot].line if note.saved == state.trial[0].number else state.placed[job].line
    )


@inlined
def _send(
    data: Arrays,
    tables: Couplings,
    state: State,
    block: np.ndarray,
    target: int,
    side: int,
    with_routes: bool,
    wish: int,
) -> bool:
    """Put a block before or after a target, by the sign of `side`. Return False if it cannot run there."""
    notes, placed, elapsed = state.notes, state.placed, 0
    for count in range(len(block)):
        moving = block[len(block) - 1 - count]
        route, line = tables.jobs[moving], _old_line(state, target)
        if not data.tasks[line, moving].length:
            return False
        for k in range(-1, route.siblings if with_routes else 0):
            job = moving if k < 0 else tables.siblings[route.first_sibling + k]
            beside = target if k < 0 else _counterpart(data, tables, state, job, target)
            if beside < 0 or (k >= 0 and job == moving):
                continue
            force(tables, state, job)
            state.unsettled[placed[job].line] = MAY_GAIN
            placed[job].line = _old_line(state, beside)
            state.unsettled[placed[job].line] = MAY_GAIN
            when = elapsed + (placed[beside].end if side > 0 else placed[beside].start)
            notes[job].wish = when + data.tasks[placed[job].line, job].length if wish < 0 else wish
            head = tables.jobs[job].head
            if notes[head].moved != state.trial[0].number:
                key = state.keys[notes[beside].position] + KEY_GAP * (side / 3 + count / 1000)
                move_unit(tables, state, head, key, float(when - placed[job].start + placed[head].start))
        elapsed += data.tasks[line, moving].length
    return True


@inlined
def propose(data: Arrays, tables: Couplings, state: State, near: Neighbours, random: np.ndarray) -> bool:
    """Begin a random move. Return False if the draw came to nothing. Either way it may need `undo`."""
    begin_trial(state)
    mix, job, blocks = near.mix, near.focus[below(random, len(near.focus))], near.blocks
    placed, note = state.placed[job], state.notes[job]
    state.trial[0].is_tight = near.may_wait and uniform(random) <= mix.tight_chance
    if near.may_wait and uniform(random) <= mix.shift_chance:
        by = int((2 * near.typical_length) ** uniform(random)) * (2 * below(random, int64(2)) - 1)
        force(tables, state, job)
        note.wish = placed.end + by
        if by < 0:
            pull(data, tables, state, job)
        return by < 0 or placed.end < data.dates[job].due_from
    if tables.lines[placed.line].every < FOREVER and uniform(random) <= mix.cleaning_chance:
        force(tables, state, job)
        placed.wants_cleaning = not placed.wants_cleaning
        return True
    kind = 1 + below(random, int64(3)) if uniform(random) <= mix.batch_chance else 0
    count = _block(data, tables, state, job, kind, mix, blocks[0])
    line, target, time = _target(state, near, job, random)
    with_routes = tables.jobs[job].siblings > 1 and uniform(random) <= mix.route_chance
    # To end as soon as it can, on time, or where its new place is now.
    wish = (0, FOREVER, -1, -1)[below(random, int64(4))]
    if target < 0:
        force(tables, state, job)
        state.unsettled[placed.line] = state.unsettled[line] = MAY_GAIN
        placed.line, note.wish = line, FOREVER
        move_unit(tables, state, tables.jobs[job].head, time + KEY_GAP / 2, time)
    elif uniform(random) <= mix.exchange_chance:
        others = _block(data, tables, state, target, kind * below(random, int64(2)), mix, blocks[1])
        for own in blocks[0, :count]:
            for other in blocks[1, :others]:
                if own == other:
                    return False
        ours, theirs = blocks[0, :count], blocks[1, :others]
        for _ in range(2):
            if not _send(data, tables, state, ours, theirs[-1], int64(-1), with_routes, wish):
                return False
            ours, theirs = theirs, ours
    else:
        side = 2 * below(random, int64(2)) - 1
        if line == placed.line and uniform(random) <= mix.pass_chance:
            side = 1 if state.notes[target].position > note.position else -1
        if (
            data.tasks[line, target].family != data.tasks[line, job].family
            and uniform(random) > mix.split_batch_chance
        ):
            target = _edge(data, tables, state, target, side, mix)
        for own in blocks[0, :count]:
            if own == target:
                return False
        if not _send(data, tables, state, blocks[0, :count], target, side, with_routes, wish):
            return False
    if not relist(data, tables, state, uniform(random) <= mix.drag_chance):
        return False
    if near.may_wait and note.wish and uniform(random) <= mix.pull_chance:
        note.wish = min(
            note.wish - below(random, int64(2)) * data.tasks[line, job].length, data.dates[job].due
        )
        pull(data, tables, state, job)
    return True
