"""The Lagrangian method from start to finish, in steps that other work can come between."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core.run import Run
from ..arc_prices import best_matrix, job_prices
from ..capacity import best_tariff, least_setup_cost, tariff_along
from ..instance import SingleMachine
from ..timing import order_of
from .ascent import Ascent
from .beam import beam_search
from .closing import Closing
from .grid import Grid, lay_out, sketch_of
from .prices import start_from

_SKETCH_FROM_STATES = 300_000
_SKETCH_STEPS_A_JOB = 9
_FIRST_SLACK, _SLACK_AFTER_A_SKETCH = 2.0, 1.1
_TRUST_AFTER_A_SKETCH = 0.4
_QUICK_BEAM, _QUICK_ROOM = 100, 250_000


class Proof:
    def __init__(self, run: Run[SingleMachine], propose: Callable[[list[int]], object] | None) -> None:
        """`propose` takes the orders that beam search finds. Without it, only bounds are sought."""
        self.run, self._propose = run, propose
        self._ascent: Ascent | None = None
        self._tariff = best_tariff(run.instance, self._order(), run.budget)
        run.prove(self._tariff.bound + least_setup_cost(run.instance))

    @property
    def exact(self) -> bool:
        """Whether closing can end in a proof of the optimum."""
        return self._ascent is not None and self._ascent.grid.exact

    def bounding(self) -> Iterator[None]:
        """Prove what one shortest path can, at the best prices. A good incumbent makes that quicker."""
        run, instance = self.run, self.run.instance
        self._start = start = start_from(instance, self._order())
        # Schedules that end much later are dear. The grid prices that in, and need not hold them.
        grid = lay_out(instance, int(start.ends.max() * (1.1 + 10 / instance.size)) + 1)
        if grid is None:
            run.note("There are too many jobs and times for the Lagrangian bound, so a weaker one stands in.")
            return
        if not grid.exact:
            run.note(f"For the bound, time is coarsened to steps of {grid.unit}. It is weaker, but proven.")
        factor = round(grid.steps / len(grid.jobs) / _SKETCH_STEPS_A_JOB)
        if grid.penalty.size > _SKETCH_FROM_STATES and factor > 1:
            sketch = sketch_of(grid, factor, start.time_prices[grid.jobs])
            rough = self._new_ascent(sketch, self._first_prices(sketch), _FIRST_SLACK)
            del sketch
            for _ in rough.rounds(run.budget):
                yield
                if rough.slack < 0.6:
                    break
            prices, slack, trust = rough.prices, _SLACK_AFTER_A_SKETCH, _TRUST_AFTER_A_SKETCH
            del rough
        else:
            prices, slack, trust = self._first_prices(grid), _FIRST_SLACK, 1.0
        self._ascent = ascent = self._new_ascent(grid, prices, slack)
        searched_at, tried_closing = -np.inf, False
        for bound in ascent.rounds(run.budget, trust):
            run.prove(bound)
            yield
            # Search again once the prices have become much better, which shows in the bound.
            if bound > 0 and bound - searched_at > (run.objective or 0) - bound:
                searched_at = bound
                self._search(ascent, _QUICK_BEAM)
            if self._propose and not tried_closing and (run.objective or 0) - bound < 2 * start.scale.mean():
                tried_closing = True
                yield from self.closing(_QUICK_ROOM)

    def search(self, width: int) -> None:
        """Look for a schedule by a beam of this width, at the best prices."""
        if self._ascent and self._ascent.price_states(self._ascent.prices, self.run.budget) is not None:
            self._search(self._ascent, width)

    def closing(self, room: int) -> Iterator[None]:
        """Prove more by ruling out repeated jobs, with graphs of about `room` arcs."""
        if self._ascent is None or self.run.over:
            return
        instance, bounded = self.run.instance, self._ascent.grid
        grid = lay_out(instance, instance.horizon, max_states=min(room, 5_000_000) * 2 + 2_000_000)
        if grid is not None and (grid.exact or (not bounded.exact and instance.size <= 100)):
            prices = self._start.prices.copy()
            prices[bounded.jobs] = self._ascent.prices
            yield from Closing(self.run, grid, self._start, prices[grid.jobs], room).steps()

    def _order(self) -> list[int]:
        assert self.run.incumbent is not None
        return order_of(self.run.instance, self.run.incumbent)

    def _first_prices(self, grid: Grid) -> np.ndarray:
        instance = self.run.instance
        tariffs = [self._tariff, tariff_along(instance, self._order())]
        matrix = best_matrix(instance, grid, tariffs, 6, self.run.budget)
        return self._start.prices[grid.jobs] if matrix is None else job_prices(matrix)

    def _new_ascent(self, grid: Grid, prices: np.ndarray, slack: float) -> Ascent:
        return Ascent(grid, self._start, prices, lambda: self.run.objective or 0, slack)

    def _search(self, ascent: Ascent, width: int) -> None:
        if self._propose is None or self.run.over:
            return
        guide = ascent.states.guide(most_regret=ascent.arithmetic.upper_bound)
        if found := beam_search(ascent.grid, ascent.states.prices, guide, width, self.run.budget):
            order, ends = ascent.grid.jobs[found].tolist(), self._start.ends
            for job in np.setdiff1d(np.arange(len(ends)), order):  # too short for the grid
                order.insert(int((ends[order] < ends[job]).sum()), int(job))
            self._propose(order)
