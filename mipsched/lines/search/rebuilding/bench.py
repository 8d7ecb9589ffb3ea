"""The plan that is being rebuilt, with what is needed to take a step back."""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined
from ...arrays import Arrays
from ...walks import Weights
from ..state import State
from .slots import SLOT, settle


class RebuildMix(NamedTuple):
    """What is taken out, and how it is put back. Costs are multiples of the annealer's scale."""

    most_strings: int = 4
    most_removed: int = 25
    """No further string is taken out after so many jobs."""
    whole_batch_chance: float = 0.6
    """Else the string is any run of jobs."""
    longest_string: int = 8
    longest_removed_batch: int = 30
    dear_chance: float = 0.2
    """The first string is around the dearest of `dear_among` jobs, and the next one at its due date."""
    dear_among: int = 10
    same_family_chance: float = 0.35
    """The next string is around a job of the family with a similar due date."""
    same_line_chance: float = 0.5
    """Else it is just beside the gap, or else at that time on another line."""
    places: int = 60
    """How far back from its due date a job looks for a place on each line."""
    blink_chance: float = 0.02
    """A place is overlooked."""
    discount_chance: float = 0.5
    """A job that opens a batch pays only a share of its setup, as its family's other jobs may follow."""
    setup_noise: float = 0.3
    """The share by which that setup may look dearer or cheaper, so that batches open in other places."""
    time_value: float = 0.02
    """The most that a typical job's time is taken to be worth, so that jobs prefer their faster lines."""
    slack_value: float = 0.002
    """Among equal costs, a job goes where it leaves the most slack, up to that of `ample_slack` jobs."""
    ample_slack: float = 10.0
    timing_hope: float = 0.15
    """What exact timing may still win for a step that is too dear."""
    timing_reach: int = 12
    """It takes in so many jobs on either side of the changes."""


ROW = np.dtype([(name, np.int64) for name in ("size", "old_size", "head", "tail", "excess")], align=True)
"""A line has `size` slots, with that for its start. `old_size` is 0 unless the step in hand has touched it.
The step has then left its first `head` and last `tail` slots in their places."""


class Bench(NamedTuple):
    slots: np.ndarray
    old_slots: np.ndarray
    rows: np.ndarray
    line: np.ndarray
    """By job, or -1 while it is out."""
    removed: np.ndarray
    keys: np.ndarray
    """Room for sorting the removed jobs."""
    jobs: np.ndarray
    """Room for a line's jobs."""
    scale: float
    typical_length: float
    mix: RebuildMix


def empty_bench(state: State, scale: float, typical_length: float, mix: RebuildMix) -> Bench:
    (lines, width), n = state.sequences.shape, len(state.places)
    slots, old_slots = np.zeros((2, lines, width + 1), SLOT)
    line, removed, jobs = np.zeros((3, n), np.int64)
    rows = np.zeros(lines, ROW)
    return Bench(slots, old_slots, rows, line, removed, np.zeros(n), jobs, scale, typical_length, mix)


@inlined
def save(bench: Bench, line: int) -> None:
    """Keep a line as it stands, for `undo`."""
    row = bench.rows[line]
    if not row.old_size:
        row.old_size = row.head = row.tail = row.size
        for k in range(row.size):
            bench.old_slots[line, k] = bench.slots[line, k]


@inlined
def changed(data: Arrays, weights: Weights, bench: Bench, line: int, first: int, stop: int) -> float:
    """Settle a saved line whose slots from `first` to `stop` are new, and return the change in its cost."""
    row = bench.rows[line]
    row.head, row.tail = min(row.head, first), min(row.tail, row.size - stop)
    return settle(data, weights, line, bench.slots[line, : row.size], first, stop)


@inlined
def undo(bench: Bench) -> None:
    """Take the step back."""
    for line, row in enumerate(bench.rows):
        for k in range(1, row.old_size):
            bench.slots[line, k] = bench.old_slots[line, k]
            bench.line[bench.slots[line, k].job] = line
        row.size = row.old_size or row.size
