"""Searches awkward instances, or the user's own, for one on which a formulation is wrong."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

from ...catalog import find_method
from ...core.budget import Budget
from ...core.errors import InputError, Refusal
from ...core.hooks import HookClock
from ...core.problem import Instance, Problem
from ...core.records import Options
from ...core.run import Run
from ...core.schedule import Schedule
from ...core.supervisor import OutOfTime
from ...mip.formulation import Formulation
from ...mip.session import Session, require_room
from .examination import Examination, Fault
from .findings import Finding, finding_of


@dataclass(frozen=True)
class AuditParams:
    turns: tuple[str, ...] = ("small", "larger", "small", "stretched", "small")
    """The kinds of instance, in turn, so that an audit cut short has still seen each."""
    most_enumerated: int = 4
    """Jobs, of which every order is tried."""
    stretches: tuple[int, ...] = (1_000_000, 300, 20_000, 10)
    """From times of tens up to those in seconds over a year."""
    most_nonzeros: int = 60_000
    """Of a drawn instance's model. A time-indexed one passes this as soon as times are long."""
    instance_share: float = 1 / 20
    """Of the time limit, for one drawn instance."""
    optimum_seconds: float = 0.5
    """For `auto` on a drawn instance. It needs far less, unless times are stretched."""
    searches: int = 3
    """Objectives under which the model chooses: its own, and random ones. Shrinking takes twice as many."""
    own_sample_rounds: int = 4
    """A user's instance is the only one, so it gets several times the sample."""
    own_schedules: int = 120
    """The most that are enumerated for a user's instance."""
    reduced_every: int = 4
    """Of so many drawn instances, one is tried after `reduce` too, if the formulation reads `domains`."""
    shrinking_share: float = 0.5
    """Of the time limit."""
    wording_seconds: float = 3.0
    """For naming the rows, even after the limit."""


PARAMS = AuditParams()


class FaultSearch:
    """Tries instances until one fails, and then shrinks that."""

    def __init__(
        self,
        problem: Problem[Any],
        formulation: Formulation,
        options: Options,
        budget: Budget,
        seed: int,
        optimum_only: bool,
        reduces: tuple[bool, ...],
    ) -> None:
        self.problem, self.cases, self.formulation, self.options = (
            problem,
            problem.cases(),
            formulation,
            options,
        )
        self.budget, self.optimum_only, self._reduces = budget, optimum_only, reduces
        self._is_reducing = False
        self.chance, self.clock = random.Random(seed), HookClock(formulation.name)
        self.coverage = Counter[str]()
        self.begun = 0
        self._fault: Fault | None = None
        self._hang: Finding | None = None

    def work(self, own: list[Instance], planned: int, jobs: int) -> None:
        for instance, is_small in islice(
            ((each, False) for each in own) if own else self._drawn(jobs), planned
        ):
            seconds = (
                self.budget.remaining / (planned - self.begun)
                if own
                else PARAMS.instance_share * self.budget.seconds
            )
            ways = self._reduces if own or self.begun % PARAMS.reduced_every == 0 else self._reduces[:1]
            for reducing in ways:
                self._is_reducing = reducing
                try:
                    self._fault = self._try(
                        instance, is_small, bool(own), self.budget.part(seconds / len(ways))
                    )
                except InputError as failure:
                    vars(failure)["instance"] = instance
                    raise
                if self._fault:
                    break
            if self._fault or self._hang or (self.budget.expired and not own):
                break
            self.begun += 1
        self._shrink(self.budget.part(PARAMS.shrinking_share * self.budget.seconds))

    def finding(self) -> Finding | None:
        if self._fault is None:
            return self._hang
        self._fault.session.budget = Budget(max(PARAMS.wording_seconds, self.budget.remaining / 4))
        try:
            found = finding_of(self._fault)
            return replace(
                found, explanation=found.explanation + " That is after `reduce`." * self._is_reducing
            )
        except OutOfTime:
            text = f"There was no time to say more than this: {self._fault.symptom}."
            return Finding(
                "prices a schedule wrongly", text, self._fault.session.instance, self._fault.schedule
            )

    def _drawn(self, jobs: int) -> Iterator[tuple[Instance, bool]]:
        cases, chance, turns = self.cases, self.chance, Counter[str]()
        sizes = (
            range(PARAMS.most_enumerated + 1, jobs + 1) if cases.draw_larger and cases.samples else range(0)
        )
        # Small and large in turn: the large ones hold more faults, the small ones can be searched through.
        order = [sizes[k // 2] if k % 2 == 0 else sizes[-1 - k // 2] for k in range(len(sizes))]
        stretches = self._stretches()
        for turn in count():
            kind = PARAMS.turns[turn % len(PARAMS.turns)]
            turns[kind] += 1
            is_larger = bool(order) and (kind == "larger" or (kind == "stretched" and turns[kind] % 5 == 0))
            if is_larger and cases.draw_larger:
                instance = cases.draw_larger(chance, order[(turns[kind] - 1) % len(order)])
            else:
                instance = min(
                    (cases.draw(chance) for _ in range(1 if jobs >= 4 else 9)),
                    key=lambda each: max(each.size, jobs),
                )
            if kind == "stretched" and cases.stretched:
                stretched = cases.stretched(instance, stretches[(turns[kind] - 1) % len(stretches)], chance)
                if self._is_small_enough(stretched):
                    instance = stretched
            yield instance, not is_larger

    def _is_small_enough(self, instance: Instance) -> bool:
        return self.formulation.nonzeros(instance) <= PARAMS.most_nonzeros

    def _stretches(self) -> tuple[int, ...]:
        """A model that grows with the horizon, and does not say by how much, gets only the mildest."""
        cases, chance = self.cases, random.Random(0)
        if cases.stretched and not self.formulation.has("nonzeros"):
            for probe in (cases.draw(chance) for _ in range(3)):
                budget = self.budget.part(PARAMS.instance_share * self.budget.seconds)
                with suppress(Refusal, OutOfTime):
                    pair = probe, cases.stretched(probe, 4, chance)
                    short, long = (
                        Session(self.formulation, each, self.options, budget, self.clock) for each in pair
                    )
                    if len(long.matrix.cost) > 1.5 * len(short.matrix.cost):
                        return (min(PARAMS.stretches),)
        return PARAMS.stretches

    def _try(self, instance: Instance, is_small: bool, is_own: bool, budget: Budget) -> Fault | None:
        coverage, examination, fault, schedules = self.coverage, None, None, list[Schedule]()
        if is_own:
            require_room(self.formulation, instance)
        elif not self._is_small_enough(instance):
            coverage["too_large"] += 1
            return None
        try:
            examination, incumbent = self._examination(instance, budget)
            schedules, way = self._schedules(instance, is_small, is_own, budget)
            schedules = self._left(examination, [*incumbent, *schedules])
            forbidden = self.cases.forbidden(instance, is_small or instance.size <= PARAMS.most_enumerated)
            fault = examination.first_fault(schedules, self.optimum_only, PARAMS.searches, forbidden)
        except Refusal:
            if is_own:
                raise
            coverage["refused"] += 1
            return None
        except OutOfTime:
            if (hook := self.clock.stuck_in(0.8 * budget.seconds)) and hook != "build":
                self._hang = Finding(
                    "has a wrong hook",
                    f"`{hook}` did not return in {budget.elapsed:.1f} s.",
                    instance,
                    hook=hook,
                )
            coverage["cut_short"] += 1
            if not (examination and examination.placed):
                return None
        coverage.update(["reduced"] * self._is_reducing, schedules=examination.placed)
        if self._is_reducing and len(self._reduces) > 1:
            return fault
        coverage.update(["instances", way], fractional=int(instance.cost_scale > 1))
        coverage["optimum_only"] += int(self.optimum_only or not examination.can_write)
        ends, costs = (
            (row["end"] for each in schedules for row in each.rows),
            map(examination.session.cost_of, schedules),
        )
        highest = max(costs, default=0) // instance.cost_scale
        for name, value in (
            ("most_jobs", instance.size),
            ("latest_time", max(ends, default=0)),
            ("highest_cost", highest),
        ):
            coverage[name] = max(coverage[name], value)
        return fault

    def _examination(self, instance: Instance, budget: Budget) -> tuple[Examination, list[Schedule]]:
        """Return it, and the schedule that `reduce` has started from."""
        run, reduce = Run.alone(instance, budget.part(budget.remaining / 2)), self.formulation.link.reduce
        if self._is_reducing and reduce:
            instance = reduce(run, True)
        return Examination(self.formulation, instance, self.options, budget, self.clock), [
            *filter(None, [run.incumbent])
        ]

    def _left(self, examination: Examination, schedules: list[Schedule]) -> list[Schedule]:
        survives = self.formulation.link.survives
        return [each for each in schedules if not self._is_reducing or survives(examination.instance, each)]

    def _schedules(
        self, instance: Instance, is_small: bool, is_own: bool, budget: Budget
    ) -> tuple[list[Schedule], str]:
        """Return all of them, or else the optimum and a sample."""
        if is_small:
            return list(self.cases.schedules(instance)), "enumerated"
        seconds = budget.remaining / 4 if is_own else min(budget.remaining / 2, PARAMS.optimum_seconds)
        best = self._optimum(instance, budget.part(seconds))
        if self.cases.samples is None:
            return [
                *filter(None, [best]),
                *islice(self.cases.schedules(instance), PARAMS.own_schedules * (instance.size <= 4)),
            ], "sampled"
        rounds = range(PARAMS.own_sample_rounds if is_own else 1)
        drawn = (each for _ in rounds for each in self.cases.samples(instance, best, self.chance))
        return list({repr(each): each for each in (*filter(None, [best]), *drawn)}.values()), "sampled"

    def _optimum(self, instance: Instance, budget: Budget) -> Schedule | None:
        auto, run = find_method(self.problem, self.problem.default_method), Run.alone(instance, budget)
        with suppress(Refusal, OutOfTime):
            auto.work(run, auto.options())
        self.coverage["proved"] += int(run.ledger.status == "optimal")
        return run.incumbent

    def _shrink(self, budget: Budget) -> None:
        """Take each simpler variant that still fails, going on from where the last was found."""
        position, has_shrunk = 0, False
        while self._fault and not budget.expired:
            variants = islice(enumerate(self.cases.simpler(self._fault.session.instance)), position, None)
            for position, variant in variants:
                if budget.expired:
                    return
                if fault := self._recurs(self._fault, variant, budget):
                    position *= variant.size == self._fault.session.instance.size
                    self._fault, has_shrunk = fault, True
                    break
            else:
                if not has_shrunk:
                    return
                position, has_shrunk = 0, False

    def _recurs(self, fault: Fault, instance: Instance, whole: Budget) -> Fault | None:
        budget = whole.part(PARAMS.instance_share * self.budget.seconds)
        with suppress(Refusal, OutOfTime, InputError):
            examination, incumbent = self._examination(instance, budget)
            was_searched = fault.stage == "searching" and instance.size <= PARAMS.most_enumerated
            was_found = fault.stage == "searching" and instance.size == fault.session.instance.size
            if was_found and (again := examination.replayed(fault)):
                return again
            if was_found and instance.size > PARAMS.most_enumerated:
                return None
            schedules = self._left(examination, [*incumbent, *self._suspects(fault, instance, budget)])
            return examination.first_fault(
                schedules,
                self.optimum_only,
                2 * PARAMS.searches * (fault.stage != "placing"),
                self.cases.forbidden(instance, True) if was_searched else (),
            )
        return None

    def _suspects(self, fault: Fault, instance: Instance, budget: Budget) -> Iterable[Schedule]:
        cases, is_small = self.cases, instance.size <= PARAMS.most_enumerated
        if fault.stage == "searching":
            return
        if cases.carried and fault.schedule and fault.symptom != "illegal":
            yield from cases.carried(fault.session.instance, fault.schedule, instance)
            if fault.stage == "placing" and instance.size == fault.session.instance.size:
                return
        if is_small:
            yield from islice(cases.schedules(instance), 10 * PARAMS.own_schedules)
        elif fault.stage != "placing" or not cases.carried or fault.symptom == "illegal":
            yield from self._schedules(instance, False, False, budget)[0]
