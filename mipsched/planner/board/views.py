"""The board as the page gets it, in JSON. Times are `Clock.face`s, and lengths are seconds."""

import re
from contextlib import suppress
from typing import Any

from ...core import clock
from ...core.errors import InputError, MipschedError
from ...files.doubts import doubt_of
from ...files.written_numbers import UNITS
from ..model.clock import Clock
from ..model.wording import amount, listed
from ..planning.floor import Floor
from ..planning.moves import delayed
from ..planning.reasons import reasons_for_lateness
from ..planning.report import change_of, headlines
from ..writing.gantt import family_colours
from ..writing.plan_sheets import cell_text
from .board import Board
from .hints import FIELDS, parts_of
from .plans import CheckedPlan
from .scenario import Scenario

View = dict[str, Any]

_MOST_VALUES, _MOST_COLUMNS = 60, 200
_SHOWN_BEYOND = 14 * UNITS["d"]
"""Closed time is sent this far past the plan's end, so that an order can be dragged there."""


def for_planner(message: str) -> str:
    """Return a checker's message in a planner's words."""
    text = re.sub(
        r"\b([Jj])ob(s?)\b", lambda found: f"{'O' if found[1] == 'J' else 'o'}rder{found[2]}", message
    )
    return text[:1].upper() + text[1:].rstrip(".") + "."


def progress_of(board: Board) -> View | None:
    """Return how the search stands, if there is one."""
    if (search := board.search) is None:
        return None
    point, budget = search.point, search.budget
    figures = {"cost": point.objective, "bound": point.bound, "gap": point.gap}
    state = {"compiling": clock.compiling(), "stopping": budget.expired, "trial": search.is_trial}
    return {"elapsed": budget.elapsed, "limit": budget.seconds, **figures, **state}


def state_of(board: Board) -> View:
    """Return all that the page shows."""
    scenario, plan = board.scenario, board.plan()
    trial = board.plan(board.trial) if board.trial else None
    return {
        "revision": board.revision,
        "files": [file.name for file in scenario.files],
        "undo": scenario.step if board.can_undo else None,
        "problem": board.problem and for_planner(board.problem),
        "progress": progress_of(board),
        "reading": _reading(board) if scenario.files else None,
        "plan": plan and plan_view(plan),
        "can_replan": bool(plan or scenario.earlier),
        "change": _change(board.before, plan) if board.before and plan else None,
        "trial": _trial(board.trial, plan, trial) if board.trial and plan and trial else None,
    }


def live_view(board: Board) -> View | None:
    """Return the search's best plan so far."""
    if (search := board.search) is None or (best := search.best) is None:
        return None
    with suppress(MipschedError):
        plan = search.plan_from(best, None)
        return plan_view(CheckedPlan(search.floor, plan, search.scenario.pins))
    return None


def _reading(board: Board) -> View:
    tables = board.tables()
    view: View = {"choices": board.scenario.choices, "fields": FIELDS}
    view |= {"columns": [], "sheets": [], "warnings": [], "remarks": [], "error": None}
    try:
        view["sheets"] = [grid.name for grid in tables.uploaded]
        view["start"] = cell_text(tables.settings.start)
        view["columns"] = [
            {
                "title": c.title,
                "values": list(dict.fromkeys(map(cell_text, c.filled[:2000])))[:_MOST_VALUES],
                "dates": c.holds_dates,
            }
            for c in tables.columns[:_MOST_COLUMNS]
        ]
        floor = tables.floor
    except InputError as failure:
        return view | {"error": parts_of(doubt_of(failure))}
    uses = {use.title: use for use in floor.book.account.columns}
    for column in view["columns"]:
        if use := uses.get(column["title"]):
            column |= {"field": next(iter(use.fields), None), "how": use.how}
    return view | {
        "orders": len(floor.jobs),
        "lines": floor.lines,
        "has_shifts": "shifts" in tables.sheets.plant,
        "clock": {
            "calendar": floor.clock.start is not None,
            "unit": floor.clock.unit,
            "origin": floor.clock.face(0),
        },
        "now": floor.clock.face(floor.book.previous.now) if floor.book.previous else None,
        "warnings": [parts_of(doubt) for doubt in dict.fromkeys(floor.book.account.doubts)],
        "remarks": [getattr(remark, "cause", remark) for remark in floor.book.account.remarks],
    }


def plan_view(plan: CheckedPlan) -> View:
    """Return a plan's orders, lines and headlines."""
    floor, face, seconds = plan.floor, plan.floor.clock.face, plan.floor.clock.seconds
    frozen, orders = floor.book.previous.frozen if floor.book.previous else (), []
    for slot in (slot for own in plan.slots for slot in own):
        job, late, dated = floor.jobs[slot.job], floor.lateness(slot), floor.dated[slot.job]
        cost = (
            late * job.tardiness_weight
            + max(0, job.due_from - slot.end) * job.earliness_weight
            + slot.changeover_cost
        )
        held = (
            "frozen" if slot.job in frozen else "fixed" if floor.fixed_start(slot.job) is not None else None
        )
        orders.append(
            {
                "id": str(job.id),
                "line": slot.line,
                "family": floor.family_of(slot.job),
                "setup": face(slot.changeover_start) if slot.changeover else None,
                "start": face(slot.start),
                "end": face(slot.end),
                "due": face(job.due) if dated else None,
                "all_day": slot.job in floor.book.due_days,
                "late": seconds(late),
                "cost": cost / floor.instance.cost_scale,
                "held": "pinned" if str(job.id) in plan.pins else held,
            }
        )
    until = max(own[-1].end for own in plan.slots if own) + _SHOWN_BEYOND // seconds(1)
    colours, said = family_colours(floor), headlines(floor, plan.result, plan.slots)
    said["proof"] += " That is with your pins." * plan.holds_for_pins
    return {
        "lines": [
            {"name": name, "closed": [[face(a), face(b)] for a, b in floor.closed(m, until)]}
            for m, name in enumerate(floor.lines)
        ],
        "orders": orders,
        "colours": [[family, colour] for family, colour in colours.items()],
        "headlines": list(said.items()),
        "cost": plan.result.objective,
        "gap": plan.result.gap,
    }


def details_of(plan: CheckedPlan, order: str) -> View:
    """Return what there is to know of one order."""
    floor, job = plan.floor, plan.floor.instance.position.get(order)
    found = [(own, k) for own in plan.slots for k, slot in enumerate(own) if slot.job == job]
    if job is None or not found:
        raise InputError(f"There is no order {order} in this plan.")
    (own, k), data, text, length = found[0], floor.jobs[job], floor.clock.text, floor.length_text
    slot, scale, day = own[k], floor.instance.cost_scale, floor.book.due_days.get(job)
    late, early, deadline = (
        floor.lateness(slot),
        max(0, data.due_from - slot.end),
        getattr(data, "deadline", None),
    )
    costs = {
        "late": late * data.tardiness_weight,
        "early": early * data.earliness_weight,
        "changeover": slot.changeover_cost,
    }
    facts = {
        "Runs": f"{text(slot.start)} to {text(slot.end)}",
        "Takes": length(int(floor.length[slot.line, job]))
        + f", after a changeover of {length(slot.changeover)}" * bool(slot.changeover),
        "Due": (f"{day:%a %Y-%m-%d}" if day else text(data.due)) if floor.dated[job] else "no date",
        "Late by": late and length(late),
        "Not before": data.release > 0 and text(data.release),
        "Deadline": deadline is not None and text(deadline),
        "Cost": ", ".join(f"{amount(value / scale)} {name}" for name, value in costs.items() if value) or "0",
        "Change": change_of(floor, slot),
    }
    why = (
        f"It is pinned at {text(slot.start)}."
        if order in plan.pins
        else reasons_for_lateness(floor, plan.schedule, plan.slots).get(job)
    )
    facts |= {title: cell_text(cells[job]) for title, cells in floor.book.carried if title not in facts}
    return {
        "facts": [[name, value] for name, value in facts.items() if value],
        "why": why if late else None,
        "lines": [name for m, name in enumerate(floor.lines) if floor.runs[m, job]],
    }


def _length(floor: Floor, seconds: int) -> str:
    return (
        Clock("s").length_text(seconds)
        if floor.book.named_unit
        else floor.length_text(seconds // floor.clock.seconds(1))
    )


def _change(before: CheckedPlan, after: CheckedPlan) -> View:
    old, new = before.outcome, after.outcome
    newly_late = [order for order in new.lateness if order not in old.lateness]
    return {
        "cost": new.cost - old.cost,
        "late": len(new.lateness) - len(old.lateness),
        "newly_late": listed(newly_late),
    }


def _trial(scenario: Scenario, before: CheckedPlan, after: CheckedPlan) -> View:
    floor, known, promise = after.floor, before.floor.instance.position, None
    for slot in (slot for own in after.slots for slot in own if str(floor.jobs[slot.job].id) not in known):
        order, late = floor.jobs[slot.job].id, floor.lateness(slot)
        when = f"{floor.length_text(late)} after it is due" if late else "on time"
        promise = {
            "order": str(order),
            "text": f"Order {order} can be promised for {floor.clock.text(slot.end)}, {when}. "
            f"It runs on {floor.lines[slot.line]}.",
        }
    sides = {"pays": delayed(before.outcome, after.outcome), "gains": delayed(after.outcome, before.outcome)}
    return {
        "step": scenario.step,
        "plan": plan_view(after),
        "change": _change(before, after),
        "promise": promise,
        **{
            name: [[order, _length(floor, lost)] for order, lost in side.items() if order in known]
            for name, side in sides.items()
        },
    }
