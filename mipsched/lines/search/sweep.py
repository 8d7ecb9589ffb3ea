"""The annealer's inner loop: many moves at one temperature."""

from typing import Any, NamedTuple

import numpy as np

from ...numerics.annealing import allowed_rise
from ...numerics.compiled import inlined, int64, leaf
from ...numerics.random_numbers import uniform
from ..arrays import Arrays
from ..line_timing import NONE_PINNED, best_ends
from ..walks import LEAST_GAIN, Weights
from .moves import Move, Neighbours, propose
from .ripple import backwards, forwards
from .state import State, account


class Retiming(NamedTuple):
    """Ripples leave times that are good but not best, so a line is timed exactly now and then."""

    band: int
    """How far an end may move. With 0, no job gains by waiting, and ripples are exact."""
    due: np.ndarray
    """By line, the accepted moves until the next time."""
    ends: np.ndarray
    room: np.ndarray


@inlined
def _apply(data: Arrays, state: State, weights: Weights, edit: Any, entries: np.ndarray) -> None:
    line, jobs, places = edit.line, state.sequences[edit.line], state.places
    grown = edit.count - (edit.stop - edit.first)
    size = state.sizes[line]
    for i in range(size - edit.stop if grown else 0):
        k = size - 1 - i if grown > 0 else edit.stop + i
        jobs[k + grown] = jobs[k]
        places[jobs[k]].position = k + grown
    state.sizes[line] += grown
    for k in range(edit.count):
        jobs[edit.first + k] = max(entries[k], ~entries[k])
    for k in range(edit.timed_first, edit.timed_stop):
        places[jobs[k]].end = places[jobs[k]].new_end
    account(data, state, weights, line, edit.timed_first, edit.timed_stop + 1)


@inlined
def _retime(data: Arrays, state: State, weights: Weights, line: int, retiming: Retiming) -> None:
    jobs = state.sequences[line, : state.sizes[line]]
    for k in range(len(jobs)):
        retiming.ends[k] = state.places[jobs[k]].end
    if best_ends(data, line, jobs, retiming.ends, retiming.band, retiming.room, NONE_PINNED):
        for k in range(len(jobs)):
            state.places[jobs[k]].end = retiming.ends[k]
        account(data, state, weights, line, int64(0), len(jobs))
    retiming.due[line] = len(jobs)


@inlined
def keep_if_best(state: State) -> None:
    """Make the current plan the best one, if it is."""
    totals = state.totals[0]
    if totals.excess < totals.best_excess or (
        totals.excess == totals.best_excess and totals.cost < totals.best_cost
    ):
        totals.best_excess, totals.best_cost = totals.excess, totals.cost
        for line in range(len(state.sizes)):
            state.best_sizes[line] = state.sizes[line]
            for k in range(state.sizes[line]):
                state.best_sequences[line, k] = state.sequences[line, k]


@leaf
def account_afresh(data: Arrays, state: State, weights: Weights) -> None:
    """Work out all costs from the sequences and ends."""
    state.totals[0].cost, state.totals[0].excess = 0.0, 0
    for place in state.places:
        place.end_cost, place.setup_cost, place.excess = 0.0, 0.0, 0
    for line in range(len(state.sizes)):
        account(data, state, weights, line, int64(0), state.sizes[line])
    keep_if_best(state)


@leaf
def sweep(
    data: Arrays,
    state: State,
    weights: Weights,
    near: Neighbours,
    move: Move,
    retiming: Retiming,
    temperature: float,
    moves: int,
    random: np.ndarray,
) -> int:
    """Try so many moves. Return during how many of them a rule was broken."""
    totals, broken, forward_chance = state.totals[0], 0, 1 - near.mix.backwards_chance
    for _ in range(moves):
        broken += totals.excess > 0
        edits = propose(data, state, near, move, random)
        if not edits:
            continue
        allowed, change = allowed_rise(temperature, random) if temperature else -LEAST_GAIN, 0.0
        for side in range(edits):
            edit, entries = move.edits[side], move.entries[side]
            # What is yet to come may pay some back, though seldom more than the moved jobs cost now.
            limit = allowed - change + temperature
            for k in range(move.edits[1].count if side + 1 < edits else 0):
                place = state.places[~move.entries[1, k]]
                limit += place.end_cost + 2 * place.setup_cost
            way = uniform(random) if retiming.band else 0.0
            if way <= forward_chance:
                is_tight = way <= near.mix.tight_chance * forward_chance
                change += forwards(data, state, weights, edit, entries, is_tight, limit)
            else:
                is_tight = way < forward_chance + near.mix.tight_chance * near.mix.backwards_chance
                change += backwards(data, state, weights, edit, entries, is_tight, limit)
            if change == np.inf:
                break
        if change > allowed:
            continue
        if change > 0 or totals.excess:
            keep_if_best(state)
        for side in range(edits):
            _apply(data, state, weights, move.edits[side], move.entries[side])
        for side in range(edits if retiming.band else 0):
            line = move.edits[side].line
            retiming.due[line] -= 1
            if retiming.due[line] <= 0:
                _retime(data, state, weights, line, retiming)
    keep_if_best(state)
    return broken
