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
from ..scales import setup_scale, typical_length
from ..timing import best_plan
from ..walks import Region, Weights
from .moves import MoveMix, empty_move, neighbours_of
from .rebuilding.bench import RebuildMix, empty_bench
from .rebuilding.steps import rebuild
from .state import best_sequences, state_of
from .sweep import Retiming, account_afresh, sweep

Sequences = Sequence[Sequence[int]]


@dataclass(frozen=True)
class SequencesParams:
    moves: MoveMix = MoveMix()  # noqa: RUF009 - it is a tuple
    """How often each kind of move is drawn, and how it is evaluated."""
    cooling: Cooling = Cooling(0.8, 0.03)  # noqa: RUF009 - it is a tuple
    """Batches form and dissolve at the first; at the last only the order within them still changes."""
    rebuilding: RebuildMix = RebuildMix()  # noqa: RUF009 - it is a tuple
    """How batches are taken out and put back."""
    rebuild_share: float = 0.7
    """Of the time, what goes into that."""
    overloaded: float = 0.6
    """With this share of lateness in the cost, the next two apply in full."""
    overload_heat: float = 5.0
    """Which orders wait over a weekend is settled at several times the heat at which batches form."""
    overload_moves: float = 0.65
    """The share of rebuilding that gives way to moves: on full lines, the last jobs out find no place."""
    rebuild_moves: int = 100
    """One such step takes about as long as so many moves."""
    turn_moves: int = 5000
    """Moves and rebuilding take turns of this length together. Each turn costs a pass over the plan."""
    mending_reach: int = 12
    """Jobs so many places before a broken rule, and half as many after, are the ones to move."""
    band_jobs: float = 3.0
    """How many typical jobs' time a retiming may move an end. Wider bands take longer and find no more."""


class SequenceSpace:
    """A draft is each line's jobs in order."""

    params = SequencesParams()
    move_time = 1.0

    def __init__(self, plant: Plant, scale: float) -> None:
        self.plant, self.scale, self.length = plant, scale, typical_length(plant)
        self.near, self.cooling = neighbours_of(plant, self.params.moves), self.params.cooling
        self.rebuild_share = self.params.rebuild_share
        may_wait = plant.dates.early_weight.any()
        self.band = round(self.params.band_jobs * math.ceil(self.length)) if may_wait else 0

    def walk(self, draft: Sequences, weights: Weights, region: Region | None = None) -> "SequenceWalk":
        return SequenceWalk(self, draft, region)

    def attune(self, late_share: float) -> float:
        params = self.params
        overload = min(late_share / params.overloaded, 1) ** 2
        self.rebuild_share = params.rebuild_share * (1 - overload * params.overload_moves)
        # Where delays set the scale and not setups, it fits lateness already.
        return 1 + overload * (params.overload_heat - 1) * (setup_scale(self.plant) >= self.scale)

    def draft_of(self, schedule: Schedule) -> Sequences:
        return sequences_of(self.plant, schedule)

    def schedule_of(self, draft: Sequences) -> Schedule:
        return schedule_of(self.plant, best_plan(self.plant, draft))

    def finished(self, schedule: Schedule, seconds: float) -> Schedule:
        return schedule


class SequenceWalk:
    """A plan under search, with the working arrays of the kernels."""

    def __init__(self, space: SequenceSpace, sequences: Sequences, region: Region | None) -> None:
        self.state = state = state_of(space.plant, best_plan(space.plant, sequences))
        self._space, self._data, self.totals = space, arrays_of(space.plant), state.totals
        width = state.sequences.shape[1]
        room = np.empty((3, 16 * width + 256, 3), np.int64)
        self._move, self._near = empty_move(state), space.near
        if region:
            self._near = space.near._replace(focus=np.flatnonzero(region.is_free), is_free=region.is_free)
            self._data = region.applied_to(self._data)
        self._bench = empty_bench(state, space.scale, space.length, space.params.rebuilding)
        self._retiming = Retiming(space.band, state.sizes.copy(), np.zeros(width, np.int64), room)

    def account(self, weights: Weights) -> None:
        account_afresh(self._data, self.state, weights)

    def sweep(self, weights: Weights, temperature: float, moves: int, mends: bool, random: np.ndarray) -> int:
        near, params, broken = self._near, self._space.params, 0
        near = near._replace(
            focus=np.concatenate([near.focus[: 0 if mends else None], self._near_broken_rules()])
        )
        on, share = (self._data, self.state, weights, near), self._space.rebuild_share * (temperature > 0)
        for done in range(0, moves, params.turn_moves):
            turn = min(params.turn_moves, moves - done)
            broken += sweep(*on, self._move, self._retiming, temperature, round((1 - share) * turn), random)
            if steps := round(share * turn / params.rebuild_moves):
                rebuild(*on, self._bench, self._retiming, temperature, steps, random)
                self.account(weights)
                broken += round(share * turn) * bool(self.totals["excess"][0])
        return broken

    def best(self) -> Sequences:
        return best_sequences(self.state)

    def _near_broken_rules(self) -> np.ndarray:
        state, reach = self.state, self._space.params.mending_reach
        broken = state.places[state.places["excess"] > 0]
        line, around = broken["line"][:, None], np.arange(-reach, reach // 2 + 1)
        positions = np.clip(broken["position"][:, None] + around, 0, state.sizes[line] - 1)
        themselves = [np.flatnonzero(state.places["excess"])] * (reach // 2)
        return np.concatenate([state.sequences[line, positions].ravel(), *themselves])
