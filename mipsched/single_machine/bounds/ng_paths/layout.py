"""An instance as families on steps of time, relaxed where it must be so that no schedule costs more."""

import math
from dataclasses import dataclass

import numpy as np

from ....numerics.doubles import LARGEST_EXACT
from ....numerics.recursions import with_detours
from ....paths.ng.network import Jobs, Network, with_best_ends
from ...instance import START, SingleMachine
from ...setup_tables import SetupTable
from ..grid import COARSEST, common_unit, least_penalties


@dataclass(frozen=True)
class Layout(Network):
    in_instance: np.ndarray
    """-1 for a stand-in: it takes the place of a batch that has nothing but jobs that are left out."""
    runs: np.ndarray
    """How often each job runs: once, or for a stand-in at most so often."""
    unit: int
    beyond: np.ndarray
    """The least that each job costs if it ends after the last step. No multiplier may exceed it."""
    offset: int
    """The least cost of the jobs that are left out."""
    exact: bool
    """Whether a path that holds each job once costs just what its schedule does."""


def _by_family(table: SetupTable, members: list[np.ndarray]) -> tuple[np.ndarray, bool]:
    """Return the least setup between each two families, and whether all their jobs have just that."""
    jobs, ends = np.concatenate(members), np.cumsum([0, *map(len, members)])[:-1]
    least, is_even = np.zeros((len(members) + 1, len(members)), np.int64), True
    for family, befores in enumerate([*members, np.array([START])]):
        rows = table.between[np.ix_(table.family[befores], table.family[jobs])]
        is_self = befores[:, None] == jobs
        least[family] = np.minimum.reduceat(np.where(is_self, rows.max(), rows).min(axis=0), ends)
        most = np.maximum.reduceat(np.where(is_self, -1, rows).max(axis=0), ends)
        is_even &= bool((most <= least[family]).all())
    return least, is_even


def lay_out(
    instance: SingleMachine, family: np.ndarray, horizon: int, most_states: int, fillers: np.ndarray
) -> Layout | None:
    """Return the finest layout up to `horizon` that fits, or None if it would be too coarse, or inexact.

    The jobs marked as `fillers` are left out, and so are those shorter than a step. Any choice of them is
    valid, as is any grouping into families, which count from 0.
    """
    data, natural, horizon = instance.arrays, common_unit(instance), min(horizon, instance.horizon)
    dates = max(instance.horizon, int(abs(data.due).max()), int(abs(data.due_from).max()))
    weight = int(max(data.early_weight.max(), data.late_weight.max()))
    if max(weight * dates, int(instance.cost_table.between.max())) > LARGEST_EXACT:
        return None
    members = [np.flatnonzero(family == each) for each in range(family.max() + 1)]
    nodes = np.count_nonzero(~fillers) + 4 * len(members)
    unit = natural * math.ceil((horizon // natural + 1) * nodes / most_states)
    brief = data.length < unit
    if (brief | fillers).all() or unit > max(natural, COARSEST * data.length.mean()):
        return None
    (times, even_times), (costs, even_costs) = (
        _by_family(table, members) for table in (instance.time_table, instance.cost_table)
    )
    if brief.any():
        times, costs = (with_detours(each, len(members)) for each in (times, costs))
    # A row is a job's length, dates and weights, then its family, its index and its runs.
    rows = np.column_stack([*data[:6], family, np.arange(instance.size), np.ones_like(family)])[
        ~brief & ~fillers
    ]
    for each, own in enumerate(members):
        if len(lengths := data.length[own[fillers[own] & ~brief[own]]]):
            rows = np.vstack([rows, [lengths.min(), 0, 0, 0, 0, 0, each, -1, len(lengths)]])
    length, release, due_from, due, early, late, groups, _, _ = rows.T
    rows = rows[np.lexsort((release, due_from, early, -late, length, due, groups))]
    length, release, due_from, due, early, late, groups, in_instance, runs = np.ascontiguousarray(rows.T)
    steps, first_end, is_real = horizon // unit + 1, (release + length) // unit, in_instance >= 0
    length, times = (np.minimum(each // unit, steps) for each in (length, times))
    clock = unit * np.arange(steps + length.max() + times.max() + 1)[:, None] + [0.0, unit - natural]
    jobs = Jobs(
        length,
        first_end,
        np.full(len(rows), 2**62),
        first_end,
        due_from.astype(float),
        due.astype(float),
        early.astype(float),
        late.astype(float),
        np.searchsorted(groups, np.arange(len(members) + 1)),
        times,
        costs.astype(float),
        clock,
    )
    beyond = late * np.maximum(clock[steps, 0] - due, 0)
    if horizon >= instance.horizon:
        beyond[is_real] = np.inf
    offset = least_penalties(instance, left_out := np.flatnonzero(brief | fillers))
    exact = unit == natural and even_times and even_costs and not left_out.size
    network = with_best_ends(jobs), steps, 1, np.arange(len(rows)), np.zeros(len(rows)), is_real, is_real
    return Layout(*network, in_instance, runs, unit, beyond, offset, exact)
