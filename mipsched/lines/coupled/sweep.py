"""The inner loop of annealing on a coupled plant: many moves at one temperature."""

import numpy as np

from ...numerics.annealing import allowed_rise
from ...numerics.compiled import leaf
from ..arrays import Arrays
from ..walks import LEAST_GAIN, Weights
from .moves import Neighbours, propose
from .retiming import Hope, retime
from .state import State, index_from, keep_if_best, sort_by_start, undo
from .tables import Couplings


@leaf
def sweep(
    data: Arrays,
    tables: Couplings,
    state: State,
    weights: Weights,
    near: Neighbours,
    temperature: float,
    hope: Hope,
    moves: int,
    random: np.ndarray,
) -> int:
    """Try so many moves. Return during how many of them a rule was broken."""
    totals, trial, broken = state.totals[0], state.trial[0], 0
    keep_if_best(state)
    for _ in range(moves):
        broken += totals.excess > 0
        allowed = allowed_rise(temperature, random) if temperature else -LEAST_GAIN
        change = np.inf
        if propose(data, tables, state, near, random):
            change = retime(data, tables, state, weights, allowed, hope)
        if change + weights.penalty * trial.excess > allowed:
            undo(state)
            continue
        totals.cost, totals.excess = totals.cost + change, totals.excess + trial.excess
        index_from(state, trial.first, trial.stop)
        keep_if_best(state)
        trial.due_for_sorting -= trial.saved
        if trial.due_for_sorting <= 0:
            sort_by_start(tables, state)
    return broken
