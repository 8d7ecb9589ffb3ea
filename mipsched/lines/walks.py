"""What the annealer needs of a kind of plant: a space of plans, and a walk through it."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ..core.schedule import Schedule
from ..numerics.annealing import Cooling
from .arrays import Arrays
from .instance import Plant

LEAST_GAIN = 1e-7
"""At a temperature of 0, a move must gain this much, so that no job moves without a reason."""

Draft = Any
"""A plan in a space's own form. It may break rules."""

TOTALS = np.dtype(
    [("cost", np.float64), ("best_cost", np.float64), ("excess", np.int64), ("best_excess", np.int64)],
    align=True,
)
"""Costs without penalties. The best plan is the cheapest of those with the least excess."""


class Weights(NamedTuple):
    """What the search adds to the true cost."""

    penalty: float
    """For each unit of excess."""
    breach: int
    """The excess of any broken rule, on top of the time by which it is missed."""
    setup_time: float
    """For each unit of changeover time: too little to outweigh a unit of true cost."""


class Region(NamedTuple):
    """A part of a plan to search, by job."""

    is_free: np.ndarray
    urgency: np.ndarray | None = None
    """A factor on the cost of being late."""

    def applied_to(self, data: Arrays) -> Arrays:
        """Return the plant's arrays as the search of this region sees them."""
        if self.urgency is None:
            return data
        dates = data.dates.copy()
        dates["late_weight"] *= self.urgency
        return data._replace(dates=dates)


class Walk(Protocol):
    """A plan under search. `totals` has one record of `TOTALS`."""

    totals: np.ndarray

    def account(self, weights: Weights) -> None:
        """Start the totals afresh: the penalty may have changed, and rounding errors add up."""

    def sweep(self, weights: Weights, temperature: float, moves: int, mends: bool, random: np.ndarray) -> int:
        """Try so many moves, near broken rules alone if it `mends`. Return in how many a rule was broken."""

    def best(self) -> Draft:
        """Return the best plan so far."""


class Space(Protocol):
    move_time: float
    """Relative to a move on lines that are timed alone."""
    cooling: Cooling

    def walk(self, draft: Draft, weights: Weights, region: Region | None = None) -> Walk:
        """Start from a draft. Jobs outside the region stay in their places as far as can be."""

    def attune(self, late_share: float) -> float:
        """Suit the steps to a plan with this share of lateness in its cost. Return a factor on the heat."""

    def draft_of(self, schedule: Schedule) -> Draft: ...
    def schedule_of(self, draft: Draft) -> Schedule: ...
    def finished(self, schedule: Schedule, seconds: float) -> Schedule:
        """Return a valid schedule with the best times that can be found for it."""


def lines_by_job(plant: Plant) -> np.ndarray:
    """Return for each job the lines that can run it, repeated to fill the row."""
    width = min(8 * len(plant.lines), max(64, len(plant.lines)))
    return np.array([np.resize(np.flatnonzero(column), width) for column in plant.length.T], np.int16)
