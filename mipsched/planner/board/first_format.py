"""Opens the steps that were stored as `mipsched-board/1`."""

from typing import Any

from pydantic import Field

from ...core.records import Record
from ...core.schedule import Schedule
from ...files.grids import Grid, cleaned, kept_rows
from ..model.clock import FACE_EPOCH, Clock
from ..model.edits import Breakdown, Edit, ExtraShift, Pin, RushOrder
from ..model.plant import EarlierPlan
from ..reading.replanning import earlier_plan
from .plans import rows_of
from .present import carried, cells_in, rows_in
from .scenario import Plan, Proof, Scenario, Sources, Upload
from .standing import Desk, Standing

_LEAST_DATE = 10**9
"""The face of a day in 2001."""
_Sheets = dict[str, list[list[str]]]
"""A plan's sheets by their names, as text. Other times are `Clock.face`s."""


class _Pin(Record):
    line: str
    start: int


class _Stretch(Record):
    line: str | None = None
    start: int
    end: int


class _Plan(Record):
    rows: list[tuple[str, str, int, int]]
    """Job, line, start and end, in the instance's ticks."""
    bound: float | None = None
    bound_pins: dict[str, _Pin] = Field(default={})


class _Replan(Record):
    previous: _Sheets
    now: int
    freeze: int


class FirstScenario(Record):
    step: str = ""
    files: list[Upload] = Field(default=[])
    choices: dict[str, Any] = Field(default={})
    orders: list[dict[str, str]] = Field(default=[])
    downtime: list[_Stretch] = Field(default=[])
    shifts: list[_Stretch] = Field(default=[])
    pins: dict[str, _Pin] = Field(default={})
    replan: _Replan | None = None
    earlier: _Sheets | None = None
    """The last plan of the files before these."""
    plan: _Plan | None = None


def migrated(desk: Desk, old: FirstScenario) -> Standing:
    """Return a stored step as it is today. Its now is held until the planner says otherwise."""
    first = _migrated(desk, old, old.choices)
    if old.plan and first.is_read and not (first.plan and not first.plan.misses):
        second = _migrated(desk, old, {**old.choices, "rounding": "up"})  # as all durations then were
        if second.plan and not second.plan.misses:
            return second
        if first.scenario.plan:
            return carried(first, first.scenario, first.scenario.basis, is_followed=False)
    return first


def _migrated(desk: Desk, old: FirstScenario, choices: dict[str, Any]) -> Standing:
    edits: list[Edit] = [RushOrder(cells=cells) for cells in old.orders]
    bare = Standing(
        desk, Scenario(step=old.step, sources=Sources(files=old.files, choices=choices), edits=edits)
    )
    is_dated = bare.clock.start is not None if bare.is_read else "start" in choices or _holds_dates(old)

    def written(face: int) -> str:
        return Clock("s", start=FACE_EPOCH if is_dated else None).written(face)

    def pins_in(pins: dict[str, _Pin]) -> list[Pin]:
        return [Pin(order=order, line=pin.line, start=written(pin.start)) for order, pin in pins.items()]

    for kind, stretches in ((Breakdown, old.downtime), (ExtraShift, old.shifts)):
        edits += (
            kind(line=each.line, start=written(each.start), end=written(each.end)) for each in stretches
        )
    standing = bare.but(edits=[*edits, *pins_in(old.pins)])
    if not bare.is_read:
        return standing
    if old.replan:
        standing = standing.but(now=max(bare.clock.ticks_of(old.replan.now), 0), freeze=old.replan.freeze)
    if sheets := old.replan.previous if old.replan else old.earlier:
        earlier = _plan_in(sheets, bare)
        rows, cells = rows_in(earlier), cells_in(earlier, bare.tables.model)
        if old.replan:
            standing = carried(bare, standing.scenario.but(cells=cells), rows, is_followed=False)
        elif old.plan is None:
            standing = standing.but(cells=cells, before_export=rows)
    if old.plan is None or (floor := standing.floor) is None:
        return standing
    known = (row for row in old.plan.rows if row[0] in floor.instance.position)
    lone = floor.lines[0] if len(floor.lines) == 1 else None
    schedule = Schedule(
        [
            {"job": j, "machine": lone or m, "start": a, "end": b}
            for j, m, a, b in known
            if lone or m in floor.lines
        ]
    )
    proof = None if old.plan.bound is None else Proof(bound=old.plan.bound, pins=pins_in(old.plan.bound_pins))
    return standing.but(plan=Plan(rows=rows_of(floor, standing.ticks, schedule, {}), proof=proof))


def _holds_dates(old: FirstScenario) -> bool:
    """With no calendar a face counts from time 0, and so is far less than any date's."""
    starts = [each.start for each in (*old.downtime, *old.shifts)] + [pin.start for pin in old.pins.values()]
    return any(start > _LEAST_DATE for start in starts)


def _plan_in(sheets: _Sheets, standing: Standing) -> EarlierPlan:
    grids = [
        Grid(
            "the previous plan",
            kept_rows(name, enumerate(([*map(cleaned, row)] for row in rows), 1)),
            name=name,
        )
        for name, rows in sheets.items()
    ]
    return earlier_plan(grids, standing.tables.model.clock, lambda: 1)
