"""The model with the planner's breakdowns, extra shifts and waivers worked into it."""

from dataclasses import replace

from ...files.written_numbers import UNITS
from .calendars import Shift, WorkingHours
from .edits import Breakdown, ExtraShift, Waiver, only
from .plant import Operation, PlantModel, ProductionLine


def edited(model: PlantModel) -> PlantModel:
    """Return the model with those edits in its lines and its operations."""
    waived: set[tuple[str, str]] = {(each.order, each.rule) for each in only(Waiver, model.edits)}
    names = {name for name, _ in waived}
    return model.but(
        lines=[replace(line, hours=hours_of(line, model)) for line in model.lines],
        operations=[_without(each, waived) if each.id in names else each for each in model.operations],
    )


def hours_of(line: ProductionLine, model: PlantModel) -> WorkingHours:
    """Return when a line works, with its breakdowns and extra shifts."""
    hours, clock = line.hours, model.clock
    for edit in (*only(Breakdown, model.edits), *only(ExtraShift, model.edits)):
        if edit.line in (None, line.name):
            begin, end = clock.read(edit.start), None if edit.end is None else clock.read(edit.end)
            if isinstance(edit, Breakdown):
                hours = hours.closed(begin, end)
            elif hours.shifts and end is not None:
                days = [
                    (clock.wall_time(at), min(end - at, UNITS["d"])) for at in range(begin, end, UNITS["d"])
                ]
                extra = (
                    Shift(at.date(), at.hour * 3600 + at.minute * 60 + at.second, length)
                    for at, length in days
                )
                hours = replace(hours, shifts=[*hours.shifts, *extra])
    return hours


def _without(operation: Operation, waived: set[tuple[str, str]]) -> Operation:
    if (operation.id, "deadline") in waived:
        operation = replace(operation, deadline=None)
    if (operation.id, "fixed start") in waived:
        operation = replace(operation, fixed_start=None)
    if (operation.id, "max wait") in waived:
        operation = replace(operation, links=[link._replace(most=None) for link in operation.links])
    return operation
