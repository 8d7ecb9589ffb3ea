"""The convention of single-machine models: binaries `follows[i, j]`, and optionally `completion[j]`."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ..core.errors import ScheduleFault
from ..core.problem import ModelLink
from ..core.schedule import Schedule
from .instance import START, SingleMachine
from .timing import order_of, schedule_of, timed


def order_in(model: Any, instance: SingleMachine) -> list[int]:
    """Follow the chosen arcs from the start. Arcs back to `START`, or none out of it, are fine too."""
    successor: dict[int, int] = {}
    for (before, job), variable in model.follows.items():
        if (variable.value or 0) > 0.5 and job != START and successor.setdefault(before, job) != job:
            name = "the start" if before == START else f"job {instance.jobs[before].id}"
            raise ScheduleFault(f"two jobs directly follow {name}")
    unplaced = set(range(instance.size))
    job = successor.get(START, min(unplaced - set(successor.values()), default=None))
    order = []
    while job in unplaced:
        order.append(job)
        unplaced.remove(job)
        job = successor.get(job)
    if unplaced:
        names = ", ".join(str(instance.jobs[index].id) for index in sorted(unplaced)[:8])
        raise ScheduleFault(f"the arcs chosen do not lead from the start to job {names}")
    return order


def _read(model: Any, instance: SingleMachine) -> Schedule:
    return timed(instance, order_in(model, instance))


def _read_as_timed(model: Any, instance: SingleMachine) -> Schedule | None:
    if not hasattr(model, "completion") or not hasattr(model, "follows"):
        return None
    order = order_in(model, instance)
    ends = [pyo.value(model.completion[job], exception=False) for job in order]
    if any(end is None or abs(end - round(end)) > 1e-4 for end in ends):
        return None
    return schedule_of(instance, order, map(round, ends))


def _write(model: Any, instance: SingleMachine, schedule: Schedule) -> None:
    order = order_of(instance, schedule)
    chosen = set(pairwise((START, *order)))
    for before, job in pairwise(order):
        if (before, job) not in model.follows:
            raise ScheduleFault(f"the model has no variable follows[{before},{job}]")
    for arc, variable in model.follows.items():
        if arc == (order[-1], START):
            continue  # one model closes the tour with this arc and another forbids it: let the rows decide
        value = int(arc in chosen)
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
        elif variable.value != value:
            raise ScheduleFault(f"{variable.name} is fixed at {variable.value}")


def _pin_times(model: Any, instance: SingleMachine, schedule: Schedule) -> list[Any]:
    ends = zip(order_of(instance, schedule), (row["end"] for row in schedule.rows), strict=True)
    return [model.completion[job] == end for job, end in ends] if hasattr(model, "completion") else []


LINK = ModelLink[SingleMachine](
    read=_read,
    write=_write,
    nonzeros=lambda instance: 8 * instance.size**2,
    required=("follows",),
    read_as_timed=_read_as_timed,
    pin_times=_pin_times,
    may_be_infeasible=False,
)
