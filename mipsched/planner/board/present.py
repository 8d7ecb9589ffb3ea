"""Carries the past and the plan over to another present: a later time, other edits, or other tables."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import datetime
from fractions import Fraction

from ...core.budget import Budget
from ...core.errors import MipschedError
from ...core.schedule import Schedule
from ...files.json_files import instance_to_json
from ...files.written_numbers import UNITS
from ..model.book import Placement
from ..model.clock import Clock
from ..model.edits import Mark, only
from ..model.plant import OVER, EarlierPlan, PlantModel, Status
from ..planning.carry_over import brought_up_to_date
from ..planning.floor import PlantFloor
from ..planning.moves import made_room
from ..writing.plan_sheets import cell_text
from .plans import CheckedPlan, rows_of, schedule_of
from .scenario import Plan, Proof, Row, Scenario
from .standing import Standing

_REPAIR_SECONDS = 1.0
"""For finding places that keep every rule, where merely making room does not. The planner waits."""
_PAST_KEPT = 2 * UNITS["week"]
"""For so long a done order stays on the chart once the exports no longer have it."""


def time_on(clock: Clock, timestamp: float) -> int:
    """Return the minute that the plant's clock shows at a time of the computer's."""
    shown = datetime.fromtimestamp(timestamp, clock.zone).replace(tzinfo=None, second=0, microsecond=0)
    return clock.seconds_at(shown)


def rows_in(plan: EarlierPlan) -> list[Row]:
    """Return a plan that was read from sheets. Its done orders stand before all others."""
    first = min((row.start or 0 for row in plan.rows), default=0)
    return [
        Row(
            row.job,
            row.line or "",
            start := first if row.start is None else row.start,
            start if row.end is None else row.end,
            start if row.changeover_start is None else row.changeover_start,
            row.changeover or 0,
            row.cleaned,
            row.since_cleaning,
        )
        for row in (*plan.done, *plan.rows)
    ]


def cells_in(plan: EarlierPlan, model: PlantModel) -> dict[str, dict[str, str]]:
    """Return what such a plan says of its orders, under the titles of the orders' columns."""
    ours = {model.fields.get("id"): "job", model.fields.get("family"): "family"}
    return {
        row.job: {
            title: text
            for k, title in enumerate(model.titles)
            if (text := cell_text(row.cells.get(ours.get(k, title), row.cells.get(f"order's {title}"))))
        }
        for row in (*plan.done, *plan.rows)
    }


def at_time(old: Standing, now: int, **changes: object) -> Standing:
    """Return how things stand at another time, if the plan is followed until then."""
    new = carried(old, old.scenario.but(now=now, **changes))
    return new.relabelled(plan=_with_the_proof_left(old, new))


def set_to(old: Standing, now: int, **changes: object) -> Standing:
    """As `at_time`, on the planner's word. An export that was ahead of now is taken to be of then."""
    scenario = old.scenario
    if (rows := scenario.before_export) is not None and now > scenario.now:
        again = scenario.but(now=now, past=[], plan=scenario.plan and Plan(rows=rows), **changes)
        return carried(old, again, rows, is_followed=False)
    return old if scenario == scenario.but(now=now, **changes) else at_time(old, now, **changes)


def caught_up(other: Standing, truth: Standing) -> Standing:
    """Return a standing of some time ago at the present of `truth`, with the work that this has had since."""
    then, now = other.scenario.now, truth.scenario.now
    if not (
        other.is_read and truth.is_read and other.scenario.follows_clock and truth.scenario.follows_clock
    ):
        return other
    shift = other.clock.read(truth.clock.written(0))
    if (now := now + shift) <= then:
        return other
    since = [
        row.later_by(shift)
        for row in truth.scenario.rows
        if row.start < now - shift and row.end > then - shift
    ]
    own = [row for row in other.scenario.rows if row.start < now and row.end > then]
    if not truth.scenario.plan or {row[:4] for row in since} == {row[:4] for row in own}:
        return at_time(other, now)
    ran = {row.job for row in since}
    basis = [*(row for row in other.scenario.rows if row.job not in ran and row not in own), *since]
    cells = {job: truth.cells_of(job) for job in ran} | other.scenario.cells
    interrupted = [row for row in other.scenario.interrupted if row[:3] not in {each[:3] for each in since}]
    return carried(other, other.scenario.but(now=now, cells=cells, interrupted=interrupted), basis)


def carried(
    old: Standing,
    new: Scenario,
    basis: Sequence[Row] | None = None,
    is_followed: bool = True,
    close_up: Collection[str] = (),
) -> Standing:
    """Return `new`, which still has the past and the plan of `old`, with those that follow from them.

    The `basis` says what has run, by default as planned. Work moves up on the lines `close_up`.
    """
    basis, known = (
        new.rows if basis is None else list(basis),
        old.desk.tables(new.sources, new.edits).operations,
    )
    cells = {
        row.job: new.cells.get(row.job) or old.cells_of(row.job) for row in basis if row.job not in known
    }
    draft = Standing(old.desk, new.but(basis=basis, is_followed=is_followed, cells=cells, before_export=None))
    past, floor = _done(draft), draft.floor
    if new.plan is None:
        return draft.relabelled(past=past)
    ran = {row.job: row for row in basis if row.start < new.now}
    wish = [ran.pop(row.job, row) for row in new.plan.rows] + list(ran.values())
    rows = rows_of(floor, draft.ticks, _nearest(old, draft, wish, close_up), begun_in(draft)) if floor else []
    standing = draft.but(past=past, interrupted=_interrupted(draft, rows, past), plan=Plan(rows=rows))
    if old.bound is not None and old.scenario.now == new.now and _is_the_same_plant(old, standing):
        return standing.relabelled(plan=Plan(rows=rows, proof=new.plan.proof))
    return standing


def begun_in(standing: Standing) -> dict[str, Row]:
    """Return, by line, the open row of the basis whose changeover has begun."""
    scenario, floor = standing.scenario, standing.floor
    assert floor is not None
    return {
        row.line: row
        for row in scenario.basis
        if row.changeover and row.changeover_start < scenario.now < row.end
        if (job := floor.instance.position.get(row.job)) is not None
        if row.start >= scenario.now or job in floor.book.running
    }


def _is_the_same_plant(one: Standing, other: Standing) -> bool:
    if not (one.floor and other.floor):
        return False
    first, second = (instance_to_json(each.instance) | {"name": ""} for each in (one.floor, other.floor))
    return first == second and one.floor.clock == other.floor.clock


def _done(draft: Standing) -> list[Row]:
    """Return the rows of the basis that are over. None ends after now."""
    scenario, operations, floor = draft.scenario, draft.tables.operations, draft.floor
    now, marked = scenario.now, {mark.order for mark in only(Mark, scenario.edits) if mark.percent == 100}
    left = set(floor.book.previous.done) if floor and floor.book.previous else None

    def is_over(row: Row) -> bool:
        operation = operations.get(row.job)
        if operation is None or operation.status in OVER or row.job in marked:
            return True
        return row.end <= now if left is None else row.job in left

    # What ran out of turn stands before its line's running order, whose family is then the line's.
    busy_since = {row.line: row.start for row in scenario.basis if row.start < now and not is_over(row)}
    past = []
    for row in filter(is_over, scenario.basis):
        if row.start < now or row.end <= now:
            past.append(row._replace(end=min(row.end, now)))
        elif row.job in operations and operations[row.job].status is not Status.CANCELLED:
            at = busy_since.get(row.line, now)
            past.append(row._replace(start=at, end=at, changeover_start=at, changeover=0))
    last = {row.line: row for row in sorted(past, key=lambda row: row.start)}
    return [
        row for row in past if row.job in operations or row.end > now - _PAST_KEPT or row is last[row.line]
    ]


def _interrupted(draft: Standing, rows: list[Row], past: list[Row]) -> list[Row]:
    """Return the work done so far on what goes on from now, or waits for a line that is down."""
    scenario, floor, now = draft.scenario, draft.floor, draft.scenario.now
    planned, done = {row.job: row for row in rows}, {row.job for row in past}
    running = {str(floor.jobs[j].id) for j in floor.book.running} if floor else set()
    new = (
        row
        for row in scenario.basis
        if row.start < min(now, row.end) and row.job not in done
        if row.job not in planned or (row.job in running and planned[row.job].start >= now)
    )
    kept = (row for row in scenario.interrupted if now - _PAST_KEPT < row.start < now)
    return [row._replace(end=min(row.end, now)) for row in (*kept, *new)]


def _nearest(old: Standing, draft: Standing, wish: list[Row], close_up: Collection[str]) -> Schedule:
    floor, pins, known = draft.floor, draft.pins_in_ticks, old.plan.misses if old.plan else []
    assert floor is not None
    schedule, lines = schedule_of(floor, draft.ticks, wish), set(floor.lines)
    if is_whole := len(schedule.rows) == len(floor.jobs):
        as_it_is = CheckedPlan(floor, schedule, pins)
        only_time_passed = (old.scenario.edits, old.scenario.sources) == (
            draft.scenario.edits,
            draft.scenario.sources,
        )
        if not close_up and not as_it_is.misses_beyond(known if only_time_passed else ()):
            return schedule
        if floor.is_coupled and not as_it_is.misses:
            return schedule
        if all(miss.rule != "line" for miss in as_it_is.misses):
            ran_on = {row["job"]: row["machine"] for row in schedule.rows}
            lines = {
                *close_up,
                *(each for miss in as_it_is.misses for each in (miss.line, ran_on[miss.jobs[0]]) if each),
            }
    roomy = CheckedPlan(floor, made_room(floor, schedule, pins, lines), pins)
    if not known and (roomy.misses or not (is_whole or floor.is_coupled)):
        with suppress(MipschedError):
            held = floor.pinned(pins) if pins else floor
            if mended := brought_up_to_date(held, placements_in(floor, schedule), Budget(_REPAIR_SECONDS)):
                return roomy.schedule if CheckedPlan(floor, mended, pins).misses else mended
    return roomy.schedule


def placements_in(floor: PlantFloor, schedule: Schedule) -> dict[int, Placement]:
    """Return where a schedule has its jobs."""
    position = floor.instance.position
    return {
        position[row["job"]]: Placement(
            row["machine"], row["start"], row["end"], None, bool(row.get("cleaned"))
        )
        for row in schedule.rows
    }


def _with_the_proof_left(old: Standing, new: Standing) -> Plan | None:
    """What has run by the plan, and any better rest, would have made a better plan. So no more is left to
    save than there was. Where lines depend on each other, that is not sure of the rest as it is compiled.
    """
    before, after, plan = old.plan, new.plan, new.scenario.plan
    if not (before and after and plan and old.scenario.plan) or plan.proof or before.misses or after.misses:
        return plan
    rest = {row[:4] for row in old.scenario.plan.rows if row.end > new.scenario.now}
    is_unchanged = {row[:4] for row in plan.rows} == rest
    if not is_unchanged or new.scenario.now < old.scenario.now or new.scenario.freeze < old.scenario.freeze:
        return plan
    if (bound := old.bound) is None:
        return plan.but(proved_earlier=old.scenario.plan.proved_earlier)
    scale = before.floor.instance.cost_scale
    saving = Fraction(before.exact_cost - round(bound * scale), scale)
    if before.floor.is_coupled or not _has_the_same_lengths(before.floor, after.floor):
        return plan.but(proved_earlier=(old.scenario.now, float(saving)))
    left = max(Fraction(after.exact_cost, after.floor.instance.cost_scale) - saving, Fraction())
    assert old.scenario.plan.proof is not None
    return plan.but(
        proof=Proof(bound=float(left), pins=[pin for pin in old.scenario.plan.proof.pins if pin in new.pins])
    )


def _has_the_same_lengths(before: PlantFloor, after: PlantFloor) -> bool:
    """How durations are rounded hangs on which orders are open, and finer ticks allow further starts."""
    jobs = [before.instance.position[str(job.id)] for job in after.jobs]
    is_same = (after.length == 0) | (after.length == before.length[:, jobs])
    return before.clock.tick == after.clock.tick and bool(is_same.all())
