"""The convention of single-machine models: binaries `follows[i, j]`, and optionally `completion[j]`.

Either may be an expression.
"""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ..core.errors import ScheduleFault
from ..core.problem import FractionalSchedule, ModelLink
from ..core.run import Run
from ..core.schedule import Schedule
from .challenge import challenge
from .cuts import families_for
from .domains import domains, is_reduced
from .instance import START, SingleMachine
from .timing import order_of, schedule_of, timed


def _value(component: Any) -> float:
    return (component.value if component.is_variable_type() else pyo.value(component, exception=False)) or 0


def order_in(model: Any, instance: SingleMachine) -> list[int]:
    """Follow the chosen arcs from the start. Arcs back to `START`, or none out of it, are fine too."""
    successor: dict[int, int] = {}
    for (before, job), chosen in model.follows.items():
        if _value(chosen) > 0.5 and job != START and successor.setdefault(before, job) != job:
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


def _variable_of(component: Any) -> Any | None:
    """Return the integer variable that a component is, or that it only gives another name."""
    while component.is_named_expression_type() and hasattr(component.expr, "is_variable_type"):
        component = component.expr
    return component if component.is_variable_type() and (component.fixed or component.is_integer()) else None


def _write(model: Any, instance: SingleMachine, schedule: Schedule) -> list[Any]:
    order, equations = order_of(instance, schedule), []
    chosen = set(pairwise((START, *order)))
    for before, job in pairwise(order):
        if (before, job) not in model.follows:
            raise ScheduleFault(f"the model has no variable follows[{before},{job}]")
    for arc, component in model.follows.items():
        if arc == (order[-1], START):
            continue  # one model closes the tour with this arc and another forbids it: let the rows decide
        value, variable = int(arc in chosen), _variable_of(component)
        if variable is None:
            equations.append(component == value)
        elif not variable.fixed:
            variable.set_value(value, skip_validation=True)
        elif variable.value != value:
            raise ScheduleFault(f"{variable.name} is fixed at {variable.value}")
    return equations


def _reduce(run: Run[SingleMachine], sublimate: bool) -> SingleMachine:
    from .reduction import reduce  # it loads the compiler

    return reduce(run, sublimate)


def _restrict(model: Any, instance: SingleMachine) -> bool:
    if not is_reduced(instance):
        return False
    left, rows = domains(instance), pyo.ConstraintList()
    model.add_component("left_by_reduce", rows)
    for (i, j), component in getattr(model, "follows", {}).items():
        if i != j and not (left.last[i] if j == START else left.arcs[i, j]):
            if (variable := _variable_of(component)) is None:
                rows.add(component <= 0)
            elif not variable.fixed:
                variable.fix(0)
    for j in range(instance.size) if hasattr(model, "completion") else ():
        end, low, high = model.completion[j], left.earliest_end[j], left.latest_end[j]
        if end.is_variable_type():
            end.setlb(low if end.lb is None else max(low, end.lb))
            end.setub(high if end.ub is None else min(high, end.ub))
        else:
            rows.add((low, end, high))
    return hasattr(model, "follows")


def _fractional(model: Any, instance: SingleMachine) -> FractionalSchedule | None:
    if not hasattr(model, "follows"):
        return None
    arcs = {arc: value for arc, chosen in model.follows.items() if (value := _value(chosen)) > 1e-6}
    ends = (
        {j: _value(model.completion[j]) for j in range(instance.size)} if hasattr(model, "completion") else {}
    )
    spans = {j: (end - instance.jobs[j].processing_time, end) for j, end in ends.items()}
    return FractionalSchedule(
        [str(job.id) for job in instance.jobs], {a: v for a, v in arcs.items() if a[1] != START}, spans
    )


def _pin_times(model: Any, instance: SingleMachine, schedule: Schedule) -> list[Any]:
    ends = zip(order_of(instance, schedule), (row["end"] for row in schedule.rows), strict=True)
    return [model.completion[job] == end for job, end in ends] if hasattr(model, "completion") else []


def _survives(reduced: SingleMachine, schedule: Schedule) -> bool:
    left, order = domains(reduced), order_of(reduced, schedule)
    return bool(left.last[order[-1]]) and all(
        left.arcs[i, j]
        and left.earliest_end[j] <= row["end"] <= left.latest_end[j]
        and (left.states is None or row["end"] in left.states.get((i, j), ()))
        for (i, j), row in zip(pairwise((START, *order)), schedule.rows, strict=True)
    )


def _unavoidable(instance: SingleMachine) -> int:
    return sum(job.penalty(max(job.release + job.processing_time, job.due)) for job in instance.jobs)


LINK = ModelLink[SingleMachine](
    read=_read,
    write=_write,
    nonzeros=lambda instance: 8 * instance.size**2,
    required=("follows",),
    read_as_timed=_read_as_timed,
    pin_times=_pin_times,
    may_be_infeasible=False,
    challenge=challenge,
    reduce=_reduce,
    restrict=_restrict,
    fractional=_fractional,
    survives=_survives,
    unavoidable=_unavoidable,
    cuts=families_for,
)
