"""What a planner asks of a plan: what is late and why, how the lines are loaded, and what has changed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.result import Result
from ...core.schedule import Row
from ...files.grids import text_of
from ...single_machine.instance import START
from ..model.plant import PlanRow
from ..model.wording import amount, listed
from .floor import Floor, Slot
from .titles import PLAN_TITLES, base_title

Slots = list[list[Slot]]

_NAMED_AHEAD = 5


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


def reasons_for_lateness(floor: Floor, slots: Slots) -> dict[int, str]:
    """Return a true sentence for each late job."""
    return {
        slot.job: reason_for_lateness(floor, own, k)
        for own in slots
        for k, slot in enumerate(own)
        if floor.lateness(slot)
    }


def _end_if_first(floor: Floor, line: int, job: int) -> int | None:
    changeover = int(floor.changeovers(line, START, job)[0])
    return (
        int(floor.working_time[line].end_at(floor.soonest_end(line, job, changeover)))
        if changeover >= 0
        else None
    )


def reason_for_lateness(floor: Floor, own: list[Slot], k: int) -> str:
    """Return why the order at place `k` of a line is late."""
    slot, text, previous = own[k], floor.clock.text, floor.book.previous
    job, line = slot.job, floor.lines[slot.line]
    if floor.fixed_start(job) is not None:
        held = "frozen" if previous and job in previous.frozen else "fixed"
        return f"Its start is {held} at {text(slot.start)}."
    lines = np.flatnonzero(floor.runs[:, job]).tolist()
    firsts = {m: end for m in lines if (end := _end_if_first(floor, m, job)) is not None}
    if firsts and (soonest := min(firsts.values())) > floor.due[job]:
        where = " on any of its lines" if len(lines) > 1 else ""
        release = floor.jobs[job].release
        waits = (
            f", as it may not start before {text(release)}"
            if release > (previous.now if previous else 0)
            else ""
        )
        return f"It cannot be on time even if it runs first{where}: it would end at {text(soonest)}{waits}."
    if k:
        names = [floor.jobs[each.job].id for each in own[max(0, k - _NAMED_AHEAD) : k]]
        which = listed(names) if k <= _NAMED_AHEAD else f"the last of them {listed(names)}"
        return f"{k:,} order{'s stand' if k > 1 else ' stands'} ahead of it on {line}: {which}."
    if firsts.get(slot.line, slot.end) > floor.due[job] and firsts:
        other = floor.lines[min(firsts, key=firsts.__getitem__)]
        return f"It runs first on {line}. It would be on time if it ran first on {other}."
    return f"It runs first on {line}, but starts later than it could."


def headlines(floor: Floor, result: Result, slots: Slots | None = None) -> dict[str, str]:
    """Return the answers that a plan leads with, by their questions."""
    if not result.schedule:
        return {"proof": proof_sentence(result)}
    slots, length = slots or floor.slots(result.as_schedule()), floor.length_text
    every = [slot for own in slots for slot in own]
    late = sorted(filter(floor.lateness, every), key=floor.lateness)
    said = {"late orders": f"none of {len(every):,}"}
    if late:
        worst = f"{floor.jobs[late[-1].job].id}, by {length(floor.lateness(late[-1]))}"
        total = length(sum(map(floor.lateness, late)))
        said["late orders"] = f"{len(late):,} of {len(every):,}" + (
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
    return said | {"proof": proof_sentence(result)}


def _load(floor: Floor, own: list[Slot]) -> str:
    if not own:
        return "no orders"
    line, finish = own[0].line, own[-1].end
    busy = sum(int(floor.length[line, slot.job]) + slot.changeover for slot in own)
    share = busy / max(int(floor.working_time[line].before(finish)), busy, 1)
    orders = f"{len(own):,} order{'s' * (len(own) > 1)}"
    return (
        f"{orders}, busy for {floor.length_text(busy)}, {share:.0%} of its working time. "
        f"Finishes at {floor.clock.text(finish)}"
    )


def proof_sentence(result: Result) -> str:
    """Explain what is proved of a result."""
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
            if t == "family" or base_title(t) not in PLAN_TITLES
        }
        for row in finished
    ]
