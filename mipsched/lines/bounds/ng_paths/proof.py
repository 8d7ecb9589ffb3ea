"""The ng-path bound of a plant, in steps that other work can come between."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.chores import Chores
from ....core.portfolio import Steps
from ....core.run import Run
from ....paths.graph import cheapest_path, cost_so_far
from ....paths.ng.ascent import NgAscent
from ....paths.ng.relaxation import Relaxation
from ....paths.ng.trust import Stride, TrustRegion, stretches_of
from ...instance import Plant
from ...scales import typical_length
from ..first_multipliers import PlanGuide
from ..least_costs import least_costs
from .layout import PlantLayout, lay_out, states_of

Suggest = Callable[[list[list[int]]], object]

_BOLD = Stride(
    first_radius=0.2, most_radius=1.0, smoothing=0.05, spare=1.1, margin=0.35, reach=60.0, forgetful_share=0.0
)


class Coarseness(NamedTuple):
    """What a layout may lose, so that the labels reach further."""

    filler_loss: float
    """Jobs that are never early are left out, cheapest first, while their multipliers make this share of the
    gap. They fit so many batches that they would use up the labels."""
    rounding_loss: float
    """Steps are as long as loses this share of the gap."""
    longest_step: float
    """But at most this share of a typical job, since time is worth more once enough of it is lost."""


@dataclass(frozen=True)
class NgProofParams:
    """A state is a node of a network."""

    layouts: tuple[Coarseness, ...] = (
        Coarseness(0.1, 0.03, 0.08),
        Coarseness(0.02, 0.02, 0.04),
    )
    """One after another. Long batches gain most from labels, and short ones from a fine layout."""
    stride: Stride = _BOLD
    """How the multipliers move. A few orders carry a long batch's setup, so theirs have far to go."""
    last_rounds: int = 3
    """Once the labels can grow no more, so many fruitless rounds in a row end a layout's turn."""
    least_gain: float = 0.025
    """The next one follows once more labels close less of the gap. If it does worse, the last goes on."""
    states: tuple[int, int] = (1_500_000, 24_000_000)
    """Up to the first, time is not coarsened. The second takes 200 MB, and a third of a second a pass."""
    fillers_from: int = 120
    """With fewer jobs all are kept, since the bound can then close."""
    states_a_second: int = 250_000
    """Measured: for each so many, it takes a second to overtake the bound before."""
    idle_value: float = 0.1
    """Time that is free at the margin is taken to be worth this share of a job's delay."""
    path_bonus: float = 0.12
    """A suggested path earns about this share of a setup's worth more for each job, so that it skips few."""


class PlantNgProof:
    """Bounds a run that has a schedule, from a weaker bound's `multipliers` and `time_values`, by job.

    `layout` is None if the plant has too many jobs and times, for the memory or, if `timed`, for the budget.
    """

    params = NgProofParams()

    def __init__(
        self, run: Run[Plant], start: PlanGuide, multipliers: np.ndarray, time_values: np.ndarray, timed: bool
    ) -> None:
        self.run, self._start, self._multipliers, self._timed = run, start, multipliers, timed
        plant, self._time_values = run.instance, time_values
        self._least, delay = least_costs(plant), self.params.idle_value * plant.dates.late_weight.mean()
        self._scale = np.maximum(start.setup_cost + start.setup_time * (time_values + delay), 0.5)
        self.layout = self._laid_out(self.params.layouts[0])

    def steps(self, suggest: Suggest = lambda sequences: None, chores: Chores | None = None) -> Steps:
        """Prove what can be proved. `suggest` gets sequences read off the paths, which may lack some jobs."""
        run, params, layout = self.run, self.params, self.layout
        if layout is None:
            return
        ascent, choices = self._ascent(layout, self._multipliers, chores), np.random.default_rng(run.seed)
        finer, coarser = filter(None, map(self._laid_out, params.layouts[1:])), (layout, ascent)
        while not ascent.is_spent and not run.over:
            if not ascent.labels:
                ascent.look_ahead(coarser[1].labels // 2)
            before = ascent.bound
            for _ in ascent.rounds(params.last_rounds):
                bonus = params.path_bonus * self._scale * choices.uniform(0.5, 1.5, len(self._scale))
                suggest(self._sequences(layout, ascent, ascent.trial + bonus))
                yield
            if ascent.bound - before >= params.least_gain * self._gap and not ascent.is_spent:
                continue
            if ascent.bound < coarser[1].bound:
                (layout, ascent), finer = coarser, filter(None, ())
            elif following := next((each for each in finer if each.states > layout.states), None):
                coarser, layout = (layout, ascent), following
                # The orders that come back start from the weaker bound's multipliers.
                is_back = coarser[0].beyond <= self._least
                ascent = self._ascent(
                    layout, np.where(is_back, self._multipliers, ascent.multipliers), chores
                )

    @property
    def _gap(self) -> int:
        return (self.run.objective or 0) - (self.run.bound or 0)

    def _laid_out(self, coarseness: Coarseness) -> PlantLayout | None:
        run, params, horizons, step = self.run, self.params, self._start.horizons, 1.0
        fillers, (few, most) = self._fillers(coarseness.filler_loss * self._gap), params.states
        states = states_of(run.instance, horizons, fillers)
        if self._timed:
            most = int(min(most, params.states_a_second * run.budget.remaining + few))
        if states > few:
            step += 2 * coarseness.rounding_loss * self._gap / max(float(self._time_values.sum()), 1e-9)
            step = min(max(step, states / most + 1), coarseness.longest_step * typical_length(run.instance))
        if (states if int(step) == 1 else states_of(run.instance, horizons, fillers, int(step))) > most:
            return None
        return lay_out(run.instance, horizons, int(step), fillers)

    def _ascent(self, layout: PlantLayout, multipliers: np.ndarray, chores: Chores | None) -> NgAscent:
        relaxations = [
            Relaxation(network, self._by_step(lines, network.jobs.clock[: network.steps, 0]))
            for network, lines in zip(layout.networks, layout.lines, strict=True)
        ]
        trust = TrustRegion(layout, self._stretches(layout), self._scale, self.params.stride)
        return NgAscent(self.run, relaxations, trust, multipliers, self._timed, chores)

    def _fillers(self, loss: float) -> np.ndarray:
        plant, fillers = self.run.instance, np.zeros(self.run.instance.size, bool)
        worth = np.where(plant.dates.early_weight, np.inf, np.maximum(self._multipliers - self._least, 0))
        cheapest_first = np.argsort(worth, kind="stable")
        if plant.size >= self.params.fillers_from:
            fillers[cheapest_first] = worth[cheapest_first].cumsum() <= loss
        return fillers

    def _by_step(self, lines: list[int], clock: np.ndarray) -> np.ndarray:
        if not len(own := np.flatnonzero(np.isin(self._start.line, lines))):
            return np.full(len(clock), self._scale.mean())
        own = own[np.argsort(self._start.middle[own])]
        return np.interp(clock, self._start.middle[own], self._scale[own])

    def _stretches(self, layout: PlantLayout) -> np.ndarray:
        """Time changes its worth on one line, or on all. A job that is never early counts when it is due."""
        plant, start = self.run.instance, self._start
        when = np.maximum(start.middle, plant.dates.due * (plant.dates.early_weight == 0))
        time = plant.length[start.line, np.arange(plant.size)] / typical_length(plant)
        time *= layout.beyond > self._least + 1  # the others' multipliers are at their limit
        moves, groups = [], list(layout.lines)
        if len(groups) > 1:
            groups.append(list(range(len(plant.lines))))
        for lines in groups:
            is_here = np.isin(start.line, lines)
            rank = np.searchsorted(np.sort(start.middle[is_here]), when) / len(lines)
            moves.append(stretches_of(rank, time * is_here))
        return np.vstack(moves)

    def _sequences(self, layout: PlantLayout, ascent: NgAscent, multipliers: np.ndarray) -> list[list[int]]:
        """Give each line in turn its cheapest path, less the jobs that others took."""
        sequences: list[list[int]] = [[] for _ in self.run.instance.lines]
        taken: set[int] = set()
        for network, lines, graph in zip(layout.networks, layout.lines, ascent.graphs, strict=True):
            for line in lines:
                path = cheapest_path(graph, cost_so_far(graph, network.credits(multipliers)))[1]
                jobs = (int(network.multiplier[own]) for own in path[::-1] if own < len(network.multiplier))
                sequences[line] = [job for job in dict.fromkeys(jobs) if job not in taken][::-1]
                taken.update(sequences[line])
                multipliers[sequences[line]] = 0
        return sequences
