"""A plan as a planner's Gantt chart: a row for each line, dates on the axis, and a colour for each family."""

import colorsys
import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from statistics import median

from ...core.chart import COLOURS, Box, FloorChart, Strip
from ...core.result import Result
from ...core.schedule import Schedule
from ...files.written_numbers import UNITS
from ..model.book import from_tables
from ..model.clock import WEEKDAYS, Clock
from ..planning.floor import Floor, PlantFloor, Slot, floor_of
from ..planning.report import verdict

CHANGEOVER, CLOSED = "#5b6470", "#e4e6ea"
# Light enough for black labels, and none as red as the mark of a late order.
_PALETTE = (
    "#7fb2e5", "#f2c063", "#7ccba2", "#c3a3e0", "#f4a6b8", "#c2d066", "#7fd6e0", "#d2ab8a",
    "#a5aef2", "#f7e07a", "#b3e2b0", "#e79ad5",
)  # fmt: skip
_NAMED_COLOURS = {
    "white": "#fbfbf6", "yellow": "#f7e463", "orange": "#f6b26b", "red": "#f19b94", "green": "#8fd19e",
    "blue": "#8ab8ec", "black": "#9aa0a8", "purple": "#c3a3e0", "pink": "#f7bfd4", "brown": "#c9a27e",
}  # fmt: skip
_ORDERS_A_STRIP = 36
"""A typical order is then wide enough for its id, written upright."""
_MOST_ROWS = 60
_MOST_IN_LEGEND = 40
_MOST_MARKS = 14
_STEPS = (60, 600, 1800, *(hours * 3600 for hours in (1, 2, 3, 6, 12, 24, 48, 168, 336, 672)))


def family_colours(floor: Floor) -> dict[str | None, str]:
    """Return each family's colour. Families that are all called after colours get those."""
    names = sorted(filter(None, set(map(floor.family_of, range(len(floor.jobs))))))
    if all(name.lower() in _NAMED_COLOURS for name in names):
        return {None: _PALETTE[0], **{name: _NAMED_COLOURS[name.lower()] for name in names}}
    return {None: "#c9ced6", **{name: _colour(k) for k, name in enumerate(names)}}


def _colour(k: int) -> str:
    if k < len(_PALETTE):
        return _PALETTE[k]
    shade = colorsys.hls_to_rgb(
        k * 0.382 % 1, 0.66 + 0.07 * (k % 3), 0.6
    )  # the golden angle keeps hues apart
    return "#" + "".join(f"{round(255 * part):02x}" for part in shade)


def planners_chart(instance: object, schedule: Schedule) -> FloorChart | None:
    """Return the chart of a planner's tables or of a plant. Other instances have their problem's own."""
    floor = floor_of(instance)
    is_planners = from_tables(instance) or isinstance(floor, PlantFloor)
    return floor_chart(floor, schedule) if floor and is_planners and schedule.rows else None


def floor_chart(floor: Floor, schedule: Schedule) -> FloorChart:
    """Return the chart of a schedule that has rows."""
    slots, colours = floor.slots(schedule), family_colours(floor)
    every = [slot for own in slots for slot in own]
    first, last = min(slot.changeover_start for slot in every), max(slot.end for slot in every)
    typical = median(int(floor.length[slot.line, slot.job]) for slot in every)
    edges = _edges(floor.clock, first, last, typical, max(1, _MOST_ROWS // len(floor.lines)))
    boxes = [Box(m, a, b, "closed", CLOSED) for m in range(len(slots)) for a, b in floor.closed(m, edges[-1])]
    if edges[0] < 0:
        boxes += [Box(m, edges[0], 0, "closed", CLOSED) for m in range(len(slots))]
    boxes += (box for slot in every for box in _boxes(floor, slot, colours[floor.family_of(slot.job)]))
    strips = []
    for start, end in pairwise(edges):
        inside = [
            box._replace(start=max(box.start, start), end=min(box.end, end))
            for box in boxes
            if box.start < end and box.end > start
        ]
        if any(box.kind != "closed" for box in inside) or start == edges[0]:
            strips.append(Strip(start, end, list(_marks(floor.clock, start, end)), inside))
    kinds = {box.kind for box in boxes}
    legend = (
        [(name, colour) for name, colour in colours.items() if name]
        if len(colours) <= _MOST_IN_LEGEND
        else []
    )
    legend += [("changeover", CHANGEOVER)] * ("changeover" in kinds) + [("closed", CLOSED)] * (
        "closed" in kinds
    )
    return FloorChart(
        floor.lines, strips, legend + [("late", COLOURS["late"])] * any(box.late for box in boxes)
    )


def _boxes(floor: Floor, slot: Slot, colour: str) -> Iterator[Box]:
    working, text, late = floor.working_time[slot.line], floor.clock.text, floor.lateness(slot)
    begun, name = int(working.before(slot.start)), str(floor.jobs[slot.job].id)
    kind = "Cleaning" if slot.cleaned else "Changeover"
    set_up = int(working.before(slot.changeover_start))
    for a, b in working.pieces(set_up, set_up + slot.changeover):
        yield Box(
            slot.line,
            a,
            b,
            "changeover",
            CHANGEOVER,
            tip=f"{kind} for {name}: {floor.length_text(slot.changeover)}",
        )
    family = floor.family_of(slot.job)
    tip = (
        f"{name}{f' ({family})' if family else ''}: {text(slot.start)} to {text(slot.end)}"
        + ", late" * bool(late)
    )
    done = begun + int(floor.length[slot.line, slot.job])
    pieces = working.pieces(begun, done) if done <= working.horizon else [(slot.start, slot.end)]
    for a, b in pieces:
        yield Box(slot.line, a, b, "order", colour, name, tip, bool(late))


def _edges(clock: Clock, first: int, last: int, typical: float, most: int) -> list[int]:
    """Return where the strips begin and end. On a calendar, several strips are whole days each."""
    span, day = max(last - first, 1), UNITS["d"] // UNITS[clock.tick]
    count = min(most, max(1, round(span / (_ORDERS_A_STRIP * max(typical, 1)))))
    if count == 1 or clock.start is None or span / count < day / 2:
        length = math.ceil(1.01 * span / count)
        return [first + k * length for k in range(count + 1)]
    midnight = datetime.combine(clock.wall_time(first * UNITS[clock.tick]), time())
    days, edges = math.ceil(span / count / day), [clock.ticks_at(midnight)]
    while edges[-1] < last:
        edges.append(clock.ticks_at(midnight + timedelta(days=days * len(edges))))
    return edges


def _marks(clock: Clock, start: int, end: int) -> Iterator[tuple[int, str]]:
    tick = UNITS[clock.tick]
    if clock.start is None:
        power = 10 ** math.floor(math.log10(max((end - start) / _MOST_MARKS, 1)))
        step = next(k * power for k in (1, 2, 5, 10) if (end - start) / (k * power) <= _MOST_MARKS)
        yield from ((at, f"{clock.length(at):g}") for at in range(-(-start // step) * step, end, step))
        return
    seconds = (end - start) * tick
    step = next(
        (step for step in _STEPS if seconds / step <= _MOST_MARKS), seconds // _MOST_MARKS // 86_400 * 86_400
    )
    at, dated = datetime.combine(clock.wall_time(start * tick), time()), None
    while (mark := clock.ticks_at(at)) < end:
        if mark >= start:
            day = f"{WEEKDAYS[at.weekday()]} {at.day} {at:%b}"
            yield (
                mark,
                f"{at:%H:%M}" if at.date() == dated else day if at.time() == time() else f"{day} {at:%H:%M}",
            )
            dated = at.date()
        at += timedelta(seconds=step)


def title_of(instance: object, result: Result) -> str:
    """Return what a planner's chart says of its plan in one line. Other instances have no such line."""
    floor = floor_of(instance)
    return verdict(floor, result) if floor and from_tables(instance) and result.schedule else ""
