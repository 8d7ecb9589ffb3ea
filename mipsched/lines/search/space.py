"""The plans of a plant whose lines can each be timed alone, as the annealer walks through them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.schedule import Schedule
from ...numerics.annealing import Cooling
from ..arrays import arrays_of
from ..instance import Plant
from ..plan import schedule_of, sequences_of
from ..scales import typical_length
from ..timing import best_plan
from ..walks import Weights
from .moves import MoveMix, empty_move, neighbours_of
from .state import account, best_sequences, state_of
from .sweep import Retiming, keep_if_best, sweep

Sequences = Sequence[Sequence[int]]


@dataclass(frozen=True)
class SequencesParams:
    moves: MoveMix = MoveMix()  # noqa: RUF009 - it is a tuple
    """How often each kind of move is drawn, and how it is evaluated."""
    cooling: Cooling = Cooling(0.45, 0.03)  # noqa: RUF009 - it is a tuple
    """Batches form and dissolve at the first; at the last only the order within them still changes."""
    mending_reach: int = 12
    """Jobs so many places before a broken rule, and half as many after, are the ones to move."""
    band_jobs: float = 3.0
    """How many typical jobs' time a retiming may move an end. Wider bands take longer and find no more."""


class SequenceSpace:
    """A draft is each line's jobs in order."""

    params = SequencesParams()
    move_time = 1.0

    def __init__(self, plant: Plant) -> None:
        self.plant, self.near, self.cooling = (
            plant,
            neighbours_of(plant, self.params.moves),
            self.params.cooling,
        )
        may_wait = plant.dates.early_weight.any()
        self.band = round(self.params.band_jobs * math.ceil(typical_length(plant))) if may_wait else 0

    def walk(self, draft: Sequences, weights: Weights) -> "SequenceWalk":
        return SequenceWalk(self, draft)

    def draft_of(self, schedule: Schedule) -> Sequences:
        return sequences_of(self.plant, schedule)

    def schedule_of(self, draft: Sequences) -> Schedule:
        return schedule_of(self.plant, best_plan(self.plant, draft))

    def finished(self, schedule: Schedule, seconds: float) -> Schedule:
        return schedule


class SequenceWalk:
    """A plan under search, with the working arrays of the kernels."""

    def __init__(self, space: SequenceSpace, sequences: Sequences) -> None:
        self.state = state = state_of(space.plant, best_plan(space.plant, sequences))
        self._space, self._data, self.totals = space, arrays_of(space.plant), state.totals
        width = state.sequences.shape[1]
        room = np.empty((3, 16 * width + 256, 3), np.int64)
        self._move = empty_move(state)
        self._retiming = Retiming(space.band, state.sizes.copy(), np.zeros(width, np.int64), room)

    def account(self, weights: Weights) -> None:
        state = self.state
        state.totals["cost"] = state.totals["excess"] = 0
        state.places["end_cost"] = state.places["setup_cost"] = state.places["excess"] = 0
        for line, size in enumerate(state.sizes):
            account(self._data, state, weights, line, 0, size)
        keep_if_best(state)

    def sweep(self, weights: Weights, temperature: float, moves: int, mends: bool, random: np.ndarray) -> int:
        near = self._space.near
        near = near._replace(
            focus=np.concatenate([near.focus[: 0 if mends else None], self._near_broken_rules()])
        )
        return sweep(
            self._data, self.state, weights, near, self._move, self._retiming, temperature, moves, random
        )

    def best(self) -> Sequences:
        return best_sequences(self.state)

    def _near_broken_rules(self) -> np.ndarray:
        state, reach = self.state, self._space.params.mending_reach
        broken = state.places[state.places["excess"] > 0]
        line, around = broken["line"][:, None], np.arange(-reach, reach // 2 + 1)
        positions = np.clip(broken["position"][:, None] + around, 0, state.sizes[line] - 1)
        themselves = [np.flatnonzero(state.places["excess"])] * (reach // 2)
        return np.concatenate([state.sequences[line, positions].ravel(), *themselves])
