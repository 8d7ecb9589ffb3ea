"""Random moves: a job, part of a batch or whole batches go elsewhere, alone or in exchange for others.

A move is one `Edit` on each line that it touches. Targets are drawn near the moved jobs in time, near
their due dates, or beside jobs of their family.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, int64, leaf
from ...numerics.random_numbers import below, roll, throw
from ..arrays import Arrays, window_at
from ..instance import Plant
from ..walks import lines_by_job
from .state import State

EDIT = np.dtype(
    [(name, np.int64) for name in ("line", "first", "stop", "count", "timed_first", "timed_stop")], align=True
)
"""The positions from `first` to `stop` give way to `count` others. The `timed` positions get new ends."""


class MoveMix(NamedTuple):
    """How often each kind of move is drawn. The first six are weights, for what moves."""

    job_weight: float = 7.0
    pair_weight: float = 1.0
    batch_head_weight: float = 2.0
    batch_tail_weight: float = 2.0
    batch_weight: float = 3.0
    batches_weight: float = 1.0
    """For two to five batches in a row."""
    to_family_chance: float = 3 / 8
    """The target is a job of the family with a similar due date."""
    to_nearby_chance: float = 2 / 8
    """It is a few places away on the same line."""
    to_due_date_chance: float = 1 / 8
    """It is at the job's due date on any line. The other moves keep the job's time on any line."""
    exact_time_chance: float = 1 / 2
    """A target that is found by its time is not shifted by a few places."""
    exchange_chance: float = 3 / 8
    other_size_chance: float = 1 / 2
    """What comes back in exchange is of a kind drawn afresh."""
    split_batch_chance: float = 1 / 2
    """The jobs go in where the target is, and not at the edge of its batch."""
    split_other_family_chance: float = 1 / 16
    """Times that, in another family's batch, where it costs two changeovers."""
    rest_of_lines_chance: float = 1 / 16
    """Two lines exchange all their jobs from there on."""
    longest_rest: int = 60
    longest_batch: int = 40
    """A block that is longer costs as much to evaluate as many moves, and hardly ever fits."""
    backwards_chance: float = 1 / 4
    """Where waiting can pay, the change ripples back in time."""
    tight_chance: float = 1 / 2
    """And it closes up the room that the move frees."""


_JOB, _PAIR, _BATCH_HEAD, _BATCH_TAIL, _BATCH, _BATCHES = range(6)

# One random word serves all of a move's draws. Each has its first bit and its number of bits.
_KIND, _MORE_BATCHES, _AIM, _EXACT_TIME, _EXCHANGE = (0, 4), (4, 2), (6, 3), (9, 1), (10, 3)
_OTHER_SIZE = _SIDE = (13, 1)
_OTHER_KIND = _SPLIT_OTHER_FAMILY = (14, 4)
_SPLIT_BATCH, _REST_OF_LINES = (18, 1), (19, 4)


class Neighbours(NamedTuple):
    by_family: np.ndarray
    """The jobs by family and due date."""
    rank: np.ndarray
    lines: np.ndarray
    """For each job, the lines that can run it, repeated to fill the row."""
    focus: np.ndarray
    """The jobs from which a move's is drawn."""
    is_free: np.ndarray
    """By job, whether it may leave its place."""
    mix: MoveMix


class Move(NamedTuple):
    edits: np.ndarray
    entries: np.ndarray
    """For each edit, the jobs that come in. One that has left its place in time is written as `~job`."""


def neighbours_of(plant: Plant, mix: MoveMix) -> Neighbours:
    by_family = np.lexsort((plant.dates.due, plant.family))
    return Neighbours(
        by_family,
        np.argsort(by_family),
        lines_by_job(plant),
        np.arange(plant.size),
        np.ones(plant.size, bool),
        mix,
    )


def empty_move(state: State) -> Move:
    return Move(np.zeros(2, EDIT), np.zeros((2, state.sequences.shape[1]), np.int64))


@leaf
def _edge(places: np.ndarray, jobs: np.ndarray, position: int, step: int, longest: int) -> int:
    """The last position of the batch at `position`, going by `step`."""
    batch = places[jobs[position]].batch
    for _ in range(longest):
        if not 0 <= position + step < len(jobs) or places[jobs[position + step]].batch != batch:
            break
        position += step
    return position


@leaf
def _block(places: np.ndarray, jobs: np.ndarray, position: int, kind: int, longest: int) -> tuple[int, int]:
    """The positions of a block of this kind. From `_BATCHES` on, each kind has one batch more."""
    first, last = position, position + (kind == _PAIR and position + 1 < len(jobs))
    if kind == _BATCH_HEAD or kind >= _BATCH:
        first = _edge(places, jobs, position, int64(-1), longest)
    if kind >= _BATCH_TAIL:
        last = _edge(places, jobs, position, int64(1), longest)
    for _ in range(kind - _BATCH):
        if last + 1 < len(jobs):
            last = _edge(places, jobs, last + 1, int64(1), longest)
    return first, last + 1


@inlined
def _kind(mix: MoveMix, drawn: float) -> int:
    pair = mix.job_weight + mix.pair_weight
    head = pair + mix.batch_head_weight
    tail = head + mix.batch_tail_weight
    batch = tail + mix.batch_weight
    drawn *= batch + mix.batches_weight
    return (
        int64(drawn >= mix.job_weight)
        + (drawn >= pair)
        + (drawn >= head)
        + (drawn >= tail)
        + (drawn >= batch)
    )


@inlined
def _position_at(data: Arrays, state: State, line: int, clock: int) -> int:
    low, high = 0, state.sizes[line]
    while low < high:
        middle = (low + high) // 2
        end = state.places[state.sequences[line, middle]].end
        if end + window_at(data, line, end).behind < clock:
            low = middle + 1
        else:
            high = middle
    return low


@leaf
def offset(random: np.ndarray) -> int:
    """Mostly small, of either sign, and never 0."""
    size = 1 + below(random, 2 << below(random, int64(4)))
    return size if below(random, int64(2)) else -size


@leaf
def _copy(jobs: np.ndarray, first: int, stop: int, mask: int, entries: np.ndarray, count: int) -> int:
    for k in range(first, stop):
        entries[count + k - first] = jobs[k] ^ mask
    return count + stop - first


@inlined
def propose(data: Arrays, state: State, near: Neighbours, move: Move, random: np.ndarray) -> int:
    """Fill in a random move, and return its number of edits: 0 if the draw came to nothing."""
    places, job = state.places, near.focus[below(random, len(near.focus))]
    dice, mix, line = throw(random), near.mix, int64(places[job].line)
    kind, longest = _kind(mix, roll(dice, _KIND)), mix.longest_batch
    kind += (kind == _BATCHES) * int(4 * roll(dice, _MORE_BATCHES))
    jobs = state.sequences[line, : state.sizes[line]]
    first, stop = _block(places, jobs, int64(places[job].position), kind, longest)
    aim, to_line = roll(dice, _AIM), line
    if aim < mix.to_family_chance:
        mate = near.by_family[min(max(near.rank[job] + offset(random), 0), len(places) - 1)]
        to_line, target = int64(places[mate].line), int64(places[mate].position)
    elif aim < mix.to_family_chance + mix.to_nearby_chance:
        target = places[job].position + offset(random)
    else:
        to_line = int64(near.lines[job, below(random, near.lines.shape[1])])
        end, is_to_due_date = places[job].end, aim >= 1 - mix.to_due_date_chance
        clock = data.dates[job].due if is_to_due_date else end + window_at(data, line, end).behind
        target = _position_at(data, state, to_line, clock)
        target += 0 if roll(dice, _EXACT_TIME) < mix.exact_time_chance else offset(random)
    others = state.sequences[to_line, : state.sizes[to_line]]
    to_first = to_stop = min(max(target, 0), len(others))
    if to_first < len(others):
        if roll(dice, _EXCHANGE) < mix.exchange_chance:
            if roll(dice, _OTHER_SIZE) < mix.other_size_chance:
                kind = _kind(mix, roll(dice, _OTHER_KIND))
            to_first, to_stop = _block(places, others, to_first, kind, longest)
        else:
            after, splits = int(2 * roll(dice, _SIDE)), roll(dice, _SPLIT_BATCH) < mix.split_batch_chance
            if places[others[to_first]].batch != places[job].batch:
                splits &= roll(dice, _SPLIT_OTHER_FAMILY) < mix.split_other_family_chance
            if not splits:
                to_first = _edge(places, others, to_first, 2 * after - 1, longest)
            to_first = to_stop = to_first + after
    edit, moved, kept = move.edits[0], int64(-1), int64(0)
    edit.line = line
    if (
        line != to_line
        and roll(dice, _REST_OF_LINES) < mix.rest_of_lines_chance
        and len(jobs) - first < mix.longest_rest
    ):
        stop, to_stop = len(jobs), len(others)
    for k in range(first, stop):
        if not (near.is_free[jobs[k]] and data.tasks[to_line, jobs[k]].length):
            return 0
    for k in range(to_first, to_stop):
        if not (near.is_free[others[k]] and data.tasks[line, others[k]].length):
            return 0
    if line == to_line:
        if to_first < first:
            first, stop, to_first, to_stop = to_first, to_stop, first, stop
        if stop > to_first or (stop == to_first and (first == stop or to_first == to_stop)):
            return 0
        count = _copy(jobs, to_first, to_stop, moved, move.entries[0], kept)
        count = _copy(jobs, stop, to_first, kept, move.entries[0], count)
        edit.first, edit.stop, edit.count = (
            first,
            to_stop,
            _copy(jobs, first, stop, moved, move.entries[0], count),
        )
        return 1
    edit.first, edit.stop, edit.count = (
        first,
        stop,
        _copy(others, to_first, to_stop, moved, move.entries[0], kept),
    )
    edit = move.edits[1]
    edit.line, edit.first, edit.stop = to_line, to_first, to_stop
    edit.count = _copy(jobs, first, stop, moved, move.entries[1], kept)
    return 2
