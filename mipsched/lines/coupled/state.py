"""The plan that the search works on: a list of the jobs, each with its line and its times.

The list keeps the links and each line's sequence, and a unit's jobs stand in a row. A job is timed against
those before it in the list, so the list also says who gets a crew or a tool first. It is sorted by keys that
are about the jobs' starts, so a move can say where in time its jobs should go.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, leaf
from ..walks import TOTALS
from .tables import Couplings, record

PLACED = np.dtype(
    [
        *((name, np.int32) for name in ("line", "before")),
        *((name, np.int64) for name in ("worked", "start", "end", "setup_start", "setup_end")),
        *((name, np.int64) for name in ("since", "reach", "run", "excess")),
        *((name, np.float64) for name in ("setup_cost", "cost")),
        *((name, np.bool_) for name in ("is_cleaned", "wants_cleaning", "waits")),
    ],
    align=True,
)
"""A job follows `before` on its line, and ends at `worked` in working time. The other times are on the clock.
It could use crews and tools from `since` on, and the line's jobs so far end by `reach`. It `waits` if it
could start sooner. `run` is the line's since its last cleaning, and `excess` measures the broken rules.
`cost` is all that it pays beyond the `setup_cost` of the matrix."""

NOTE = np.dtype(
    [
        *((name, np.int64) for name in ("position", "slot", "saved", "forced", "changed", "moved", "pulled")),
        *((name, np.int64) for name in ("wish", "least_start", "latest_end")),
        *((name, np.float64) for name in ("key", "when")),
    ],
    align=True,
)
"""What a move does with a job. `saved` to `pulled` hold the number of the last move that did so, and `slot`
is where it was saved. A job that would be early
waits until it can end at its `wish`. One that moves gets a new `key`, to start about `when`."""

TRIAL = record(
    "number",
    "saved",
    "moved",
    "first",
    "stop",
    "listed_first",
    "listed_stop",
    "is_tight",
    "excess",
    "due_for_sorting",
)
"""The move in hand. It retimes from `first` past `stop`, and changed the list from
`listed_first` to `listed_stop`."""

CHECKPOINT = 16
"""Positions between two records of each line's last job."""
KEY_GAP = 1e-3
"""Between two units of a freshly sorted list, so that others can come between."""


class State(NamedTuple):
    jobs: np.ndarray
    keys: np.ndarray
    placed: np.ndarray
    notes: np.ndarray
    checkpoints: np.ndarray
    final: np.ndarray
    """By line, a position that none of its jobs is after."""
    costs_before: np.ndarray
    """By position, the sum of `cost` before it, when the list was last sorted."""
    totals: np.ndarray
    best: np.ndarray
    trial: np.ndarray
    last: np.ndarray
    """By line, its last job so far while the list is gone through, or -1."""
    unsettled: np.ndarray
    """By line, whether its next job may change."""
    disturbed: np.ndarray
    """By resource, from when and until when its use has changed."""
    saved: np.ndarray
    saved_jobs: np.ndarray
    old_jobs: np.ndarray
    old_keys: np.ndarray
    moved: np.ndarray
    uses: np.ndarray
    """Room for the start, end and amount of a resource's uses around some time."""


def empty_state(tables: Couplings, jobs: np.ndarray) -> State:
    """Return a state with this list. Its jobs still need lines and times."""
    n, lines, totals = len(jobs), len(tables.lines) - 1, np.zeros(1, TOTALS)
    totals["best_excess"] = np.iinfo(np.int64).max
    notes = np.zeros(n, NOTE)
    notes["position"][jobs] = range(n)
    return State(
        jobs=jobs,
        notes=notes,
        totals=totals,
        trial=np.zeros(1, TRIAL),
        checkpoints=np.full((n // CHECKPOINT + 1, lines), -1),
        final=np.full(lines, n),
        costs_before=np.zeros(n + 1),
        disturbed=np.zeros((len(tables.resources), 2), np.int64),
        uses=np.zeros((2 * n + 1, 3), np.int64),
        **{name: np.zeros(lines, np.int64) for name in ("last", "unsettled")},
        **{name: np.zeros(n, PLACED) for name in ("placed", "best", "saved")},
        **{name: np.zeros(n, np.int64) for name in ("saved_jobs", "old_jobs", "moved")},
        **{name: np.zeros(n) for name in ("keys", "old_keys")},
    )


@inlined
def begin_trial(state: State) -> None:
    """Start a move that changes nothing yet."""
    trial = state.trial[0]
    trial.number += 1
    trial.saved = trial.moved = trial.stop = trial.listed_stop = trial.is_tight = 0
    trial.first = trial.listed_first = len(state.jobs)
    for line in range(len(state.last)):
        state.unsettled[line] = 0


@inlined
def save(state: State, job: int) -> None:
    """Keep a job as it stands, for `undo`."""
    trial, note, placed = state.trial[0], state.notes[job], state.placed[job]
    if note.saved != trial.number:
        state.saved[trial.saved], state.saved_jobs[trial.saved] = placed, job
        note.saved, note.slot, note.least_start = trial.number, trial.saved, 0
        note.wish = 0 if trial.is_tight and not placed.waits else placed.end
        trial.saved += 1


@inlined
def force(tables: Couplings, state: State, job: int) -> None:
    """Have a job retimed in this move."""
    save(state, job)
    trial, head = state.trial[0], tables.jobs[job].head
    state.notes[job].forced, position = trial.number, state.notes[head].position
    trial.first, trial.stop = min(trial.first, position), max(trial.stop, position + tables.jobs[job].size)


@inlined
def undo(state: State) -> None:
    """Take the move back."""
    trial = state.trial[0]
    for k in range(trial.saved):
        state.placed[state.saved_jobs[k]] = state.saved[k]
    for k in range(trial.listed_first, trial.listed_stop):
        state.jobs[k], state.keys[k] = state.old_jobs[k], state.old_keys[k]
        state.notes[state.jobs[k]].position = k


@inlined
def go_to(state: State, position: int) -> None:
    """Find each line's last job before a position."""
    for line in range(len(state.last)):
        state.last[line] = state.checkpoints[position // CHECKPOINT, line]
    for k in range(position - position % CHECKPOINT, position):
        state.last[state.placed[state.jobs[k]].line] = state.jobs[k]


@inlined
def index_from(state: State, first: int, stop: int) -> None:
    """Bring `checkpoints` and `final` up to date with a list that has changed from `first` to `stop`."""
    go_to(state, first)
    for k in range(first, len(state.jobs)):
        line = state.placed[state.jobs[k]].line
        state.last[line], state.final[line] = state.jobs[k], max(state.final[line], k)
        if (k + 1) % CHECKPOINT == 0:
            is_same, checkpoint = k >= stop, state.checkpoints[(k + 1) // CHECKPOINT]
            for each in range(len(state.last)):
                is_same &= checkpoint[each] == state.last[each]
                checkpoint[each] = state.last[each]
            if is_same:
                return


@leaf
def sort_by_start(tables: Couplings, state: State) -> None:
    """Sort the list by the jobs' starts, as far as links and sequences allow. No time changes."""
    jobs, keys, placed, notes, first = state.jobs, state.keys, state.placed, state.notes, 0
    while first < len(jobs):
        head = jobs[first]
        stop, key = first + tables.jobs[head].size, float(placed[head].start)
        for job in jobs[first:stop]:
            before = -1 if tables.lines[placed[job].line].unlimited else placed[job].before
            for k in range(tables.jobs[job].first_link - 1, tables.jobs[job + 1].first_link):
                other = tables.links[k].job if k >= tables.jobs[job].first_link else before
                if other >= 0 and tables.jobs[other].head != head:
                    key = max(key, keys[notes[other].position])
        keys[first:stop], first = key, stop
    for k in range(len(jobs)):
        job, key, place = jobs[k], keys[k], k
        while place and keys[place - 1] > key:
            jobs[place], keys[place], place = jobs[place - 1], keys[place - 1], place - 1
        jobs[place], keys[place] = job, key
    state.last[:], state.final[:] = -1, -1
    for k, job in enumerate(jobs):
        own = placed[job]
        if k and tables.jobs[job].head != job:
            keys[k] = keys[k - 1]
        elif k:
            keys[k] = max(keys[k], keys[k - 1] + KEY_GAP + 1e-14 * keys[k - 1])
        own.before, state.last[own.line], notes[job].position = state.last[own.line], job, k
        state.costs_before[k + 1] = state.costs_before[k] + own.cost
        own.reach = max(own.end, placed[own.before].reach if own.before >= 0 else 0)
    index_from(state, 0 * first, len(jobs))
    state.trial[0].due_for_sorting = len(jobs)


@inlined
def keep_if_best(state: State) -> None:
    """Make the current plan the best one, if it is."""
    totals = state.totals[0]
    if (totals.excess, totals.cost) < (totals.best_excess, totals.best_cost):
        totals.best_excess, totals.best_cost = totals.excess, totals.cost
        for job in range(len(state.placed)):
            state.best[job] = state.placed[job]
