"""Adds, changes and removes the planner's edits. Each function returns a step's outcome, or refuses."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import count

from ...core.errors import InputError, unknown_name
from ...files.written_numbers import UNITS
from ..model.edited import hours_of
from ..model.edits import Breakdown, Edit, ExtraShift, Mark, Pin, RushOrder, Waiver, only
from ..model.plant import OVER, Status
from .changes import with_change
from .present import carried
from .scenario import Plan, Row
from .standing import Standing
from .store import digest

_LONGEST_SHIFT = 366 * UNITS["d"]

Stretch = Breakdown | ExtraShift


def key_of(edit: Edit) -> str:
    """Return the name by which a request points at an edit."""
    return digest(edit.model_dump_json().encode())[:16]


def edit_named(old: Standing, key: str) -> Edit:
    """Return an edit of the list, be it set aside."""
    for edit in (*old.scenario.edits, *(each.edit for each in old.scenario.aside)):
        if key_of(edit) == key:
            return edit
    raise InputError("That edit is no longer in the list.")


def rush_ids(standing: Standing) -> dict[str, RushOrder]:
    """Return the rush orders by their ids."""
    orders = only(RushOrder, standing.scenario.edits)
    return {
        each.order or each.id: orders[-1 - each.row]
        for each in standing.tables.model.operations
        if each.row < 0
    }


def free_rush_id(standing: Standing) -> str:
    """Return an id that no order has or has had."""
    taken = _taken_ids(standing)
    return next(name for number in count(1) if (name := f"RUSH-{number}") not in taken)


def _taken_ids(standing: Standing) -> set[str]:
    scenario = standing.scenario
    names = {*standing.tables.operations, *(row.job for row in (*scenario.past, *scenario.interrupted))}
    aside = (
        text
        for order in only(RushOrder, (each.edit for each in scenario.aside))
        for text in order.cells.values()
    )
    return {*names, *aside, *(name.rpartition("/")[0] for name in names)}


def _edited(
    old: Standing,
    step: str,
    added: Sequence[Edit] = (),
    removed: Collection[Edit] = (),
    notes: Sequence[str] = (),
    not_run: Collection[str] = (),
    close_up: Collection[str] = (),
) -> Standing:
    """The operations `not_run` have not begun, whatever the plan says."""
    scenario = old.scenario
    edits = [edit for edit in scenario.edits if edit not in removed]
    new = scenario.but(
        edits=[*edits, *(edit for edit in added if edit not in edits)],
        aside=[each for each in scenario.aside if each.edit not in removed],
        interrupted=[row for row in scenario.interrupted if row.job not in not_run],
    )
    if not not_run and (new.edits, new.aside) == (scenario.edits, scenario.aside):
        return old
    basis = [row for row in scenario.rows if row.job not in not_run]
    if new.plan:  # they keep their lines, and come first there
        again = (row._replace(changeover_start=new.now) for row in scenario.past if row.job in not_run)
        new = new.but(plan=Plan(rows=[*again, *new.plan.rows], proof=new.plan.proof))
    return with_change(old, carried(old, new, basis, close_up=close_up), step, notes)


def with_rush_order(old: Standing, cells: Mapping[str, str], replaced: Edit | None = None) -> Standing:
    """Add an order, or change one that was added."""
    order, model = (
        RushOrder(cells={t: text.strip() for t, text in cells.items() if text.strip()}),
        old.tables.model,
    )
    name = order.cells.get(title := model.titles[model.fields["id"]])
    if name in _taken_ids(old) and not (
        isinstance(replaced, RushOrder) and replaced.cells.get(title) == name
    ):
        raise InputError(
            f"There is already an order {name}. Give this one another id, such as {free_rush_id(old)}."
        )
    if any(rush is replaced and _has_begun(old, its) for its, rush in rush_ids(old).items()):
        raise InputError(
            "That order has begun, so it can no longer be changed. Mark it as not started first."
        )
    others = [edit for edit in old.scenario.edits if edit != replaced]
    row = -1 - len(only(RushOrder, others))
    added = [
        each
        for each in old.desk.tables(old.scenario.sources, [*others, order]).model.operations
        if each.row == row
    ]
    if not added or not any(run for each in added for run, _ in each.work.values()):
        raise InputError("The order takes no time. Give it a quantity or a duration above 0.")
    step = f"{'changing' if replaced else 'adding'} the rush order {added[0].order or added[0].id}"
    return _edited(old, step, [order], [replaced] if replaced else ())


def _has_begun(standing: Standing, order: str) -> bool:
    own = {each.id for each in standing.tables.model.operations if order in (each.order, each.id)}
    return any(row.job in own for row in (*standing.scenario.past, *standing.running))


def lines_named(old: Standing, line: str | None) -> list[str]:
    """Return a line that the tables have, or for None all of them."""
    lines = [each.name for each in old.tables.model.lines]
    if line is not None and line not in lines:
        raise InputError(unknown_name("line", line, lines))
    return lines if line is None else [line]


def _times_of(standing: Standing, stretch: Stretch) -> tuple[int, float]:
    return standing.clock.read(stretch.start), math.inf if stretch.end is None else standing.clock.read(
        stretch.end
    )


def with_stretch(
    old: Standing,
    kind: type[Stretch],
    line: str | None,
    start: int,
    end: int | None,
    replaced: Edit | None = None,
) -> Standing:
    """Add a breakdown or an extra shift, or change one. What has run stays as it ran."""
    scenario, clock, lines, notes = old.scenario, old.clock, lines_named(old, line), []
    if end is not None and end <= start:
        raise InputError("It must end after it begins.")
    soonest = scenario.now
    if isinstance(replaced, Stretch) and (began := clock.read(replaced.start)) < scenario.now:
        if (
            (line, start) != (replaced.line, began)
            or (end is not None and end < scenario.now)
            or is_over(old, replaced)
        ):
            raise InputError("It has begun, so only its end can change, to a time from now on.")
        soonest = began
    elif kind is Breakdown:
        # It may be reported late, as long as it only delays what is still running.
        ran = [row.end for row in (*scenario.past, *scenario.interrupted) if row.line in lines]
        ran += [row.start + UNITS["min"] for row in old.running if row.line in lines]
        soonest = min(max(ran, default=0), scenario.now)
    if end is not None and end <= soonest:
        raise InputError("That time has passed. If work fell behind then, mark how far its orders have got.")
    if start < soonest:
        start = soonest
        notes.append(f"It counts from {clock.text(start)}, since the past stays as it is.")
    written = {
        "line": line,
        "start": clock.written(start),
        "end": None if end is None else clock.written(end),
    }
    added: list[Edit] = [
        _extra_shift(old, written, replaced) if kind is ExtraShift else Breakdown.model_validate(written)
    ]
    if end is None:
        added += _progress_of_the_stopped(old, lines, start)
    step = f"{'changing' if replaced else 'adding'} {'a breakdown' if kind is Breakdown else 'a shift'}"
    marked = {mark.order for mark in only(Mark, added)}
    removed = [
        edit
        for edit in scenario.edits
        if edit == replaced or (isinstance(edit, Mark) and edit.order in marked)
    ]
    return _edited(old, step, added, removed, notes)


def _extra_shift(old: Standing, written: Mapping[str, str | None], replaced: Edit | None) -> ExtraShift:
    if written["end"] is None:
        raise InputError("Say when the shift ends.")
    shift, model = ExtraShift.model_validate(written), old.model()
    lines, (start, end) = (
        [each for each in model.lines if shift.line in (None, each.name)],
        _times_of(old, shift),
    )
    if not any(line.hours.shifts for line in lines):
        raise InputError(
            f"There are no shifts, so {shift.line or 'each line'} already works round the clock."
        )
    if end - start > _LONGEST_SHIFT:
        raise InputError("An extra shift lasts a year at most. Change the plant's shifts instead.")
    others = [edit for edit in model.edits if edit != replaced]
    without, with_it = (
        sum(hours_of(line, model.but(edits=edits)).worked(old.clock, start, int(end)) for line in lines)
        for edits in (others, [*others, shift])
    )
    if with_it == without and shift not in others:
        raise InputError(
            f"That adds no working time: {shift.line or 'each line'} already works then, or is down."
        )
    return shift


def _progress_of_the_stopped(old: Standing, lines: list[str], stop: int) -> list[Mark]:
    """What a line runs when it goes down until further notice leaves the plan. A mark keeps its progress."""
    model, marks = old.model(), []
    for row in (row for row in old.running if row.line in lines and row.end > stop):
        hours = hours_of(next(line for line in model.lines if line.name == row.line), model)
        left = hours.worked(old.clock, min(stop, old.scenario.now), row.end)
        percent = (
            math.floor(1000 * (1 - left / max(old.tables.operations[row.job].work[row.line].run, left))) / 10
        )
        marks.append(
            Mark(order=row.job, line=row.line, start=old.clock.written(old.scenario.now), percent=percent)
        )
    return marks


def _row_of(old: Standing, order: str) -> Row | None:
    if order not in old.tables.operations:
        raise InputError(f"The tables have no order {order}.")
    return next((row for row in (*old.scenario.rows, *old.scenario.interrupted) if row.job == order), None)


def with_mark(old: Standing, order: str, percent: float | None, line: str | None = None) -> Standing:
    """Say that an operation has just started, is partly done or done, or with None has not started."""
    row, operations, now = _row_of(old, order), old.tables.operations, old.scenario.now
    if (status := (operation := operations[order]).status) in OVER or (
        percent is None and status is Status.STARTED
    ):
        raise InputError(
            f"The tables say that {order} is {status and status.value}. Change that in the next export."
        )
    marks = only(Mark, old.scenario.edits)
    if percent is None:
        again = _and_all_after(old, order)
        ran = again & {each.job for each in (*old.scenario.past, *old.running, *old.scenario.interrupted)}
        notes = [f"So {', '.join(sorted(ran - {order}))} cannot have started either."] * bool(ran - {order})
        removed = [mark for mark in marks if mark.order in again]
        return _edited(
            old, f"marking {order} as not started", (), removed, notes, ran | {m.order for m in removed}
        )
    if (line := line or (row.line if row else next(iter(operation.work)))) not in operation.work:
        raise InputError(f"{order} cannot run on {line}.")
    at = old.clock.written(now)
    added = [Mark(order=order, line=line, start=at, percent=percent)]
    added += (
        Mark(order=each.job, line=each.line, start=at, percent=100)
        for each in _open_before(old, order, percent)
    )
    notes = [f"So {', '.join(mark.order for mark in added[1:])} must be done too."] * bool(added[1:])
    names = {mark.order for mark in added}
    rivals = [
        each.job for each in old.running if each.line == line and each.job not in names and percent < 100
    ]
    if rivals and not any(each.unlimited for each in old.tables.model.lines if each.name == line):
        notes.append(f"{rivals[0]} was to run on {line} now, and comes later. If it is done, mark it so.")
    how = "done" if percent == 100 else f"{percent:g}% done" if percent else "started"
    removed = [mark for mark in marks if mark.order in names]
    lines = {line, row.line} if row else {line}
    return _edited(old, f"marking {order} as {how}", added, removed, notes, [order] * (not percent), lines)


def _and_all_after(old: Standing, order: str) -> set[str]:
    found, operations = {order}, old.tables.model.operations
    while more := {
        each.id
        for each in operations
        if each.id not in found and each.status not in (*OVER, Status.STARTED)
        if any(link.earlier in found for link in each.links)
    }:
        found |= more
    return found


def _open_before(old: Standing, order: str, percent: float) -> list[Row]:
    """Return the rows of the same order's operations that must be over for this one to have got so far."""
    operations, planned = (
        old.tables.operations,
        {row.job: row for row in old.scenario.plan.rows} if old.scenario.plan else {},
    )
    names = [link.earlier for link in operations[order].links if link.percent == 100 or percent == 100]
    for name in names:  # the list grows
        names += [link.earlier for link in operations[name].links if link.earlier not in names]
    return [
        planned[name]
        for name in names
        if name in planned and operations[name].order == operations[order].order
    ]


def with_waiver(old: Standing, waiver: Waiver) -> Standing:
    """Let one of the tables' hard rules go."""
    _row_of(old, waiver.order)
    return _edited(old, f"letting the {waiver.rule} of {waiver.order} go", [waiver])


def is_over(standing: Standing, edit: Edit) -> bool:
    """Say whether an edit can leave the list with no effect on the plan."""
    if isinstance(edit, Pin):
        return standing.why_idle(edit) is not None
    if isinstance(edit, Stretch):
        begun = (
            row.changeover_start
            for row in (standing.scenario.plan.rows if standing.scenario.plan else ())
            if edit.line in (None, row.line)
        )
        return _times_of(standing, edit)[1] <= min([standing.scenario.now, *begun])
    operations, done = standing.tables.operations, {row.job for row in standing.scenario.past}
    if isinstance(edit, RushOrder):
        row = -1 - only(RushOrder, standing.scenario.edits).index(edit)
        return all(each.id in done for each in operations.values() if each.row == row)
    if edit.order not in operations or operations[edit.order].status in OVER:
        return True
    return edit.order in done and not (isinstance(edit, Mark) and edit.percent == 100)


def without(old: Standing, edit: Edit) -> Standing:
    """Remove an edit. A breakdown or a shift that has begun ends now instead."""
    step, now = f"removing the {edit.kind}", old.scenario.now
    if edit not in old.scenario.edits or is_over(old, edit):
        return _edited(old, step, removed=[edit])
    if isinstance(edit, Pin):
        return unpinned(old, edit.order)
    if isinstance(edit, Mark):
        is_its_own = old.tables.operations[edit.order].status is not Status.STARTED
        return with_mark(old, edit.order, None) if is_its_own else _edited(old, step, removed=[edit])
    if isinstance(edit, Stretch) and (times := _times_of(old, edit))[0] < now:
        if times[1] <= now:
            raise InputError(
                "It is over, and the running order's times rest on it. It can go once that is done."
            )
        ended = edit.model_copy(update={"end": old.clock.written(now)})
        return _edited(
            old,
            f"ending the {edit.kind}",
            [ended],
            [edit],
            ["It had begun, so it ends now."],
            (),
            lines_named(old, None),
        )
    lines = lines_named(old, None) if isinstance(edit, Breakdown | RushOrder) else ()
    return _edited(old, step, removed=[edit], close_up=lines)


def tidied(old: Standing) -> Standing:
    """Remove the edits that are over or set aside."""
    over = [edit for edit in old.scenario.edits if is_over(old, edit)]
    return _edited(
        old, "clearing the edits that are over", removed=[*over, *(each.edit for each in old.scenario.aside)]
    )


def unpinned(old: Standing, order: str | None) -> Standing:
    """Free an operation, or all. Nothing moves until the next search."""
    pins, step = (
        [pin for pin in only(Pin, old.scenario.edits) if order in (None, pin.order)],
        f"unpinning {order or 'all'}",
    )
    notes = ["Unpinned. Nothing moves until you plan again."]
    if not pins or old.scenario.freeze:
        return _edited(old, step, removed=pins, notes=notes)
    return with_change(
        old, old.but(edits=[edit for edit in old.scenario.edits if edit not in pins]), step, notes
    )
