"""From the model to an instance: what is still to do, in whole ticks and whole costs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import Any, cast

import numpy as np

from ...core.errors import InputError
from ...files.doubts import Doubt, Question, doubt_of
from ...files.written_numbers import UNITS
from ...lines import Cleaning, Link
from ...single_machine.instance import Job
from .book import Book, Orders, Placement, PlantOrders, Previous
from .clock import Clock
from .edited import edited
from .edits import Pin, only
from .holding import hold_in_place
from .plant import Operation, PlantModel, ProductionLine
from .progress import progress_of
from .rounding import whole_durations
from .routes import linked_to_the_open
from .ticks import TickedLine, TickedOrder, TickedPlant
from .wording import listed

MAX_COST_SCALE = 10**9

_NOT_CARRIED = (
    *("id", "processing_time", "release", "due_from", "due"),
    *("earliness_weight", "tardiness_weight", "family", "line"),
)
"""The plan has its own columns for these."""
_LATEST_YEAR = 9000


_FURTHER_NOTICE = 365 * UNITS["d"]
"""A line that is down until further notice stays so for this long, which no plan would wait for."""


class NothingToPlan(Question):
    """All work is over."""


def compiled(model: PlantModel) -> Orders | PlantOrders:
    """Return the simplest instance that holds every rule of the model, with its book."""
    return _Compiler(model).instance()


def compiled_plant(model: PlantModel, room_for: Sequence[int] = ()) -> PlantOrders:
    """Return a plant, even of one machine. It has the ticks and the horizon for starts at `room_for`."""
    return cast(PlantOrders, _Compiler(model, room_for).instance(TickedPlant.plant))


class _Compiler:
    def __init__(self, model: PlantModel, room_for: Sequence[int] = ()) -> None:
        self.model = model = edited(model)
        self.account, self.room_for = model.account.copy(), room_for
        self.progress = progress = progress_of(model, self.account)
        self.lead = -min([0, *(start for _, start in progress.running.values())])
        """By how much time 0 moves back, for work that began before it."""
        self.lines = [replace(line, available=max(line.available, progress.now)) for line in model.lines]
        self.operations = self._that_can_run(self._with_pins(progress.open))
        if not self.operations:
            cause = "no order can run" if progress.open else "every order is done or cancelled"
            raise NothingToPlan(f"{cause}, so there is nothing to plan", origin=model.origin)
        self.operations = linked_to_the_open(self.operations, model, progress, self.account)
        self.seconds = whole_durations(self.operations, self.lines, model, self.account)
        self.lines = [
            replace(line, hours=line.hours.reopened_at(progress.now + _FURTHER_NOTICE)) for line in self.lines
        ]
        self.clock = self._clock()
        self.tick = UNITS[self.clock.tick]

    def _with_pins(self, operations: list[Operation]) -> list[Operation]:
        pins = {pin.order: pin for pin in only(Pin, self.model.edits)}
        return [
            replace(each, work={pin.line: each.work[pin.line]}, fixed_start=self.model.clock.read(pin.start))
            if (pin := pins.get(each.id)) and pin.line in each.work and each.id not in self.progress.running
            else each
            for each in operations
        ]

    def _that_can_run(self, operations: list[Operation]) -> list[Operation]:
        """Keep work off a line that is down until further notice, unless it can end before that."""
        model, progress = self.model, self.progress
        stops = {line.name: (line, at) for line in self.lines if (at := line.hours.stopped_from) is not None}
        if not stops:
            return operations
        room = {
            name: line.hours.worked(model.clock, line.available, max(at, line.available))
            for name, (line, at) in stops.items()
        }
        kept = {}
        for each in operations:
            lines = [line for line, work in each.remaining().items() if sum(work) <= room.get(line, math.inf)]
            if running := progress.running.get(each.id):
                line, start = running
                if line in room and sum(each.remaining()[line]) <= stops[line][0].hours.worked(
                    model.clock, start, stops[line][1]
                ):
                    lines.append(line)
            if lines:
                kept[each.id] = replace(each, work={line: each.work[line] for line in lines})
        stuck = {each.id for each in operations} - kept.keys()
        while more := {
            name
            for name, each in kept.items()
            if name not in stuck and any(link.earlier in stuck for link in each.links)
        }:
            stuck |= more
        if stuck:
            names = listed([each.id for each in operations if each.id in stuck])
            cause = (
                f"{len(stuck):,} order(s) wait for a line that is down until further notice, and are left "
                f"out: {names}"
            )
            self.account.doubts.append(Doubt(cause, origin=model.origin))
        progress.keep_only({name: each.work for name, each in kept.items() if name not in stuck})
        return [each for name, each in kept.items() if name not in stuck]

    def _clock(self) -> Clock:
        """Return a clock in whose ticks every time is whole."""
        clock, progress = self.model.clock, self.progress
        times = chain(
            (self.model.present.now, self.lead, *self.room_for),
            (row.start or 0 for row in progress.rows.values()),
            (each.fixed_start or 0 for each in self.operations),
            (start for _, start in progress.running.values()),
            (each.release for each in self.operations),
            (time or 0 for line in self.lines for stretch in line.hours.downtime for time in stretch),
            (
                time
                for line in self.lines
                for shift in line.hours.shifts
                for time in (shift.begins, shift.length)
            ),
            *(each.values() for each in self.seconds),
        )
        clock = clock.dividing(math.gcd(*set(times)))
        return replace(clock, start=clock.earlier_start(self.lead)) if self.lead else clock

    def _ticks(self, seconds: int) -> int:
        return (seconds + self.lead) // self.tick

    def instance(
        self, build: Callable[[TickedPlant], Orders | PlantOrders] = TickedPlant.instance
    ) -> Orders | PlantOrders:
        model, account, progress = self.model, self.account, self.progress
        plant = self._in_ticks(self._cost_scale())
        try:
            frozen = hold_in_place(plant, progress.moved_by(self.lead), account, model.origin)
            instance = build(plant)
        except InputError as failure:
            raise Question(doubt_of(failure, origin=model.origin)) from None
        self._require_in_the_calendar(instance)
        if self.clock.start:
            zone = f" in {self.clock.zone}" * bool(self.clock.zone)
            account.remarks.append(f"time 0 is {self.clock.start:%A %Y-%m-%d %H:%M}{zone}")
        operations, family = self.operations, model.fields.get("family")
        pins = {pin.order for pin in only(Pin, model.edits)} - progress.running.keys()
        instance.book = Book(
            clock=self.clock,
            named_unit=model.named_unit or self.clock.tick != self.clock.unit,
            families=None if family is None else [each.text(family) for each in operations],
            carried=[(model.titles[k], [each.cells[k] for each in operations]) for k in self._carried()],
            undated=frozenset(k for k, each in enumerate(operations) if each.due is None),
            account=account,
            origin=model.origin,
            operations=operations,
            left_out=progress.left_out,
            due_days={k: each.due.day for k, each in enumerate(operations) if each.due and each.due.day},
            has_own_setups="setup_time" in model.fields
            or any(w.setup for each in operations for w in each.work.values()),
            running=frozenset(k for k, each in enumerate(operations) if each.id in progress.running),
            pinned=frozenset(
                k
                for k, each in enumerate(operations)
                if each.id in pins and instance.jobs[k].start is not None
            )
            if isinstance(instance, PlantOrders)
            else frozenset(),
            edits=model.edits,
            now=self._ticks(progress.now),
            line=plant.lines[0].name,
            available=plant.lines[0].available,
            previous=model.present.plan and self._previous(frozen),
        )
        return instance

    def _cost_scale(self) -> int:
        weights = {weight for each in self.operations for weight in (each.early_cost, each.late_cost)}
        amounts = chain(
            (weight * self.tick for weight in weights),
            self.model.changeovers.costs(),
            (line.cleaning.cost for line in self.lines if line.cleaning),
        )
        if (scale := math.lcm(*{amount.denominator for amount in amounts})) > MAX_COST_SCALE:
            cause = "the weights or costs are fractional, with too many decimals to be exact. Round them"
            raise Question(cause, origin=self.model.origin)
        return scale

    def _in_ticks(self, scale: int) -> TickedPlant:
        model, last = self.model, self.progress.last
        setups = model.changeovers.among(
            [each.cells for each in self.operations],
            [last.get(line.name, line.current) for line in self.lines],
            np.array([[line.name in each for each in self.seconds] for line in self.lines]),
            np.array([not line.unlimited for line in self.lines]),
            {"time": Fraction(1, self.tick), "cost": Fraction(scale)},
            self.account,
        )
        lines = [
            TickedLine(
                line.name, self._ticks(line.available), current, line.hours.moved_by(self.lead), *matrices
            )._replace(rules=self._line_rules(line, scale))
            for line, current, *matrices in zip(self.lines, setups.currents, *setups[2:6], strict=True)
        ]
        whole = cache(lambda weight: int(weight * self.tick * scale))
        orders = [
            TickedOrder(
                self._job(each, whole),
                {line: length // self.tick for line, length in seconds.items()},
                family,
                each.text(model.fields.get("family")) or None,
                None if each.deadline is None else self._ticks(each.deadline - each.tail),
                self._fixed_start(each),
                each.can_pause or each.id in self.progress.running,
                self._order_rules(each),
            )
            for each, seconds, family in zip(
                self.operations, self.seconds, setups.family.tolist(), strict=True
            )
        ]
        crews = [
            (
                crew.name,
                [
                    (size, hours.reopened_at(self.progress.now + _FURTHER_NOTICE).moved_by(self.lead))
                    for size, hours in crew.shifts
                ],
            )
            for crew in model.crews
            if crew.shifts
        ]
        reach = self._ticks(max(self.room_for)) if self.room_for else 0
        return TickedPlant(
            model.name, self.clock, scale, setups.names, lines, orders, crews, model.tools, reach
        )

    def _line_rules(self, line: ProductionLine, scale: int) -> dict[str, Any]:
        """Return the fields of a `Line` that only some plants have."""
        if line.unlimited:
            return {"unlimited": True}
        rules: dict[str, Any] = {"setup_crew": line.setup_crew} if line.setup_crew else {}
        rules |= {} if line.setups_pause else {"setups_pause": False}
        if rule := line.cleaning:
            since = self.progress.since_cleaning.get(line.name)
            since = (
                since
                if since is not None and self.model.present.is_followed
                else max(since or 0, rule.since or 0)
            )
            for name in self.progress.running_on(line.name):
                # What is running goes on, though a cleaning is overdue.
                length = self.seconds[[each.id for each in self.operations].index(name)][line.name]
                since = max(min(since, rule.every - length), 0)
            rules["cleaning"] = Cleaning(
                rule.every // self.tick,
                rule.time // self.tick,
                int(rule.cost * scale),
                min(since, rule.every) // self.tick,
            )
        return rules

    def _order_rules(self, operation: Operation) -> dict[str, Any]:
        """Return the fields of an `Order` that only some plants have."""
        tick = self.tick
        links = [
            Link(
                each.earlier,
                each.least // tick,
                None if each.most is None else each.most // tick,
                each.percent,
            )
            for each in operation.links
        ]
        rules = {"after": tuple(links), "tools": tuple(operation.tools), "crew": operation.crew}
        return {name: rule for name, rule in rules.items() if rule} | (
            {"order": operation.order} if operation.number else {}
        )

    def _job(self, operation: Operation, whole: Callable[[Fraction], int]) -> Job:
        release, due = max(operation.release, self.model.present.now), operation.due
        if due is None:
            return Job(operation.id, 0, self._ticks(release), tardiness_weight=0)
        opens = due.first if operation.due_from is None else operation.due_from
        times = release, due.last - operation.tail, opens - operation.tail
        try:
            release, last, first = map(self._ticks, times)
            return Job(
                operation.id, 0, release, last, first, whole(operation.early_cost), whole(operation.late_cost)
            )
        except InputError as failure:
            raise Question(doubt_of(failure, origin=self.model.origin)) from None

    def _fixed_start(self, operation: Operation) -> int | None:
        if operation.fixed_start is None or operation.id in self.progress.running:
            return None
        if operation.fixed_start < self.model.present.now:
            cause = f"the fixed start of order {operation.id} has passed, so it is planned like any other"
            self.account.doubts.append(Doubt(cause, origin=self.model.origin))
            return None
        return self._ticks(operation.fixed_start)

    def _require_in_the_calendar(self, instance: Orders | PlantOrders) -> None:
        is_plant, start = isinstance(instance, PlantOrders), self.clock.start
        ends = [t.end_at(t.horizon) for t in instance.working_time] if is_plant else [instance.horizon]  # type: ignore[union-attr]
        dates = (abs(date) for job in instance.jobs for date in (job.due, job.due_from))
        years = max(*ends, *dates) * self.tick / UNITS["d"] / 365
        if start and not years < min(start.year - 1, _LATEST_YEAR - start.year):
            cause = f"the times reach {years:,.0f} years from the start, past the calendar's limit"
            raise Question(cause, origin=self.model.origin)

    def _carried(self) -> list[int]:
        """Return the columns that the plan repeats, as they were typed."""
        fields = self.model.fields
        numbered = ["operation"] * any(each.number for each in self.operations)
        taken = {fields.get(name) for name in (*_NOT_CARRIED, *numbered)}
        others = (k for k in range(len(self.model.titles)) if k not in taken)
        return sorted(others, key=lambda k: k != fields.get("quantity"))

    def _previous(self, frozen: frozenset[int]) -> Previous:
        progress = self.progress
        placed = {
            j: Placement(
                row.line,
                self._ticks(row.start or 0),
                self._ticks(row.end or 0),
                None if row.lateness is None else row.lateness > 0,
                row.cleaned and each.id not in progress.running and not progress.has_begun_changeover(row),
            )
            for j, each in enumerate(self.operations)
            if (row := progress.rows.get(each.id))
        }
        return Previous(placed, progress.done, self._ticks(progress.now), frozen, progress.finished)
