"""A plan as the page draws it. Times are `Clock.face`s, and lengths are seconds."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import chain
from typing import Any

from ...core.result import Result
from ...files.written_numbers import UNITS
from ...lines.check import Use
from ..model.clock import Clock
from ..model.edited import hours_of
from ..model.edits import Breakdown, Mark, only
from ..model.plant import Operation, Status
from ..model.wording import amount
from ..planning.report import headlines, loads_by_day
from ..writing.gantt import family_colours
from .misses import misses_of
from .plans import CheckedPlan
from .scenario import Row
from .standing import Standing

View = dict[str, Any]
Faces = Callable[[int], int]

_SHOWN_BEYOND = 2 * UNITS["week"]
"""Closed time is sent this far past the plan's end, so that an order can be dragged there."""
_OFFSET_STEP = 900
"""Clocks change at a full quarter of an hour, counted from a time 0 that is one too."""


def faces_on(clock: Clock) -> Faces:
    """Return `clock.face` for a clock in seconds, made quick enough for ten thousand times."""
    if clock.zone is None:
        first = clock.face(0)
        return lambda seconds: first + seconds
    lead = clock.face(0) % _OFFSET_STEP
    offset = cache(lambda step: clock.face(at := step * _OFFSET_STEP - lead) - at)
    return lambda seconds: seconds + offset((seconds + lead) // _OFFSET_STEP)


def result_of(standing: Standing) -> Result:
    """Return the plan as a result. One that breaks rules has no cost that could be compared."""
    plan, stored, bound = standing.plan, standing.scenario.plan, standing.bound
    assert plan is not None and stored is not None
    rows, notes = plan.schedule.rows, list(plan.floor.book.left_out)
    if plan.misses:
        return Result("infeasible" if stored.is_hopeless else "unknown", None, None, 0.0, rows, notes=notes)
    if bound is not None and stored.proof and stored.proof.pins:
        notes.insert(0, "The proof is for the plans that keep the pinned orders.")
    if not plan.cost or (bound is not None and (plan.cost - bound) * plan.floor.instance.cost_scale < 0.5):
        return Result("optimal", plan.cost, plan.cost, 0.0, rows, notes=notes)
    return Result("feasible", plan.cost, bound, 0.0, rows, notes=notes)


def _proof(standing: Standing, result: Result) -> str:
    stored, cost = standing.scenario.plan, amount(result.objective or 0)
    assert stored is not None
    if result.objective is None:
        if stored.is_hopeless:
            return "It is proved that no plan keeps every hard rule. This is the nearest that was found."
        return "A plan that keeps every hard rule may exist. Plan again to look for one."
    pins = " with your pins" * bool(result.objective and stored.proof and stored.proof.pins)
    if result.status == "optimal":
        return f"It costs {cost}, and it is proved that no plan{pins} costs less."
    if result.bound is not None:
        saving = f"{amount(result.objective - result.bound)} ({result.gap:.1%})"
        return f"It costs {cost}, and it is proved that no plan{pins} saves more than {saving}."
    if stored.proved_earlier:
        at, most = stored.proved_earlier
        proved = f"saves more than {amount(most)}" if most else "costs less"
        return f"It costs {cost} from now. At {standing.clock.text(at)} it was proved that no plan {proved}."
    return f"It costs {cost}. Plan again to learn how much a better plan could save."


def _bar(row: Row, operation: Operation | None, line: int, face: Faces) -> View:
    due = operation and operation.due
    return {
        "id": row.job,
        "order": (operation.order if operation and operation.number else None)
        or (row.job if operation else row.job.rpartition("/")[0] or row.job),
        "line": line,
        "setup": face(row.changeover_start) if row.changeover else None,
        "setup_time": row.changeover,
        "cleaned": row.cleaned,
        "start": face(row.start),
        "end": face(row.end),
        "due": face(due.last) if due else None,
        "all_day": bool(due and due.day),
        "late": max(row.end + operation.tail - due.last, 0) if operation and due else 0,
    }


def _open_bars(standing: Standing, plan: CheckedPlan, face: Faces) -> list[View]:
    floor, scenario, bars = plan.floor, standing.scenario, []
    plant, book, visits = floor.instance, floor.book, plan.inspection.visits
    frozen, missed = book.previous.frozen if book.previous else (), {miss.jobs[0] for miss in plan.misses}
    for row in scenario.plan.rows if scenario.plan else ():
        operation, visit = book.operations[j := plant.position[row.job]], visits[j]
        bar = _bar(row, operation, plant.line_position[row.line], face)
        held = "frozen" if j in frozen else None if visit.job.start is None else "fixed"
        bar["family"], bar["held"] = floor.family_of(j), "pinned" if j in plan.pins else held
        bar["cost"] = (visit.job.penalty(visit.end) + visit.setup_cost) / plant.cost_scale
        bar["lines"] = [plant.line_position[line] for line in operation.work]
        if visit.setup_time and plant.is_coupled and visit.setup_end < visit.start:
            bar["setup_end"] = face(standing.ticks.seconds(visit.setup_end))
        if operation.links:
            bar["after"] = [link.earlier for link in operation.links]
        if operation.deadline is not None and standing.tables.operations[row.job].deadline is not None:
            bar["deadline"] = face(operation.deadline)
        flags = {"running": j in book.running, "miss": row.job in missed, "rush": operation.row < 0}
        bars.append(bar | {name: True for name, is_so in flags.items() if is_so})
    return bars


def _past_bars(standing: Standing, lines: dict[str, int], face: Faces) -> list[View]:
    scenario, operations = standing.scenario, standing.tables.operations
    marked, bars = {mark.order for mark in only(Mark, scenario.edits) if mark.percent == 100}, []
    for rows, is_done in ((scenario.past, True), (scenario.interrupted, False)):
        for row in (row for row in rows if row.line in lines):
            operation = operations.get(row.job)
            bar = _bar(row, operation, lines[row.line], face) | {"done": is_done}
            is_sure = row.job in marked or operation is None or operation.status is Status.DONE
            bars.append(bar | {"presumed": is_done and not is_sure} | ({} if is_done else {"late": 0}))
    return bars


def _gaps(windows: Iterable[tuple[int, int]], begin: int, end: int, face: Faces) -> list[list[int]]:
    edges = [begin, *chain(*windows), end]
    return [[face(a), face(b)] for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def _lines(standing: Standing, face: Faces) -> list[View]:
    scenario, clock = standing.scenario, standing.clock
    model = standing.tables.model.but(edits=scenario.edits)
    rows = [*scenario.rows, *scenario.interrupted]
    begin, end = (
        min([scenario.now, *(row.changeover_start for row in rows)]),
        max([scenario.now, *(row.end for row in rows)]),
    )
    begin, end = (begin - UNITS["d"] if clock.start else 0), end + _SHOWN_BEYOND
    closed: dict[object, list[list[int]]] = {}
    views = []
    for line in model.lines:
        hours = hours_of(line, model)
        first = max(line.available, begin) if line.available else begin
        if (key := (tuple(hours.shifts), tuple(hours.breaks), tuple(hours.downtime), first)) not in closed:
            closed[key] = _gaps(hours.windows(clock, first, end), begin, end, face)
        down = [
            [face(clock.read(each.start)), face(end if each.end is None else clock.read(each.end))]
            for each in only(Breakdown, scenario.edits)
            if each.line in (None, line.name)
        ]
        views.append({"name": line.name, "closed": closed[key], "down": down, "outside": line.unlimited})
    return views


def _resources(standing: Standing, plan: CheckedPlan, face: Faces) -> list[View]:
    """A use is a start, an end, an amount, an operation, and whether it is for that one's changeover."""
    plant, seconds, inspection = plan.floor.instance, standing.ticks.seconds, plan.inspection
    last = max(visit.end for visit in inspection.visits.values()) + standing.ticks.of(_SHOWN_BEYOND)

    def spans(uses: list[Use]) -> list[list[object]]:
        return [
            [face(seconds(a)), face(seconds(b)), n, visit.job.id, b <= visit.start] for a, b, n, visit in uses
        ]

    crews = (
        {
            "name": name,
            "kind": "crew",
            "sizes": [
                [face(seconds(at)), size]
                for at, size in zip(times[times <= last].tolist(), sizes.tolist(), strict=False)
            ],
            "uses": spans(inspection.crew_uses[name]),
        }
        for name, (times, sizes) in plant.staffing.items()
    )
    tools = (
        {
            "name": tool.id,
            "kind": "tool",
            "sizes": [[face(seconds(0)), tool.copies]],
            "uses": spans(inspection.tool_uses[tool.id]),
        }
        for tool in plant.tools
    )
    return [*crews, *tools]


def plan_view(standing: Standing) -> View | None:
    """Return the plan with its past, its lines and its headlines, if there is one."""
    plan, scenario = standing.plan, standing.scenario
    if scenario.plan is None or not standing.is_read or (plan is None and standing.floor):
        return None
    face = faces_on(standing.clock)
    lines = _lines(standing, face)
    past = _past_bars(standing, {line["name"]: m for m, line in enumerate(lines)}, face)
    gone = {row.job for row in scenario.rows} | {
        mark.order for mark in only(Mark, scenario.edits) if mark.percent == 100
    }
    left_out = [each.id for each in standing.tables.model.operations if each.work and each.id not in gone]
    view: View = {
        "lines": lines,
        "past": past,
        "left_out": left_out,
        "is_listed": "lines" in standing.tables.sheets.plant,
    }
    if plan is None:
        nothing: View = dict.fromkeys(("orders", "colours", "headlines", "resources", "misses"), ())
        proof = "No order can run." if left_out else "All work is done. Open the next export to go on."
        return view | nothing | {"cost": 0, "gap": None, "changeovers": [0, 0], "proof": proof}
    floor, result = plan.floor, result_of(standing)
    changeovers = [slot.changeover for own in plan.slots for slot in own if slot.changeover]
    return view | {
        "orders": _open_bars(standing, plan, face),
        "resources": _resources(standing, plan, face),
        "misses": misses_of(standing),
        "is_hopeless": scenario.plan.is_hopeless,
        "changeovers": [len(changeovers), floor.clock.seconds(sum(changeovers))],
        "proof": _proof(standing, result),
        "colours": [[family, colour] for family, colour in family_colours(floor).items()],
        "headlines": list(headlines(floor, result, plan.slots).items()),
        "cost": plan.cost,
        "gap": result.gap,
    }


def load_view(plan: CheckedPlan) -> list[View]:
    """Return each line's working time on each day from now, and how much of it is taken."""
    seconds = plan.floor.clock.seconds
    return [
        {"day": str(load.day), "line": load.line}
        | {name: seconds(getattr(load, name)) for name in load._fields[2:]}
        for load in loads_by_day(plan.floor, plan.slots)
    ]
