"""The plans of a coupled plant, as the annealer walks through them."""

from dataclasses import dataclass

import numpy as np

from ...core.schedule import Schedule
from ...numerics.annealing import Cooling
from ..arrays import arrays_of
from ..instance import Plant
from ..rules import Rule
from ..scales import delay_scale, setup_scale, typical_length
from ..walks import Region, Weights, lines_by_job
from .drafts import draft_of, latest_starts, schedule_of_draft, state_of
from .moves import CoupledMix, Neighbours
from .retiming import Hope
from .shifting import shifted
from .sweep import sweep
from .tables import couplings_of

_WITHOUT_BATCHES = CoupledMix(to_family_chance=0, to_nearby_chance=0.9, route_chance=0.05, drag_chance=0.08)


@dataclass(frozen=True)
class CoupledParams:
    """Where lines depend on each other, these stand beside the annealer's."""

    moves: CoupledMix = CoupledMix()  # noqa: RUF009 - it is a tuple
    """How often each kind of move is drawn."""
    cooling: Cooling = Cooling(1.6, 0.1)  # noqa: RUF009 - it is a tuple
    """As multiples of the annealer's scale."""
    shop_setups: float = 0.1
    """If a setup costs less than this share of an order's delay by one job, the next two are used instead."""
    shop_moves: CoupledMix = _WITHOUT_BATCHES
    shop_cooling: Cooling = Cooling(0.9, 0.02)  # noqa: RUF009 - it is a tuple
    """As multiples of that delay. Two orders trade places on one line only by passing each other on all."""
    hope: Hope = Hope()  # noqa: RUF009 - it is a tuple
    """When a retiming gives up. Its `most` is a multiple of a setup's cost."""
    move_time: float = 8.0
    """A move takes about so many times as long as one on lines that are timed alone."""
    mending_reach: int = 40
    """Jobs so many positions before a broken rule are the ones to move."""


class CoupledSpace:
    """A draft is an array of `PLACED`."""

    params = CoupledParams()

    def __init__(self, plant: Plant, scale: float) -> None:
        self.plant, self.scale, params = plant, scale, self.params
        self.move_time, self.cooling, mix = params.move_time, params.cooling, params.moves
        delay = delay_scale(plant) * couplings_of(plant).jobs["siblings"][:-1].mean()
        if setup_scale(plant) < params.shop_setups * delay:
            self.cooling, mix = (
                Cooling(*(each * delay / scale for each in params.shop_cooling)),
                params.shop_moves,
            )
        starts, kinds = (
            latest_starts(plant),
            np.unique(plant.length > 0, axis=1, return_inverse=True)[1].ravel(),
        )
        if Rule.LINKS not in plant.rules:
            kinds = 0 * kinds
        mates, may_wait = np.lexsort((starts, kinds, plant.family)), bool(plant.dates.early_weight.any())
        blocks = np.zeros((2, mix.longest_batch + 2), np.int64)
        self.near = Neighbours(
            *(mates, np.argsort(mates), lines_by_job(plant), starts, np.arange(plant.size), blocks),
            *(typical_length(plant), may_wait, mix),
        )

    def walk(self, draft: np.ndarray, weights: Weights, region: Region | None = None) -> "CoupledWalk":
        return CoupledWalk(self, draft, weights, region)

    def attune(self, late_share: float) -> float:
        return 1.0

    def draft_of(self, schedule: Schedule) -> np.ndarray:
        return draft_of(self.plant, schedule)

    def schedule_of(self, draft: np.ndarray) -> Schedule:
        return schedule_of_draft(self.plant, draft)

    def finished(self, schedule: Schedule, seconds: float) -> Schedule:
        return shifted(self.plant, schedule, seconds) if self.near.may_wait else schedule


class CoupledWalk:
    """A plan under search."""

    def __init__(
        self, space: CoupledSpace, draft: np.ndarray, weights: Weights, region: Region | None
    ) -> None:
        self._space, self._state = space, state_of(space.plant, draft, weights)
        self._near, self._data = space.near, arrays_of(space.plant)
        if region:
            self._near, self._data = (
                space.near._replace(focus=np.flatnonzero(region.is_free)),
                region.applied_to(self._data),
            )
        self.totals = self._state.totals
        self._state.best[:] = self._state.placed  # it may be asked for before any sweep

    def account(self, weights: Weights) -> None:
        placed = self._state.placed
        self.totals["cost"] = placed["cost"].sum() + placed["setup_cost"].sum()
        self.totals["excess"] = placed["excess"].sum()

    def sweep(self, weights: Weights, temperature: float, moves: int, mends: bool, random: np.ndarray) -> int:
        space, state, near = self._space, self._state, self._near
        broken = state.notes["position"][state.placed["excess"] > 0]
        around = np.maximum(broken[:, None] - np.arange(space.params.mending_reach), 0).ravel()
        focus = np.concatenate(
            [state.jobs[around], state.jobs[broken].repeat(10), near.focus[: 0 if mends else None]]
        )
        tables = self._data, couplings_of(space.plant)
        hope = space.params.hope._replace(most=space.params.hope.most * space.scale)
        return sweep(*tables, state, weights, near._replace(focus=focus), temperature, hope, moves, random)

    def best(self) -> np.ndarray:
        return self._state.best.copy()
