"""The annealing loop, and its rounds of cooling."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.compiled import leaf, random_state, stopped, uniform
from ...core.run import Run
from ..instance import Arrays, SingleMachine
from ..timing import best_timing, order_of, timed
from .candidates import neighbours_in
from .curves import Curves, empty_curves, mark_stale, penalty_after, total_penalty
from .moves import Neighbours, Tour, apply, as_floats, draw, fits, job_before, setup_cost_change
from .packed import Packed, empty_packed, penalty_change, repack

_TRIES_A_POSITION = 16
# The heat follows the share of moves that go uphill. Orders of every kind freeze between these shares.
_FIRST_UPHILL, _LAST_UPHILL = 0.005, 0.0004
_QUENCH_FROM = 0.93
_FIRST_ROUND_SWEEPS = 100
_POLISH_SWEEPS, _POLISH_FROM = 300, 0.8
_FIRST_STEPS = 60
_MOVES_A_STEP = 400_000


class Walk(NamedTuple):
    tour: Tour
    packed: Packed
    curves: Curves
    best: np.ndarray
    random: np.ndarray


@leaf
def sweep(
    data: Arrays, walk: Walk, neighbours: Neighbours, idle: bool, heat: float, sweeps: int, flag: np.ndarray
) -> tuple[float, int]:
    """Try moves along the order, `sweeps` times.

    Return the least cost met, whose order is left in `walk.best`, and how many moves went uphill.
    """
    order, n = walk.tour.order, len(walk.best)
    setups = 0.0
    for k in range(n):
        setups += data.setup_cost[job_before(order, k), order[k]]
        walk.best[k] = order[k]
    repack(data, order, walk.packed, 0)
    penalty = total_penalty(data, order, walk.curves) if idle else walk.packed.penalty[n]
    best, uphill = setups + penalty, 0
    for visit in range(sweeps * n):
        if stopped(flag):
            break
        k, allowed = visit % n, -1.0
        for _ in range(_TRIES_A_POSITION):
            move = draw(walk.tour, neighbours, k, walk.random)
            if not fits(move, n):
                continue
            if allowed < 0:
                allowed = -heat * math.log(uniform(walk.random))
            setup_change = setup_cost_change(data, order, move)
            scale = neighbours.scale[(move.a + move.d - 1) // 2]
            limit = allowed * scale - setup_change
            if idle:
                change = penalty_after(data, order, walk.curves, move, penalty + limit) - penalty
            else:
                change = penalty_change(data, order, walk.packed, move, limit)
            if change < limit:
                apply(walk.tour, move)
                if idle:
                    mark_stale(walk.curves, move)
                else:
                    repack(data, order, walk.packed, move.a)
                setups, penalty, allowed = setups + setup_change, penalty + change, -1.0
                uphill += setup_change + change > 0.25 * heat * scale
                if setups + penalty < best:
                    best = setups + penalty
                    for m in range(n):
                        walk.best[m] = order[m]
    return best, uphill


class Annealer:
    """One thread's search. Rounds grow longer: a good schedule early, and a better one late."""

    def __init__(self, run: Run[SingleMachine], data: Arrays, stream: int, timed_rounds: bool) -> None:
        """With `timed_rounds` the last round is fitted to the time left, so runs no longer repeat exactly."""
        n = run.instance.size
        self.run, self.data, self.timed_rounds = run, data, timed_rounds
        tour = Tour(np.arange(n), np.arange(n))
        self.walk = Walk(tour, empty_packed(n), empty_curves(n), np.arange(n), random_state(run.seed, stream))
        self._first_heat = 1.0
        self.choices = np.random.default_rng([run.seed, stream])

    def steps(self) -> Iterator[None]:
        """Search for ever, pausing after each few hundred thousand moves."""
        run, n = self.run, self.run.instance.size
        sweeps, longest = _FIRST_ROUND_SWEEPS, int(2 * n * n)
        while n > 1:
            began = run.budget.elapsed
            assert run.incumbent is not None
            yield from self._round(order_of(run.instance, run.incumbent), sweeps)
            growth = min(4.0, max(longest, _FIRST_ROUND_SWEEPS) / sweeps)
            if self.timed_rounds:
                affordable = run.budget.remaining / max(run.budget.elapsed - began, 1e-3)
                growth = min(affordable, longest / sweeps) if affordable < 5 * growth else growth
            sweeps = max(_FIRST_ROUND_SWEEPS, int(sweeps * growth))

    def first_steps(self) -> Iterator[None]:
        """Search just long enough for a schedule that prices can start from."""
        return islice(self.steps(), _FIRST_STEPS)

    def polish(self, order: list[int]) -> None:
        """Offer an order that is good already, after a short round too cold to undo it."""
        self.run.offer(timed(self.run.instance, order))
        for _ in self._round(order, _POLISH_SWEEPS, _POLISH_FROM):
            if self.run.over:
                return

    def _round(self, order: list[int], sweeps: int, begin: float = 0.0) -> Iterator[None]:
        run, instance, walk = self.run, self.run.instance, self.walk
        walk.tour.order[:] = order
        walk.tour.position[walk.tour.order] = np.arange(instance.size)
        idle = self._idle_time_matters()
        stages = min(40, max(8, sweeps // 50))
        moves_a_sweep = _TRIES_A_POSITION * instance.size
        at_once = max(1, _MOVES_A_STEP // moves_a_sweep)
        began, allowance = run.budget.elapsed, 0.98 * run.budget.remaining if self.timed_rounds else math.inf
        done, progress, stage, heat = 0, begin, -1, self._first_heat * (1 - begin)
        while progress < 1:
            if stage < int(progress * stages):
                stage = int(progress * stages)
                neighbours = neighbours_in(instance, self.data, walk.tour.order)
            batch = min(at_once, math.ceil(sweeps / (3 * stages)))
            quench = min(1.0, max(0.02, (1 - progress) / (1 - _QUENCH_FROM)))
            cost, uphill = sweep(self.data, walk, neighbours, idle, heat * quench, batch, run.budget.flag)
            wanted = _FIRST_UPHILL * (_LAST_UPHILL / _FIRST_UPHILL) ** progress * batch * moves_a_sweep
            if quench == 1:
                heat = min(max(heat * ((wanted + 10) / (uphill + 10)) ** 0.15, 1e-6), 1e3)
            if progress < 0.1:
                self._first_heat = heat
            if cost < (run.objective or 0):
                run.offer(timed(instance, walk.best))
            done += batch
            progress = begin + (1 - begin) * max(
                done / sweeps, (run.budget.elapsed - began) / max(allowance, 1e-3)
            )
            yield
        run.offer(timed(instance, walk.best))

    def _idle_time_matters(self) -> bool:
        """Whether to pay for exact timing in this round. Short orders get it now and then anyway."""
        instance, order, packed = self.run.instance, self.walk.tour.order, self.walk.packed
        repack(self.data, order, packed, 0)
        if packed.waits[-1] > packed.waits[len(order) // 4]:
            return True
        if not self.data.early_weight.any():
            return False
        ends = best_timing(instance, order.tolist())
        best = sum(instance.jobs[job].penalty(end) for job, end in zip(order, ends, strict=True))
        return packed.penalty[-1] > 1.001 * best or self.choices.random() < 10 / len(order) - 0.1


def annealers(run: Run[SingleMachine], count: int, timed_rounds: bool) -> list[Annealer]:
    """Return independent searches, which share the run's best schedule between rounds."""
    data = as_floats(run.instance)
    return [Annealer(run, data, stream, timed_rounds) for stream in range(count)]
