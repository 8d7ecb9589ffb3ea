"""A search in NumPy alone, for the seconds in which a fresh install has nothing compiled.

A step takes out a job or a batch, costs many places for it at once, and draws one by the heat-bath rule.
Orders are timed by a shortcut that is exact where lateness costs far more than earliness.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from ...core import clock
from ...core.run import Run
from ..instance import START, SingleMachine
from ..timing import order_of, timed


@dataclass(frozen=True)
class ReinsertionParams:
    seconds: float = 2.0
    """The compiled search has to wait for these. A hundred orders gain little from more."""
    time_share: float = 1 / 3
    """Of a short limit."""
    reach: int = 16
    """Places on each side of the batch's own time."""
    heat: tuple[float, float] = (0.5, 0.05)
    """The first and last temperature, in typical differences between the two best places."""
    regrets: int = 63
    """So many of those differences are remembered. Their median is the typical one."""
    batch_chance: float = 0.4
    reports: int = 8


PARAMS = ReinsertionParams()


class Machine(NamedTuple):
    """Arrays by job, in the machine's own time. A job of negative length cannot run on it."""

    length: np.ndarray
    family: np.ndarray
    first_family: int
    setup_time: np.ndarray
    setup_cost: np.ndarray
    first_end: np.ndarray
    wished_end: np.ndarray
    """Up to which waiting costs a job nothing."""
    end_costs: Callable[[np.ndarray, np.ndarray], np.ndarray]

    def costed(self, orders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's cost and ends. Jobs wait for as long as that makes none later than it wishes."""
        family = self.family[orders]
        before = np.roll(family, 1, axis=1)
        before[:, :1] = self.first_family
        packed = np.cumsum(self.setup_time[before, family] + self.length[orders], axis=1)
        idle = np.maximum.accumulate(np.maximum(self.first_end[orders] - packed, 0), axis=1)
        idle = np.maximum(self.wished_end[orders] - packed, idle)
        ends = packed + np.minimum.accumulate(idle[:, ::-1], axis=1)[:, ::-1]
        return (self.setup_cost[before, family] + self.end_costs(orders, ends)).sum(axis=1), ends


def _inserted(rest: np.ndarray, batch: np.ndarray, places: np.ndarray) -> np.ndarray:
    position = np.arange(len(rest) + len(batch))
    past = position - places[:, None]
    source = np.where(
        past < 0, position, np.where(past < len(batch), len(rest) + past, position - len(batch))
    )
    return np.concatenate([rest, batch])[source]


class _Walk:
    def __init__(self, machines: Sequence[Machine], orders: Sequence[Any], seed: int) -> None:
        self.machines, self.orders = machines, [np.array(order, np.int64) for order in orders]
        timings = [machine.costed(order[None]) for machine, order in zip(machines, self.orders, strict=True)]
        self.costs, self.ends = [cost[0] for cost, _ in timings], [ends[0] for _, ends in timings]
        self.random, self.regrets = np.random.default_rng(seed), deque([0.0], PARAMS.regrets)

    def _span(self) -> tuple[int, int, int]:
        """Draw a machine, and on it a job, or its batch from there to either end, or all of that batch."""
        m, first = 0, int(self.random.integers(len(self.machines[0].length)))
        while first >= len(self.orders[m]):
            m, first = m + 1, first - len(self.orders[m])
        family, stop = self.machines[m].family[self.orders[m]], first + 1
        back, forth = self.random.random(2) < PARAMS.batch_chance
        while back and first and family[first - 1] == family[first]:
            first -= 1
        while forth and stop < len(family) and family[stop] == family[first]:
            stop += 1
        return m, first, stop

    def step(self, heat: float) -> None:
        m, first, stop = self._span()
        batch, left = self.orders[m][first:stop], np.delete(self.orders[m], slice(first, stop))
        target = int(self.random.integers(len(self.machines)))
        target = target if self.machines[target].length[batch].min() >= 0 else m
        rest, near = left, first
        if target != m:
            rest = self.orders[target]
            near = int(np.searchsorted(self.ends[target], self.machines[target].wished_end[batch].min()))
        places = np.arange(max(near - PARAMS.reach, 0), min(near + PARAMS.reach, len(rest)) + 1)
        costs, ends = self.machines[target].costed(orders := _inserted(rest, batch, places))
        if (worse := costs[costs > costs.min()]).size:
            self.regrets.append(float(worse.min() - costs.min()))
        noise = heat * median_low(self.regrets) * self.random.gumbel(size=len(costs) + 1)
        k = int(np.argmin(costs - noise[1:]))
        if target != m:
            (cost,), (left_ends,) = self.machines[m].costed(left[None])
            if cost + costs[k] - noise[k + 1] > self.costs[m] + self.costs[target] - noise[0]:
                return
            self.orders[m], self.costs[m], self.ends[m] = left, cost, left_ends
        self.orders[target], self.costs[target], self.ends[target] = orders[k], costs[k], ends[k]


def better_orders(
    run: Run[Any], machines: Sequence[Machine], orders: Sequence[Any]
) -> Iterator[list[np.ndarray]]:
    """Yield each machine's order now and then, for a moment. A helper may compile meanwhile."""
    budget = run.budget.part(min(PARAMS.seconds, PARAMS.time_share * run.budget.remaining))
    walk, (first, last) = _Walk(machines, orders, run.seed), PARAMS.heat
    with clock.compilation_expected():
        for report in range(1, PARAMS.reports + 1):
            while not budget.expired and budget.elapsed < budget.seconds * report / PARAMS.reports:
                walk.step(first * (last / first) ** (budget.elapsed / budget.seconds))
            yield walk.orders
            if budget.expired:
                return


def improve_without_compiling(run: Run[SingleMachine]) -> None:
    """Go on from the incumbent."""
    instance, data = run.instance, run.instance.arrays
    assert run.incumbent is not None

    def end_costs(jobs: np.ndarray, ends: np.ndarray) -> np.ndarray:
        early, late = np.maximum(data.due_from[jobs] - ends, 0), np.maximum(ends - data.due[jobs], 0)
        return data.early_weight[jobs] * early + data.late_weight[jobs] * late

    times, costs = instance.time_table, instance.cost_table
    first_end = data.release + data.length
    machine = Machine(
        data.length, times.family, START, times.between, costs.between, first_end, data.due, end_costs
    )
    for (order,) in better_orders(run, [machine], [order_of(instance, run.incumbent)]):
        run.offer(timed(instance, order))
