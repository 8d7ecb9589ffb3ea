"""Moves an operation by hand, which pins it."""

from ...core.errors import InputError, Refusal
from ...files.written_numbers import UNITS
from ..model.edits import Pin
from ..planning.moves import moved
from .changes import with_change
from .editing import lines_named
from .misses import sentence_of
from .plans import CheckedPlan, rows_of
from .present import begun_in
from .scenario import Plan
from .standing import Standing

_FURTHEST_PIN = 5 * 366 * UNITS["d"]
"""A later one is a slip of the finger, and would have the calendars spelt out that far."""
_NAMED_MISSES = 3


class BreaksRules(Refusal):
    """A move that the planner may still insist on."""


def pinned(old: Standing, order: str, line: str, wanted: int, insists: bool) -> Standing:
    """Pin an operation at the first time from `wanted` at which its line can begin it."""
    lines_named(old, line)
    plan, scenario, clock = old.plan, old.scenario, old.clock
    assert plan is not None and scenario.plan is not None
    _require_movable(old, order, line, wanted)
    others = [edit for edit in scenario.edits if not (isinstance(edit, Pin) and edit.order == order)]
    wanted = old.ticks.seconds(old.ticks.of(wanted))

    def with_pin(start: int, **changes: object) -> Standing:
        return old.but(
            edits=[*others, Pin(order=order, line=line, start=clock.written(start))],
            before_export=None,
            **changes,
        )

    draft = with_pin(max(wanted, scenario.now))
    floor = draft.floor
    assert floor is not None
    job, m, ticks = floor.instance.position[order], floor.lines.index(line), draft.ticks
    if not floor.runs[m, job]:
        raise InputError(f"{order} cannot run on {line}.")
    schedule = moved(floor, plan.schedule, draft.pins_in_ticks, job, m, ticks.of(max(wanted, scenario.now)))
    rows = rows_of(floor, ticks, schedule, begun_in(draft))
    start = next(row.start for row in rows if row.job == order)
    # A pin only narrows what is allowed, so a proof holds on, unless the pin frees a frozen order.
    new = with_pin(
        start, plan=Plan(rows=rows, proof=scenario.plan.proof if draft.unfrozen == old.unfrozen else None)
    )
    if new.scenario.edits == scenario.edits:
        return old
    assert new.plan is not None
    _require_no_further_misses(old, new, new.plan, insists)
    notes = (
        [f"It cannot start at {clock.text(wanted)}. {_why_later(new, order, wanted)}"]
        if start != wanted
        else []
    )
    return with_change(
        old, new, f"pinning {order}", [f"{order} is pinned on {line} at {clock.text(start)}.", *notes]
    )


def _require_movable(old: Standing, order: str, line: str, wanted: int) -> None:
    floor = old.floor
    assert floor is not None
    if (job := floor.instance.position.get(order)) is None:
        raise InputError(
            f"{order} is done."
            if any(r.job == order for r in old.scenario.past)
            else f"There is no order {order}."
        )
    if job in floor.book.running:
        raise InputError(f"{order} is running. If it is not, mark it as not started.")
    is_frozen = floor.book.previous is not None and job in floor.book.previous.frozen
    if (start := floor.fixed_start(job)) is not None and not is_frozen:
        raise InputError(f"The tables fix the start of {order} at {floor.clock.text(start)}.")
    if line not in old.tables.operations[order].work:
        raise InputError(f"{order} cannot run on {line}.")
    if wanted > old.scenario.now + _FURTHEST_PIN:
        raise InputError("That is more than five years from now.")


def _require_no_further_misses(old: Standing, new: Standing, plan: CheckedPlan, insists: bool) -> None:
    assert old.plan is not None
    if {row[:3] for row in old.running} != {row[:3] for row in new.running}:
        raise InputError("It would take the place of work that is running.")
    if (misses := plan.misses_beyond(old.plan.misses)) and not insists:
        more = [f"So would {len(misses) - _NAMED_MISSES} more hard rules be broken."] * (
            len(misses) > _NAMED_MISSES
        )
        raise BreaksRules(
            " ".join(["Then", *(sentence_of(new, miss) for miss in misses[:_NAMED_MISSES]), *more])
        )


def _why_later(new: Standing, order: str, wanted: int) -> str:
    plan = new.plan
    assert plan is not None
    floor, at = plan.floor, new.ticks.of(wanted)
    slot = plan.slot_of[job := floor.instance.position[order]]
    if wanted < new.scenario.now:
        return "That is in the past."
    if at < floor.jobs[job].release > floor.book.now:
        return f"It may not start before {floor.clock.text(floor.jobs[job].release)}."
    time = floor.working_time[slot.line]
    if time.before(at) == time.before(slot.start):
        return f"{floor.lines[slot.line]} does not work then."
    return f"It {plan.waits.of(job) or 'needs its changeover first'}."
