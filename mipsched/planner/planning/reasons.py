"""Why an order is late, and what an operation waited for."""

from functools import cached_property

import numpy as np

from ...core.schedule import Schedule
from ...lines import Plant
from ...lines.causes import waited_for
from ...single_machine.instance import START
from ..model.wording import listed
from .floor import Floor, Slot, Slots

_NAMED_AHEAD = 5
_NAMED_WAITS = 3


def reasons_for_lateness(floor: Floor, schedule: Schedule, slots: Slots) -> dict[int, str]:
    """Return a true sentence for each late job."""
    late = [(own, k) for own in slots for k, slot in enumerate(own) if floor.lateness(slot)]
    if not (late and floor.is_coupled):
        return {own[k].job: _reason_on_its_line(floor, own, k) for own, k in late}
    waits = Waits(floor, schedule, slots)
    return {own[k].job: waits.along_the_route(own[k].job) for own, k in late}


def reason_for_lateness(floor: Floor, waits: "Waits", slots: Slots, slot: Slot) -> str:
    """Return the sentence for one late job."""
    if floor.is_coupled:
        return waits.along_the_route(slot.job)
    return _reason_on_its_line(floor, slots[slot.line], slots[slot.line].index(slot))


def how_it_is_held(floor: Floor, job: int) -> str | None:
    """Say what keeps a job at its start, if anything does."""
    book = floor.book
    if job in book.running:
        return "running"
    if floor.fixed_start(job) is None:
        return None
    return (
        "pinned"
        if job in book.pinned
        else "frozen"
        if book.previous and job in book.previous.frozen
        else "fixed"
    )


def _held(floor: Floor, slot: Slot) -> str:
    held, at = how_it_is_held(floor, slot.job), floor.clock.text(slot.start)
    return {"running": "is running", "pinned": f"is pinned at {at}"}.get(
        held or "", f"has its start {held} at {at}"
    )


class Waits:
    """What each job of a plant waited for last."""

    def __init__(self, floor: Floor, schedule: Schedule, slots: Slots) -> None:
        assert isinstance(floor.instance, Plant)
        self._floor, self._plant, self.causes = floor, floor.instance, waited_for(floor.instance, schedule)
        self._slots = {slot.job: slot for own in slots for slot in own}

    def of(self, job: int) -> str | None:
        """Return a sentence without its subject."""
        floor, cause = self._floor, self.causes[job]
        if cause is None:
            return None
        other = "" if cause.job is None else str(floor.jobs[cause.job].id)
        if cause.kind == "fixed start":
            return _held(floor, self._slots[job])
        if cause.kind == "release":
            release = floor.jobs[job].release
            return f"may not start before {floor.clock.text(release)}" if release > floor.book.now else None
        return {
            "link": f"waits for {other}",
            "line": other and f"waits for {cause.name}, which runs {other} first",
            "crew": f"waits for the crew {cause.name}, "
            + (f"which is busy with {other}" if other else "to come to work"),
            "tool": f"waits for the tool {cause.name}, which {other} holds",
            "shift": f"may not pause, and waits for a shift of {cause.name} that is long enough",
            "greatest lag": f"is put off, so that {other} can follow within its longest wait",
            "due window": "is put off, so that it is not early",
        }[cause.kind] or None

    def along_the_route(self, job: int) -> str:
        """Name the longest waits on the way to a job, or say that even none would not do."""
        floor, waits = self._floor, list[tuple[int, int, str]]()
        if (soonest := self.soonest_ends[job]) > floor.due[job] and floor.fixed_start(job) is None:
            done = floor.clock.text(soonest + floor.tail(job))
            return f"It cannot be on time even if each operation runs first: it would be done at {done}."
        step: int | None = job
        while step is not None:
            cause, links = self.causes[step], self._plant.links_into[step]
            ends = {i: self._slots[i].end + link.min_lag for i, link in links}
            if cause and cause.kind != "link" and (said := self.of(step)):
                waits.append(
                    (self._slots[step].start - max(ends.values(), default=floor.book.now), step, said)
                )
            step = (
                cause.job if cause and cause.kind == "link" else max(ends, key=ends.__getitem__, default=None)
            )
        longest = sorted(
            sorted(waits, reverse=True)[:_NAMED_WAITS], key=lambda wait: self._slots[wait[1]].start
        )
        said = " ".join(f"{'It' if j == job else floor.jobs[j].id} {text}." for _, j, text in longest)
        return said or "Its changeovers, or a later start than it could have, make it late."

    @cached_property
    def soonest_ends(self) -> dict[int, int]:
        """On empty lines, with no changeovers.

        An operation that may overlap counts from the start before it.
        """
        floor, starts, ends = self._floor, dict[int, int](), dict[int, int]()
        for j in self._plant.link_order:
            ready = (
                (ends if link.percent == 100 else starts)[i] + link.min_lag
                for i, link in self._plant.links_into[j]
            )
            starts[j] = max([floor.jobs[j].release, *ready])
            ends[j] = min(floor.end_from(m, j, starts[j]) for m in np.flatnonzero(floor.runs[:, j]).tolist())
        return ends


def _end_if_first(floor: Floor, line: int, job: int) -> int | None:
    changeover = int(floor.changeovers(line, START, job)[0])
    return (
        int(floor.working_time[line].end_at(floor.soonest_end(line, job, changeover)))
        if changeover >= 0
        else None
    )


def _reason_on_its_line(floor: Floor, own: list[Slot], k: int) -> str:
    """Return why the order at place `k` of a line is late."""
    slot, text = own[k], floor.clock.text
    job, line = slot.job, floor.lines[slot.line]
    if floor.fixed_start(job) is not None:
        return f"It {_held(floor, slot)}."
    lines = np.flatnonzero(floor.runs[:, job]).tolist()
    firsts = {m: end for m in lines if (end := _end_if_first(floor, m, job)) is not None}
    if firsts and (soonest := min(firsts.values())) > floor.due[job]:
        where = " on any of its lines" if len(lines) > 1 else ""
        release = floor.jobs[job].release
        waits = f", as it may not start before {text(release)}" if release > floor.book.now else ""
        return f"It cannot be on time even if it runs first{where}: it would end at {text(soonest)}{waits}."
    if k:
        names = [floor.jobs[each.job].id for each in own[max(0, k - _NAMED_AHEAD) : k]]
        which = listed(names) if k <= _NAMED_AHEAD else f"the last of them {listed(names)}"
        return f"{k:,} order{'s stand' if k > 1 else ' stands'} ahead of it on {line}: {which}."
    if firsts.get(slot.line, slot.end) > floor.due[job] and firsts:
        other = floor.lines[min(firsts, key=firsts.__getitem__)]
        return f"It runs first on {line}. It would be on time if it ran first on {other}."
    return f"It runs first on {line}, but starts later than it could."
