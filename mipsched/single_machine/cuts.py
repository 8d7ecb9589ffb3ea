"""Our families of cuts, for any model with `follows` or `completion`. `explain` tries them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .. import tsp
from .instance import START, SingleMachine
from .setups import least_setups_after

_SUBSETS_A_ROUND = 12


def families_for(model: Any, instance: SingleMachine) -> dict[str, Callable[[], Iterable[Any]]]:
    """Return those that a model has the variables for. `horizon` bounds the times, as a big M needs."""
    families: dict[str, Callable[[], Iterable[Any]]] = {}
    jobs = range(instance.size)
    if hasattr(model, "completion"):
        families["horizon"] = lambda: (model.completion[j] <= instance.horizon for j in jobs)
        families["Queyranne's subset inequalities"] = lambda: subset_cuts(model, instance)
    if hasattr(model, "follows"):
        arcs = {(i, j): x for (i, j), x in model.follows.items() if i != j and j != START}
        closed = arcs | {(i, START): 1 - sum(arcs.get((i, j), 0) for j in jobs) for i in jobs}
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        families["subtour cuts"] = lambda: _subtour_cuts(closed, instance.size)
        families["the row of priced arcs"] = lambda: [objective.expr >= least_cost_of_arcs(closed, instance)]
    return families


def _subtour_cuts(closed: Mapping[tuple[int, int], Any], jobs: int) -> Iterator[Any]:
    values = np.zeros((jobs + 1, jobs + 1))
    for arc, chosen in closed.items():
        values[arc] = max(pyo.value(chosen), 0)
    for nodes in tsp.violated_subtours(values):
        side = set(range(jobs)) - set(nodes) if jobs in nodes else set(nodes)
        yield pyo.quicksum(closed.get((i, j), 0) for i in side for j in side) <= len(side) - 1


def subset_cuts(model: Any, instance: SingleMachine) -> Iterator[Any]:
    """Queyranne: any set of jobs that cannot overlap ends, weighted by length, no sooner than if packed.

    Each job is stretched by its least outgoing setup. The most violated set is a prefix in the
    order of the stretched jobs' completion times.
    """
    after = least_setups_after(instance)
    length = (instance.arrays.length + after).astype(float)
    end = np.array([pyo.value(model.completion[j]) for j in range(instance.size)]) + after
    order = np.argsort(end, kind="stable")
    total = np.cumsum(length[order])
    packed = (total**2 + np.cumsum(length[order] ** 2)) / 2
    shortfall = (packed - np.cumsum((length * end)[order])) / np.maximum(total, 1)
    # One cut from each stretch of the order spreads them over the horizon, which saves rounds.
    for stretch in np.array_split(np.arange(instance.size), min(_SUBSETS_A_ROUND, instance.size)):
        last = stretch[shortfall[stretch].argmax()]
        if shortfall[last] > 1e-3:
            ends = (
                length[j] / total[last] * (model.completion[j] + int(after[j]))
                for j in order[: last + 1].tolist()
            )
            yield pyo.quicksum(ends) >= packed[last] / total[last] - 1e-7


def least_cost_of_arcs(follows: Mapping[tuple[int, int], Any], instance: SingleMachine) -> Any:
    """Return a linear function of a closed tour's arcs that no schedule on them costs less than."""
    from .bounds.arc_costs import arc_costs

    priced = arc_costs(instance)
    assignment = tsp.assignment_bound(priced.matrix)
    least = priced.constant + int(assignment.value)
    # Reduced costs say the same with smaller numbers, and lowering the largest keeps the row valid.
    extra = np.minimum(assignment.reduced_costs, max(abs(least), priced.floor) + 1).tolist()
    return least + pyo.quicksum(extra[i][j] * x for (i, j), x in follows.items() if extra[i][j])
