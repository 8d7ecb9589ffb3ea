"""Puts a fault into words, and finds whom to blame: a hook, or the fewest rows that rule a schedule out."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from ...core.errors import ScheduleFault
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.schedule import Schedule
from ...mip import highs
from ...mip.matrix import Rows, families_of
from ...mip.session import Session, tolerance
from .conflicts import conflict
from .examination import Fault

Kind = Literal[
    "cuts off a schedule", "admits an illegal schedule", "prices a schedule wrongly", "has a wrong hook"
]

_NAMES_SHOWN = 8
_POINTS_TRIED, _MOST_JOBS_SEARCHED = 30, 4
"""Among the model's points at a schedule's cost, in search of the one that `warm_start` should have set."""


@dataclass(frozen=True)
class Finding:
    kind: Kind
    explanation: str
    instance: Instance
    schedule: Schedule | None = None
    constraints: tuple[str, ...] = ()
    """What rules the schedule out. None of these could be left out."""
    hook: str | None = None
    """The function at fault, if it is not the model."""


def finding_of(fault: Fault) -> Finding:
    """Return what a user needs to mend the fault."""
    session, schedule = fault.session, fault.schedule
    if schedule and (finding := _hook_at_fault(fault, schedule)):
        return finding
    if fault.symptom == "illegal" and fault.x is not None:
        chosen = [
            session.compiled.variables[k].name
            for k in np.flatnonzero(session.matrix.integer & (fault.x > 0.5))
        ]
        values = _listed(chosen, ", ", 14) or "all integers at 0"
        text = f"The model has a solution with {values}, but {fault.cause}."
        return Finding("admits an illegal schedule", text + _or_the_reader(fault), session.instance, schedule)
    assert schedule is not None
    cost = _shown(session, session.cost_of(schedule))
    if fault.symptom in ("too strict", "too cheap") and (finding := _objective_at_fault(fault, schedule)):
        return finding
    if fault.symptom == "too strict":
        return _too_strict(session, schedule, fault.x)
    if fault.symptom == "unstated":
        text = f"This legal schedule, which costs {cost}, cannot be stated: {fault.cause}."
        return Finding("cuts off a schedule", text, session.instance, schedule)
    if fault.symptom == "optimum missed":
        text = f"This schedule costs {cost}, but the model has no solution as cheap. {fault.cause}"
        names = _rows_against(session, schedule)
        text = text.strip() + (f" It violates {_together(list(names))}." if names else "")
        return Finding("cuts off a schedule", text, session.instance, schedule, names)
    text = "Its cost is unbounded below."
    if fault.x is not None:
        charged = _shown(session, session.matrix.value(fault.x))
        text = f"This schedule costs {cost} at its best timing, but the model charges {charged}."
        text += _or_the_reader(fault)
    return Finding("prices a schedule wrongly", text, session.instance, schedule)


def _shown(session: Session, cost: float) -> str:
    return f"{cost / session.instance.cost_scale:.6f}".rstrip("0").rstrip(".")


def _listed(names: list[str], joint: str, most: int = _NAMES_SHOWN) -> str:
    return joint.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _together(names: list[str]) -> str:
    return f"{names[0]} together with {_listed(names[1:], ', ')}" if names[1:] else names[0]


def _or_the_reader(fault: Fault) -> str:
    """With no way to put a schedule in, a wrong reading of the solution looks just the same."""
    formulation = fault.session.formulation
    unsure = formulation.has("read_schedule") and not formulation.can_write(fault.session.model)
    return " Or else `read_schedule` reads that solution wrongly." if unsure else ""


def _rows_against(session: Session, schedule: Schedule) -> tuple[str, ...]:
    if not session.formulation.can_write(session.model) or session.formulation.has("price"):
        return ()
    with suppress(ScheduleFault):
        return _too_strict(session, schedule, None).constraints
    return ()


def _objective_at_fault(fault: Fault, schedule: Schedule) -> Finding | None:
    """If the jobs' times get their true cost, the terms of the schedule's own variables are wrong."""
    session, x, instance = fault.session, fault.x, fault.session.instance
    cost = problem_of(instance).check(instance, schedule)
    of_times = [cost.figures.get(name) for name in ("earliness_cost", "tardiness_cost")]
    if x is None or None in of_times or not session.formulation.follows_convention(session.model):
        return None
    matrix, families = session.matrix, np.array(families_of(session.compiled.variables))
    is_chosen = np.isin(families, families[~np.isnan(session.stated(schedule, with_hook=False)[0])])
    timing = sum(filter(None, of_times)) * instance.cost_scale
    if abs(matrix.value(x * ~is_chosen) - timing) > tolerance(timing):
        return None
    name, charged = session.compiled.objective.name, matrix.cost * x * is_chosen
    text = (
        f"This schedule costs {_shown(session, cost.objective)}, but the model charges "
        f"{_shown(session, matrix.value(x))}. The objective `{name}` is wrong, not the rows: apart from "
        f"earliness and tardiness the schedule costs {_shown(session, cost.objective - timing)}, "
        f"but it charges {_terms(session, charged)}."
    )
    return Finding("prices a schedule wrongly", text, instance, schedule, (name,))


def _terms(session: Session, charged: np.ndarray) -> str:
    variables = session.compiled.variables
    terms = [
        f"{_shown(session, charged[k])} for {variables[k].name}" for k in np.flatnonzero(abs(charged) > 1e-6)
    ]
    return _listed(terms, ", ") or "nothing"


def _too_strict(session: Session, schedule: Schedule, x: np.ndarray | None) -> Finding:
    matrix, cost, instance = session.matrix, session.cost_of(schedule), session.instance
    values, demands = session.stated(schedule)
    demands += session.compiled.rows_of(session.formulation.link.pin_times(session.model, instance, schedule))
    if names := conflict(session, values, demands):
        text = f"This legal schedule, which costs {_shown(session, cost)}, violates {_together(names)}."
        return Finding("cuts off a schedule", text, instance, schedule, tuple(names))
    if x is None and session.formulation.has("price"):
        text = "`price` gives no columns that make up this legal schedule."
        return Finding("cuts off a schedule", text, instance, schedule, hook="price")
    names = conflict(session, values, demands + _at_most(session, cost))
    charged = _shown(session, matrix.value(x)) if x is not None else "more"
    text = f"This schedule costs {_shown(session, cost)}, but the model charges {charged}."
    text += f" At its true cost it violates {_together(names)}." if names else ""
    if x is not None:
        text += f" Or else the objective is wrong, which charges {_terms(session, matrix.cost * x)}."
    by_a_cut = any(name.startswith("the cut") for name in names)
    return Finding(
        "cuts off a schedule" if by_a_cut else "prices a schedule wrongly",
        text,
        instance,
        schedule,
        tuple(names),
    )


def _at_most(session: Session, cost: float) -> Rows:
    ceiling = np.array([cost + tolerance(cost) - session.matrix.offset])
    return Rows(sparse.csr_array([session.matrix.cost]), np.array([-np.inf]), ceiling)


def _hook_at_fault(fault: Fault, schedule: Schedule) -> Finding | None:
    session, formulation, x = fault.session, fault.session.formulation, fault.x
    if fault.stage in ("searching", "optimum") or not formulation.has_own_link:
        return None
    cost = session.cost_of(schedule)
    not_the_rows = f"is wrong, not the rows: the model has this schedule at cost {_shown(session, cost)}"
    found = Finding("has a wrong hook", "", session.instance, schedule)
    is_priced_right = x is not None and abs(session.matrix.value(x) - cost) <= tolerance(cost)
    if x is not None and is_priced_right:
        if formulation.has("read_schedule") and not _reads_as(session, x, schedule):
            text = f"`read_schedule` {not_the_rows}, but the hook reads {_reading(session, x)}."
            return replace(found, explanation=text, hook="read_schedule")
    elif not formulation.has("warm_start"):
        return None
    elif x is not None and _is_another_schedule(session, x, schedule):
        text = f"`warm_start` is wrong, not the rows: given this schedule, it sets {_reading(session, x)}."
        return replace(found, explanation=text, hook="warm_start")
    elif _has_point_for(session, schedule):
        does = "sets values that the rows forbid" if x is None else "sets values that stand for another cost"
        return replace(
            found, explanation=f"`warm_start` {not_the_rows}, but the hook {does}.", hook="warm_start"
        )
    return None


def _is_another_schedule(session: Session, x: np.ndarray, schedule: Schedule) -> bool:
    """Whether the point reads as another order, and the model charges just what that costs."""
    with suppress(ScheduleFault):
        cost = session.cost_of(read := session.schedule_at(x))
        return _jobs(read) != _jobs(schedule) and abs(session.matrix.value(x) - cost) <= tolerance(cost)
    return False


def _jobs(schedule: Schedule) -> list[str]:
    return [str(row["job"]) for row in schedule.rows]


def _reading(session: Session, x: np.ndarray) -> str:
    try:
        session.cost_of(read := session.schedule_at(x))
    except ScheduleFault as fault:
        return f"no schedule ({fault})"
    return f"the order {_listed(_jobs(read), ', ', 14)}"


def _reads_as(session: Session, x: np.ndarray, schedule: Schedule) -> bool:
    with suppress(ScheduleFault):
        return _jobs(session.schedule_at(x)) == _jobs(schedule) and session.stands_for(x, schedule)
    return False


def _has_point_for(session: Session, schedule: Schedule) -> bool:
    """Whether the model has the schedule at its true cost, at a point that the hook did not give."""
    cost, matrix = session.cost_of(schedule), session.matrix

    def is_right(x: np.ndarray | None) -> bool:
        return (
            x is not None
            and abs(matrix.value(x) - cost) <= tolerance(cost)
            and _reads_as(session, x, schedule)
        )

    if session.formulation.follows_convention(session.model):
        with suppress(ScheduleFault):
            return is_right(session.completed(*session.stated(schedule, with_hook=False))[1])
        return False
    search = matrix.with_rows(_at_most(session, cost))
    for _ in range(_POINTS_TRIED if session.instance.size <= _MOST_JOBS_SEARCHED else 0):
        x = highs.completed(search, np.full(len(matrix.cost), np.nan), session.budget)[1]
        if x is None or is_right(session.completed(session.integer_part(x))[1]):
            return x is not None
        search = search.with_rows(matrix.row_against(x))
    return False
