"""Many steps of ruin and recreate at one temperature, on the annealer's state."""

import numpy as np

from ....numerics.annealing import allowed_rise
from ....numerics.compiled import inlined, int64, leaf
from ...arrays import Arrays
from ...line_timing import best_ends
from ...walks import LEAST_GAIN, Weights
from ..moves import Neighbours
from ..state import State
from ..sweep import Retiming
from .bench import Bench, undo
from .recreate import recreate
from .ruin import ruin
from .slots import settle

_TIE = 0.5
"""A step that changes the cost by less has most likely rebuilt what was there, and needs no new timing."""


@inlined
def _retimed(data: Arrays, weights: Weights, bench: Bench, line: int, retiming: Retiming) -> float:
    """Time a line exactly around its changes, and return the change in cost."""
    row, reach = bench.rows[line], bench.mix.timing_reach
    slots, stop = bench.slots[line, : row.size], min(row.size - row.tail + reach, row.size)
    first = max(row.head - reach, 1)
    for k in range(first, stop):
        bench.jobs[k - first], retiming.ends[k - first] = slots[k].job, slots[k].end
    jobs, pinned = bench.jobs[: max(stop - first, 0)], (first > 1, stop < row.size)
    if not best_ends(data, line, jobs, retiming.ends, retiming.band, retiming.room, pinned):
        return 0.0
    low, high = stop, int64(0)
    for k in range(first, stop):
        if slots[k].end != retiming.ends[k - first]:
            slots[k].end, low, high = retiming.ends[k - first], min(low, k), k + 1
    return settle(data, weights, line, slots, low, high) if high else 0.0


@inlined
def _count_excess(data: Arrays, state: State, weights: Weights, bench: Bench, line: int) -> None:
    """Move a line's penalty for broken rules out of the total cost, and into the total excess."""
    slots, row, totals = bench.slots[line], bench.rows[line], state.totals[0]
    setups, more = data.setups[data.lines[line].matrix], -row.excess
    for k in range(1, row.size):
        over = slots[k].end - data.tasks[line, slots[k].job].last
        is_forbidden = setups[slots[k - 1].family, slots[k].family].time < 0
        more += max(over, 0) + weights.breach * (int64(over > 0) + is_forbidden)
    row.excess += more
    totals.excess, totals.cost = totals.excess + more, totals.cost - weights.penalty * more


@inlined
def _read(data: Arrays, state: State, weights: Weights, bench: Bench) -> None:
    for line, row in enumerate(bench.rows):
        slots, row.size, row.excess = bench.slots[line], state.sizes[line] + 1, 0
        slots[0].family = data.lines[line].family
        for k in range(1, row.size):
            job, slot = state.sequences[line, k - 1], slots[k]
            place, bench.line[job] = state.places[job], line
            slot.job, slot.family, slot.end = job, data.tasks[line, job].family, place.end
            slot.end_cost, slot.setup_cost = place.end_cost, place.setup_cost
            row.excess += place.excess
        state.totals[0].cost += settle(data, weights, line, slots[: row.size], int64(1), row.size)
        _count_excess(data, state, weights, bench, line)


@inlined
def _write(bench: Bench, sequences: np.ndarray, sizes: np.ndarray) -> None:
    for line in range(len(sizes)):
        sizes[line] = bench.rows[line].size - 1
        for k in range(sizes[line]):
            sequences[line, k] = bench.slots[line, k + 1].job


@leaf
def rebuild(
    data: Arrays,
    state: State,
    weights: Weights,
    near: Neighbours,
    bench: Bench,
    retiming: Retiming,
    temperature: float,
    steps: int,
    random: np.ndarray,
) -> None:
    """Try so many steps. The state's places then need `account_afresh`."""
    totals, hope = state.totals[0], bench.mix.timing_hope * bench.scale * (retiming.band > 0)
    _read(data, state, weights, bench)
    for _ in range(steps):
        for row in bench.rows:
            row.old_size = 0
        allowed = allowed_rise(temperature, random)
        count, change = ruin(data, weights, near, state.places, bench, random)
        change += recreate(data, weights, bench, count, allowed + hope - change, random)
        for line in range(len(bench.rows) if retiming.band and change <= allowed + hope else 0):
            if bench.rows[line].old_size and abs(change) > _TIE:
                change += _retimed(data, weights, bench, line, retiming)
        if change > allowed:
            undo(bench)
            continue
        totals.cost += change
        for line in range(len(bench.rows)):
            if bench.rows[line].old_size:
                _count_excess(data, state, weights, bench, line)
        if (totals.excess, totals.cost + LEAST_GAIN) < (totals.best_excess, totals.best_cost):
            totals.best_excess, totals.best_cost = totals.excess, totals.cost
            _write(bench, state.best_sequences, state.best_sizes)
    _write(bench, state.sequences, state.sizes)
    for line, row in enumerate(bench.rows):
        for slot in bench.slots[line, 1 : row.size]:
            state.places[slot.job].end = slot.end
