"""What a planner asks of a plan: what is late and why, how the lines are loaded, and what has changed."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from ...core.result import Result
from ...core.schedule import Row
from ...files.grids import text_of
from ..model.plant import PlanRow
from ..model.wording import amount, listed
from .floor import Floor, Slot, Slots
from .titles import PLAN_TITLES, SINCE_CLEANING, base_title


class Changes(NamedTuple):
    """The ids of the orders that differ from the previous plan."""

    new: list[str]
    done: list[str]
    moved: list[str]
    newly_late: list[str]


def change_of(floor: Floor, slot: Slot) -> str | None:
    """Say how an order differs from the previous plan, if it does."""
    if floor.book.previous is None:
        return None
    if (was := floor.book.previous.placed.get(slot.job)) is None:
        return "new"
    if was.line != floor.lines[slot.line]:
        return f"moved from {was.line or 'another line'}, {floor.clock.text(was.start)}"
    return None if was.start == slot.start else f"moved from {floor.clock.text(was.start)}"


def changes_of(floor: Floor, slots: Slots) -> Changes | None:
    """Return what has changed since the previous plan, if there is one."""
    if (previous := floor.book.previous) is None:
        return None
    changes = Changes([], list(previous.done), [], [])
    for slot in (slot for own in slots for slot in own):
        name, was = str(floor.jobs[slot.job].id), previous.placed.get(slot.job)
        if change_of(floor, slot):
            (changes.moved if was else changes.new).append(name)
        if (
            was
            and floor.lateness(slot)
            and not (was.end > floor.due[slot.job] if was.late is None else was.late)
        ):
            changes.newly_late.append(name)
    return changes


def headlines(floor: Floor, result: Result, slots: Slots | None = None) -> dict[str, str]:
    """Return the answers that a plan leads with, by their questions."""
    if not result.schedule:
        return {"proof": proof_sentence(result, floor.book.account.planned_without)}
    slots, length = slots or floor.slots(result.as_schedule()), floor.length_text
    every = [slot for own in slots for slot in own]
    late = sorted(filter(floor.lateness, every), key=floor.lateness)
    orders = len(set(map(floor.order_of, range(len(every)))))
    said = {"late orders": f"none of {orders:,}"}
    if late:
        worst = f"{floor.order_of(late[-1].job)}, by {length(floor.lateness(late[-1]))}"
        total = length(sum(map(floor.lateness, late)))
        said["late orders"] = f"{len(late):,} of {orders:,}" + (
            f", by {total} in all. The latest is {worst}" if late[1:] else f": {worst}"
        )
    changeovers = [slot.changeover for slot in every if slot.changeover or slot.changeover_cost]
    said["changeovers"] = (
        f"{len(changeovers):,}, taking {length(sum(changeovers))}" if changeovers else "none"
    )
    for m, own in enumerate(slots):
        name = floor.lines[m]
        said[name if name.lower().startswith("line") else f"line {name}"] = _load(floor, own)
    if changes := changes_of(floor, slots):
        for name, ids in changes._asdict().items():
            said[name.replace("_", " ")] = f"{len(ids):,}: {listed(ids)}" if ids else "none"
    return said | {"proof": proof_sentence(result, floor.book.account.planned_without)}


def verdict(floor: Floor, result: Result) -> str:
    """Return a plan in one line: its late orders and its changeovers, and only then the proof."""
    every = [slot for own in floor.slots(result.as_schedule()) for slot in own]
    late, orders = (
        sum(map(bool, map(floor.lateness, every))),
        len(set(map(floor.order_of, range(len(every))))),
    )
    changeovers = sum(slot.changeover for slot in every)
    proof = (
        "the best possible"
        if result.status == "optimal"
        else ""
        if result.gap is None
        else f"gap {result.gap:.1%}"
    )
    parts = (
        f"{f'{late:,}' if late else 'none'} of {orders:,} orders late",
        f"{floor.length_text(changeovers)} of changeovers" if changeovers else "no changeovers",
        proof,
        floor.book.account.planned_without,
    )
    return ", ".join(filter(None, parts))


def runs_since_cleaning(floor: Floor, slots: Slots) -> dict[int, int]:
    """Return, for each job on a line that is cleaned, the line's work since a cleaning at the job's end."""
    found = {}
    for line, own in zip(getattr(floor.instance, "lines", ()), slots, strict=False):
        since = line.cleaning.since if line.cleaning else 0
        for slot in own if line.cleaning else ():
            found[slot.job] = since = since * (not slot.cleaned) + int(floor.length[slot.line, slot.job])
    return found


class DayLoad(NamedTuple):
    """A line's working time on one day, and how much of it is taken."""

    day: date
    line: int
    capacity: int
    work: int
    changeovers: int


def loads_by_day(floor: Floor, slots: Slots, most_days: int = 370) -> list[DayLoad]:
    """Return the load of each line but those of outside work, on each day from now until the plan's end."""
    clock, last = floor.clock, max((slot.end for own in slots for slot in own), default=0)
    if clock.start is None:
        return []
    first = clock.wall_time(clock.seconds(floor.book.now)).date()
    days = [
        first + timedelta(days=k)
        for k in range(
            min((clock.wall_time(clock.seconds(max(last - 1, 0))).date() - first).days + 1, most_days) + 1
        )
    ]
    edges = np.maximum([clock.ticks_at(datetime.combine(day, time())) for day in days], floor.book.now)
    loads: list[DayLoad] = []
    for m, own in ((m, own) for m, own in enumerate(slots) if not floor.is_outside(m)):
        working, closed = (
            floor.working_time[m],
            np.array(floor.closed(m, int(edges[-1])), np.int64).reshape(-1, 2),
        )
        jobs, _, starts, _, setups, lengths, *_ = np.array(own, np.int64).reshape(-1, len(Slot._fields)).T
        at = working.before(edges)[:, None]
        work = np.clip(at - working.before(starts), 0, floor.length[m, jobs]).sum(axis=1)
        changeovers = np.clip(at - working.before(setups), 0, lengths).sum(axis=1)
        capacity = edges - np.clip(edges[:, None] - closed[:, 0], 0, closed[:, 1] - closed[:, 0]).sum(axis=1)
        loads += (
            DayLoad(day, m, *each)
            for day, each in zip(days, np.diff([capacity, work, changeovers]).T.tolist(), strict=False)
        )
    return sorted(loads)


def _load(floor: Floor, own: list[Slot]) -> str:
    if not own:
        return "no orders"
    line, finish = own[0].line, max(slot.end for slot in own)
    orders = f"{len(own):,} order{'s' * (len(own) > 1)}"
    if floor.is_outside(line):
        return f"{orders}, as outside work. Finishes at {floor.clock.text(finish)}"
    busy = sum(int(floor.length[line, slot.job]) + slot.changeover for slot in own)
    share = busy / max(int(floor.working_time[line].before(finish)), busy, 1)
    return (
        f"{orders}, busy for {floor.length_text(busy)}, {share:.0%} of its working time. "
        f"Finishes at {floor.clock.text(finish)}"
    )


def proof_sentence(result: Result, without: str = "") -> str:
    """Explain what is proved of a result, and what it was planned `without`."""
    return _proof(result) + f" It is {without}." * bool(without)


def _proof(result: Result) -> str:
    caveat = f", if {result.method} is right" if result.stats.get("unvouched_formulation") else ""
    if result.objective is None:
        proved = result.status == "infeasible"
        return (
            f"No plan can keep every hard rule{caveat}."
            if proved
            else "No plan was found in the time given, but one may exist."
        )
    cost = f"This plan costs {amount(result.objective)}"
    if result.status == "optimal":
        return f"{cost}, and it is proved that no plan costs less{caveat}."
    if result.bound is None:
        return f"{cost}. Nothing is proved of how much a better plan could save."
    saving = f"{amount(result.objective - result.bound)} ({result.gap:.1%})"
    return (
        f"{cost}. It is proved that none costs less than {amount(result.bound)}{caveat}, "
        f"so at most {saving} is left to save."
    )


def done_rows(finished: Sequence[PlanRow]) -> list[Row]:
    """Return what a later plan must know of the done orders: their lines, and what changeovers go by."""
    return [
        {"job": row.job, "line": row.line}
        | {
            t: text_of(cell)
            for t, cell in row.cells.items()
            if base_title(t) in ("family", SINCE_CLEANING) or base_title(t) not in PLAN_TITLES
        }
        for row in finished
    ]
