"""The Lagrangian method from start to finish, in steps that other work can come between."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ....core.chores import Chores
from ....core.run import Run
from ....paths.ascent import SiftingAscent
from ....paths.beam import beam_search
from ....paths.grid import Grid, coarse_grid
from ....paths.sublimation import Sublimation
from ...instance import SingleMachine
from ...timing import order_of, timed
from ..arc_costs import best_matrix, job_multipliers
from ..capacity import best_capacity_multipliers, least_setup_cost, multipliers_along
from ..grid import lay_out
from .start import start_from


@dataclass(frozen=True)
class ProofParams:
    """Slacks and trust are those of `SiftingAscent`."""

    horizon_margin: float = 1.1
    """The grid reaches this far past the incumbent's end. Schedules that end much later are dear."""
    horizon_jobs: int = 10
    """And by this many average jobs more, which matters where jobs are few."""
    coarse_from_states: int = 300_000
    """Below this a pass over all states takes milliseconds, and a coarse grid saves nothing."""
    coarse_steps_a_job: int = 18
    """With half as many, the fine grid takes five rounds to undo the rounding, and not two."""
    first_slack: float = 2.0
    """The first multipliers are off by about the scale, in either direction."""
    last_coarse_slack: float = 0.6
    """Closer than this, the coarse grid's rounding outweighs what its multipliers gain."""
    slack_after_coarse: float = 0.8
    """Wider than the coarse grid's last, to take in that rounding."""
    trust_after_coarse: float = 0.6
    """The multipliers are nearly right, and a wrong step on the fine grid is slow."""
    arc_cost_rounds: int = 6
    """Of the assignment relaxation that gives the first multipliers. The ascent soon overtakes more."""
    quick_beam: int = 100
    """The width of the beams between rounds, which should cost less than a round."""
    near_gap: float = 2.0
    """Within this many second-best choices of the incumbent, sublimation often ends the run at once."""
    far_gap: float = 12.0
    """Beyond this many, none has ever closed."""
    last_beam_share: float = 0.85
    """Of the time left, since a beam that is cut off gives nothing."""
    last_beam_within: float = 5.0
    """If so many times a beam's width do not fit, the next one would not."""
    quick_arc_limit: int = 250_000
    """For that try: a fraction of a second if it fails."""
    sublimation_states: tuple[int, int] = (2_000_000, 10_000_000)
    """The full horizon's grid may have the first plus twice the arc limit, up to the second."""
    most_jobs_on_a_coarsened_grid: int = 100
    """Sublimation cannot end in a proof there, and with more jobs it gains little."""


class Proof:
    """Bounds a run that has a schedule. It starts by proving the capacity bound."""

    params = ProofParams()

    def __init__(
        self,
        run: Run[SingleMachine],
        propose: Callable[[list[int]], object] | None,
        chores: Chores | None = None,
    ) -> None:
        """`propose` takes the orders that beam search finds. Without it, only bounds are sought."""
        self.run, self._propose, self._chores = run, propose, chores
        self._ascent: SiftingAscent | None = None
        self._seconds_a_width = 0.0
        self._capacity = best_capacity_multipliers(run.instance, self._order(), run.budget)
        run.prove(self._capacity.bound + least_setup_cost(run.instance))

    @property
    def is_far(self) -> bool:
        """Whether the gap is too wide for sublimation ever to close it."""
        gap = (self.run.objective or 0) - (self.run.bound or 0)
        return self._ascent is not None and gap > self.params.far_gap * self._start.scale.mean()

    @property
    def exact(self) -> bool:
        """Whether sublimation can end in a proof of the optimum."""
        return self._ascent is not None and self._ascent.grid.exact

    def bounding(self) -> Iterator[None]:
        """Prove what one shortest path can, at the best multipliers. A good incumbent makes that quicker."""
        run, instance, params = self.run, self.run.instance, self.params
        self._start = start = start_from(instance, self._order())
        margin = params.horizon_margin + params.horizon_jobs / instance.size
        grid = lay_out(instance, int(start.ends.max() * margin) + 1)
        if grid is None:
            run.note("There are too many jobs and times for the Lagrangian bound, so a weaker one stands in.")
            return
        if not grid.exact:
            run.note(f"For the bound, time is coarsened to steps of {grid.unit}. It is weaker, but proven.")
        factor = round(grid.steps / len(grid.jobs) / params.coarse_steps_a_job)
        if grid.penalty.size > params.coarse_from_states and factor > 1:
            coarse = coarse_grid(grid, factor, start.time_values[grid.jobs])
            rough = self._new_ascent(coarse, self._first_multipliers(coarse), params.first_slack)
            del coarse
            for _ in rough.rounds(run.budget):
                yield
                if rough.slack < params.last_coarse_slack:
                    break
            multipliers, slack, trust = (
                rough.multipliers,
                params.slack_after_coarse,
                params.trust_after_coarse,
            )
            del rough
        else:
            multipliers, slack, trust = self._first_multipliers(grid), params.first_slack, 1.0
        self._ascent = ascent = self._new_ascent(grid, multipliers, slack)
        searched_at, tried_closing = -np.inf, False
        for bound in ascent.rounds(run.budget, trust):
            run.prove(bound)
            yield
            # Search again once the multipliers have become much better, which shows in the bound.
            if bound > 0 and bound - searched_at > (run.objective or 0) - bound:
                searched_at = bound
                self._search(ascent, params.quick_beam)
            is_near = (run.objective or 0) - bound < params.near_gap * start.scale.mean()
            if self._propose and is_near and not tried_closing:
                tried_closing = True
                yield from self.sublimation(params.quick_arc_limit)

    def search(self, width: int, timed: bool = False) -> None:
        """Look for a schedule by a beam of this width, at the best multipliers.

        If `timed` and a proof is out of reach, the last beam that fits is as wide as the time left allows.
        """
        run, params, ascent = self.run, self.params, self._ascent
        if timed and ascent and self._seconds_a_width:
            fitting = params.last_beam_share * run.budget.remaining / self._seconds_a_width
            if self.is_far and fitting < params.last_beam_within * width:
                width = max(int(fitting), 1)
        if ascent and (
            ascent.states.multipliers is ascent.multipliers
            or ascent.solve_all_states(ascent.multipliers, self.run.budget) is not None
        ):
            self._search(ascent, width)

    def multipliers(self) -> np.ndarray:
        """Return the best multipliers that `bounding` found, by the instance's indices."""
        multipliers = self._start.multipliers.copy()
        if self._ascent:
            multipliers[self._ascent.grid.jobs] = self._ascent.multipliers
        return multipliers

    def sublimation(self, arc_limit: int) -> Iterator[None]:
        """Prove more by ruling out repeated jobs, with graphs of about `arc_limit` arcs."""
        if self._ascent is None or self.run.over:
            return
        run, instance, (least, most) = self.run, self.run.instance, self.params.sublimation_states
        grid = lay_out(instance, instance.horizon, max_states=least + min(2 * arc_limit, most))
        may_gain = not self.exact and instance.size <= self.params.most_jobs_on_a_coarsened_grid
        if grid is not None and (grid.exact or may_gain):
            scales, multipliers = self._start.scales(grid), self.multipliers()[grid.jobs]
            yield from Sublimation(
                run, grid, scales, multipliers, arc_limit, lambda order: run.offer(timed(instance, order))
            ).steps()

    def _order(self) -> list[int]:
        assert self.run.incumbent is not None
        return order_of(self.run.instance, self.run.incumbent)

    def _first_multipliers(self, grid: Grid) -> np.ndarray:
        instance = self.run.instance
        capacities = [self._capacity, multipliers_along(instance, self._order())]
        matrix = best_matrix(instance, grid, capacities, self.params.arc_cost_rounds, self.run.budget)
        return self._start.multipliers[grid.jobs] if matrix is None else job_multipliers(matrix)

    def _new_ascent(self, grid: Grid, multipliers: np.ndarray, slack: float) -> SiftingAscent:
        return SiftingAscent(
            grid, self._start.scales(grid), multipliers, lambda: self.run.objective or 0, slack, self._chores
        )

    def _search(self, ascent: SiftingAscent, width: int) -> None:
        if self._propose is None or self.run.over:
            return
        guide = ascent.states.guide(most_regret=ascent.arithmetic.upper_bound)
        began = self.run.budget.elapsed
        if found := beam_search(
            ascent.grid, ascent.states.multipliers, guide, width, self.run.budget, self._chores
        ):
            self._seconds_a_width = (self.run.budget.elapsed - began) / width
            order, ends = ascent.grid.jobs[found].tolist(), self._start.ends
            for job in np.setdiff1d(np.arange(len(ends)), order):  # too short for the grid
                order.insert(int((ends[order] < ends[job]).sum()), int(job))
            self._propose(order)
