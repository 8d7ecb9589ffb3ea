"""The convention of models for lines: binaries `follows[line, i, j]`, and optionally `completion[j]`."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.errors import ScheduleFault
from ..core.problem import FractionalSchedule, ModelLink
from ..core.schedule import Schedule
from .instance import START, Plant
from .plan import sequences_of


def _value(component: Any) -> float:
    return pyo.value(component, exception=False) or 0


def _sequences_in(model: Any, plant: Plant) -> list[list[int]]:
    """Follow each line's chosen arcs from its start. Arcs back to `START` are fine too."""
    successor: dict[tuple[int, int], int] = {}
    for (m, before, job), chosen in model.follows.items():
        if job != START and _value(chosen) > 0.5 and successor.setdefault((m, before), job) != job:
            name = "the start" if before == START else f"job {plant.jobs[before].id}"
            raise ScheduleFault(f"two jobs directly follow {name} on {plant.lines[m].id}")
    unplaced, sequences = set(range(plant.size)), []
    for m in range(len(plant.lines)):
        jobs, job = [], successor.get((m, START))
        while job in unplaced:
            jobs.append(job)
            unplaced.remove(job)
            job = successor.get((m, job))
        sequences.append(jobs)
    if unplaced:
        names = ", ".join(str(plant.jobs[index].id) for index in sorted(unplaced)[:8])
        raise ScheduleFault(f"the arcs chosen do not lead from a line's start to job {names}")
    return sequences


def _read(model: Any, plant: Plant) -> Schedule:
    from .timing import timed

    return timed(plant, _sequences_in(model, plant))


def _read_as_timed(model: Any, plant: Plant) -> Schedule | None:
    if not hasattr(model, "completion") or not hasattr(model, "follows"):
        return None
    rows = []
    for m, jobs in enumerate(_sequences_in(model, plant)):
        time = plant.working_time[m]
        for j in jobs:
            end = pyo.value(model.completion[j], exception=False)
            if end is None or abs(end - round(end)) > 1e-4 or time.before(round(end) - 1) >= time.horizon:
                return None
            start = int(time.start_at(time.before(round(end)) - plant.length[m, j]))
            rows.append(
                {"job": plant.jobs[j].id, "machine": plant.lines[m].id, "start": start, "end": round(end)}
            )
    return Schedule(rows)


def _write(model: Any, plant: Plant, schedule: Schedule) -> list[Any]:
    chosen = {
        (m, *arc) for m, jobs in enumerate(sequences_of(plant, schedule)) for arc in pairwise((START, *jobs))
    }
    for arc in sorted(chosen):
        if arc not in model.follows:
            raise ScheduleFault(f"the model has no variable follows[{','.join(map(str, arc))}]")
    equations = []
    for arc, component in model.follows.items():
        value = int(arc in chosen)
        if arc[2] == START:
            continue
        if not component.is_variable_type():
            equations.append(component == value)
        elif not component.fixed:
            component.set_value(value, skip_validation=True)
        elif component.value != value:
            raise ScheduleFault(f"{component.name} is fixed at {component.value}")
    return equations


def _pin_times(model: Any, plant: Plant, schedule: Schedule) -> list[Any]:
    rows = schedule.rows if hasattr(model, "completion") else []
    return [model.completion[plant.position[str(row["job"])]] == row["end"] for row in rows]


def _fractional(model: Any, plant: Plant) -> FractionalSchedule | None:
    if not hasattr(model, "follows"):
        return None
    arcs: dict[tuple[int, int], float] = {}
    lengths = np.zeros(plant.size)
    for (m, before, job), chosen in model.follows.items():
        if job != START and (value := _value(chosen)) > 1e-6:
            arcs[before, job] = arcs.get((before, job), 0) + value
            lengths[job] += value * plant.length[m, job]
    ends = {j: _value(model.completion[j]) for j in range(plant.size)} if hasattr(model, "completion") else {}
    spans = {j: (end - float(lengths[j]), end) for j, end in ends.items()}
    return FractionalSchedule([str(job.id) for job in plant.jobs], arcs, spans, machines=len(plant.lines))


def _unavoidable(plant: Plant) -> float:
    from .bounds.least_costs import least_costs  # it loads the compiler

    return float(least_costs(plant).sum())


LINK = ModelLink[Plant](
    read=_read,
    write=_write,
    nonzeros=lambda plant: 8 * int((np.count_nonzero(plant.length, axis=1) ** 2).sum()),
    required=("follows",),
    read_as_timed=_read_as_timed,
    pin_times=_pin_times,
    fractional=_fractional,
    unavoidable=_unavoidable,
)
