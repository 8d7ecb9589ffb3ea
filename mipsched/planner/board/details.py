"""What there is to know of one operation: its times, its costs, and what it waits for."""

from typing import Any

from ...core.errors import InputError
from ..model.edits import Mark, only
from ..model.plant import OVER, Status
from ..model.wording import amount
from ..planning.reasons import reason_for_lateness
from .plans import CheckedPlan
from .scenario import Row
from .standing import Standing

View = dict[str, Any]


def details_of(standing: Standing, order: str) -> View:
    """Return the facts of an operation, be it planned, done or left out."""
    plan, operation = standing.plan, standing.tables.operations.get(order)
    row = next((row for row in standing.scenario.past if row.job == order), None)
    view: View = {"why": None, "waits": None, "lines": list(operation.work) if operation else []}
    if plan and order in plan.floor.instance.position:
        facts = _planned(standing, plan, order, view)
    elif row:
        facts = _done(standing, row)
    elif operation and operation.status not in OVER:
        facts = {"Left out": "It waits for a line that is down until further notice."}
    else:
        raise InputError(f"There is no order {order} in this plan.")
    mark = next((mark for mark in only(Mark, standing.scenario.edits) if mark.order == order), None)
    if mark and mark.percent < 100:
        how = f"{mark.percent:g}% done" if mark.percent else "started"
        facts["You marked it"] = f"{how} at {standing.clock.text(standing.clock.read(mark.start))}"
    own = [[name, value] for name, value in facts.items() if value]
    cells = [[title, text] for title, text in standing.cells_of(order).items() if title not in facts]
    can_mark = operation is not None and operation.status not in OVER
    return view | {"facts": [*own, *cells], "own_facts": len(own), "can_mark": can_mark}


def _done(standing: Standing, row: Row) -> View:
    operation, text = standing.tables.operations.get(row.job), standing.clock.text
    if operation is None:
        source = "The last export no longer has it."
    elif operation.status is Status.DONE:
        source = "The tables say so."
    elif any(mark.order == row.job and mark.percent == 100 for mark in only(Mark, standing.scenario.edits)):
        source = "You marked it so."
    else:
        source = "By the plan. Nobody has confirmed it."
    return {"Done": source, "Ran": row.start < row.end and f"{text(row.start)} to {text(row.end)}"}


def _planned(standing: Standing, plan: CheckedPlan, order: str, view: View) -> View:
    floor = plan.floor
    job, text, length = floor.instance.position[order], floor.clock.text, floor.length_text
    slot, data, operation = plan.slot_of[job], floor.instance.jobs[job], standing.tables.operations[order]
    late, cause = floor.lateness(slot), plan.waits.causes[job]
    if job in plan.pins:
        view["why"] = f"It is pinned at {text(plan.pins[job][1])}." if late else None
    elif late and cause is None and not floor.is_coupled and slot.changeover_start > floor.book.now:
        view["why"] = "Nothing holds it there: its line stands idle before it. Plan again, or move it."
    else:
        view["why"] = reason_for_lateness(floor, plan.waits, plan.slots, slot) if late else None
        if cause and cause.kind != "fixed start" and (wait := plan.waits.of(job)):
            other = None if cause.job is None else str(floor.jobs[cause.job].id)
            view["waits"] = {"text": f"It {wait}.", "kind": cause.kind, "name": cause.name, "order": other}
    costs = {
        "late": late * data.tardiness_weight,
        "early": max(0, data.due_from - slot.end) * data.earliness_weight,
        "changeover": slot.changeover_cost,
    }
    before = f", after a {'cleaning' if slot.cleaned else 'changeover'} of {length(slot.changeover)}"
    day, scale = floor.book.due_days.get(job), floor.instance.cost_scale
    return {
        "Runs": f"{text(slot.start)} to {text(slot.end)}",
        "Takes": length(int(floor.length[slot.line, job])) + before * bool(slot.changeover),
        "Due": floor.dated[job].item()
        and (f"{day:%a %Y-%m-%d}" if day else text(data.due + floor.tail(job))),
        "Late by": late and length(late),
        "Not before": operation.release > standing.scenario.now and standing.clock.text(operation.release),
        "Deadline": operation.deadline is not None
        and data.deadline is not None
        and standing.clock.text(operation.deadline),
        "Needs": ", ".join([*(f"{size} of {crew}" for crew, size in data.crew.items()), *data.tools]),
        "Cost": ", ".join(f"{amount(value / scale)} {name}" for name, value in costs.items() if value) or "0",
    }
