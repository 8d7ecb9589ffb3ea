"""Solves a dozen jobs outright in NumPy, so that a first run need not wait for the compiler.

It is Held and Karp's recursion over the sets of jobs that run first. A state has the last job's family, and
the least cost of being done by each time. It is dropped if the jobs still to run take it to the incumbent's
cost.
"""

import numpy as np

from ..core.run import Run
from ..numerics.doubles import LARGEST_EXACT
from .bounds.grid import common_unit
from .challenge import challenge
from .instance import START, SingleMachine
from .timing import timed

MOST_JOBS = 16
_MOST_VALUES = 90_000_000
"""Over all states and times. That is a few seconds, and 360 MB where costs fit 32 bits."""
_MOST_STEPS = 50_000
_SEARCH_SECONDS = 0.5
"""For an incumbent. The closer it is to the optimum, the fewer states stay."""
_STRIDE = 16
"""States are judged on blocks of so many steps, which is nearly as sharp and far quicker."""

Layer = dict[int, tuple[np.ndarray, np.ndarray]]
"""By the last job's family: the sets as bits, in order, and their costs by time."""


class _Recursion:
    def __init__(self, instance: SingleMachine, unit: int, ceiling: int) -> None:
        data, times = instance.arrays, np.arange(0, instance.horizon + _STRIDE * unit, unit)
        times = times[: len(times) // _STRIDE * _STRIDE]
        self.ceiling, self.kind = ceiling, np.int32 if ceiling < 2**29 else np.int64
        self.family, self.bits = instance.time_table.family[:START], 1 << np.arange(instance.size)
        self.gap = (instance.time_table.between[:, self.family] + data.length) // unit
        self.cost = np.minimum(instance.cost_table.between[:, self.family], ceiling)
        penalty = data.early_weight[:, None] * np.maximum(data.due_from[:, None] - times, 0).astype(float)
        penalty += data.late_weight[:, None] * np.maximum(times - data.due[:, None], 0).astype(float)
        penalty[times < (data.release + data.length)[:, None]] = ceiling
        self.penalty = np.minimum(penalty, ceiling).astype(self.kind)
        late = np.maximum(times[::_STRIDE] + (data.length - data.due)[:, None], 0).astype(float)
        least_setup = np.minimum(instance.cost_table.least_after_a_job(), ceiling)
        self.least = np.minimum(data.late_weight[:, None] * late + least_setup[:, None], ceiling)

    def extended(self, layer: Layer, family: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the states that one more job of a family leads to, without the hopeless ones."""
        jobs, steps = np.flatnonzero(self.family == family), self.penalty.shape[1]
        every = np.concatenate([sets for sets, _ in layer.values()])
        reached = np.unique(np.concatenate([every[every & bit == 0] | bit for bit in self.bits[jobs]]))
        costs = np.full((len(reached), steps), self.ceiling, self.kind)
        for before, (sets, values) in layer.items():
            for job in jobs[self.gap[before, jobs] < steps]:
                gap, free = self.gap[before, job], sets & self.bits[job] == 0
                rows, offers = (
                    np.searchsorted(reached, sets[free] | self.bits[job]),
                    values[free, : steps - gap],
                )
                offers += self.penalty[job, gap:] + self.kind(self.cost[before, job])
                costs[rows, gap:] = np.minimum(costs[rows, gap:], offers, out=offers)
        np.minimum.accumulate(costs, axis=1, out=costs)
        to_come = (reached[:, None] & self.bits == 0) @ self.least
        hopeful = (costs[:, _STRIDE - 1 :: _STRIDE] + to_come < self.ceiling).any(axis=1)
        return reached[hopeful], costs[hopeful]

    def order_to(self, layers: list[Layer], family: int) -> list[int]:
        """Trace back the cheapest way to the last layer's state of a family."""
        (done,), (costs,) = layers[-1][family]
        order = []
        for layer in layers[-2::-1]:
            end = int(costs.argmin())
            job, family, costs = next(
                (job, before, values[row, : end - self.gap[before, job] + 1])
                for job in np.flatnonzero((self.family == family) & (done & self.bits > 0)).tolist()
                for before, (sets, values) in layer.items()
                for row in np.flatnonzero(sets == done ^ self.bits[job])
                if end >= self.gap[before, job]
                and values[row, end - self.gap[before, job]] + self.cost[before, job] + self.penalty[job, end]
                == costs[end]
            )
            done ^= self.bits[job]
            order.append(job)
        return order[::-1]


def solve_by_subsets(run: Run[SingleMachine]) -> None:
    """Find and prove the optimum, unless that would take too much room or the run ends first."""
    instance, unit = run.instance, common_unit(run.instance)
    if instance.size > MOST_JOBS or instance.horizon // unit > _MOST_STEPS:
        return
    if found := challenge(instance, run.incumbent, run.budget.part(_SEARCH_SECONDS), MOST_JOBS):
        run.offer(found)
    if run.over or run.objective is None or run.objective > LARGEST_EXACT:
        return
    recursion = _Recursion(instance, unit, run.objective)
    nothing = np.zeros((1, recursion.penalty.shape[1]), recursion.kind)
    layers: list[Layer] = [{START: (np.zeros(1, np.int64), nothing)}]
    room = _MOST_VALUES * 4 // nothing.itemsize
    while layers[-1] and len(layers) <= instance.size:
        layer: Layer = {}
        for family in range(recursion.family.max() + 1):
            if run.over or room < 0:
                return
            sets, costs = recursion.extended(layers[-1], family)
            layer |= {family: (sets, costs)} if sets.size else {}
            room -= costs.size
        layers.append(layer)
    least = recursion.ceiling
    if last := layers[-1]:
        least, family = min((int(costs.min()), family) for family, (_, costs) in last.items())
        run.offer(timed(instance, recursion.order_to(layers, family)))
    run.prove(least)
