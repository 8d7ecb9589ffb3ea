"""A variant as a `Problem`. An instance carries it, so the checker, runs and reports need know no more."""

import copy
import json
import math
import numbers
import os
import random
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ..core.chart import Chart
from ..core.errors import InputError, MipschedError, ScheduleFault, unknown_name
from ..core.method import Method
from ..core.problem import Instance, ModelLink, Problem, SmallCases
from ..core.records import LARGEST_NUMBER, shown
from ..core.registry import problem_named, problem_of
from ..core.schedule import Cost, Schedule
from ..mip import plugins
from ..mip.formulation import blamed_on
from .built_in import for_variant
from .cases import cases_of
from .order_search import best_order

V = TypeVar("V")

HOOKS = ("broken", "cost", "timed", "draw")
SEARCH = "order-search"


class VariantFault(InputError):
    """A fault in a variant's own code. No formulation is to blame for it."""


class Variant(Problem[Any]):
    """`parts` is the user's module, or anything with the same attributes."""

    heuristic = default_method = SEARCH

    def __init__(self, label: str, file: str, parts: Any) -> None:
        self.label, self.file, self._parts = label, file, parts
        self.is_audited = False
        """Whether a timing that is not the best is a fault. Elsewhere the model's better one is taken."""
        if not any(map(self.has, HOOKS)):
            raise VariantFault(f"the variant {label} defines none of {', '.join(HOOKS)}")
        try:
            self.base = base = problem_named(str(getattr(parts, "PROBLEM", "single-machine")))
        except InputError as failure:
            raise VariantFault(f"the variant {label}: PROBLEM: {failure}") from None
        shared = ("name", "bounds", "generators", "starts", "formulations_keep", "model_link", "small_cases")
        vars(self).update({name: getattr(base, name) for name in shared})
        vars(self)["methods"] = {**base.methods, SEARCH: f"{__package__}.order_search:METHOD"}
        vars(self)["least_cost"] = -math.inf if self.has("cost") else 0

    def has(self, hook: str) -> bool:
        return callable(getattr(self._parts, hook, None))

    def check(self, instance: Any, schedule: Schedule) -> Cost:
        cost = self.base.check(instance, schedule)
        for sentence in self.broken(instance, schedule):
            raise ScheduleFault(sentence)
        return self.cost(instance, schedule, cost)

    def broken(self, instance: Instance, schedule: Schedule) -> list[str]:
        """Return a sentence for each further rule that a schedule of the problem itself breaks."""
        return self._call("broken", _sentences, instance, _copied(schedule)) if self.has("broken") else []

    def cost(self, instance: Instance, schedule: Schedule, own: Cost) -> Cost:
        """Return the variant's cost, given the problem's `own`."""
        return Cost((self._call("cost", _whole, instance, _copied(schedule)),)) if self.has("cost") else own

    def from_json(self, document: Mapping[str, Any]) -> Any:
        return self.applied_to(self.base.from_json(document))

    def to_json(self, instance: Any) -> dict[str, Any]:
        return self.base.to_json(instance)

    def chart(self, instance: Any, schedule: Schedule) -> Chart:
        return self.base.chart(instance, schedule)

    def schedule_from_order(self, instance: Any, order: Iterable[Any]) -> Schedule:
        order = list(order)
        return (
            self._timed(instance, order)
            if self.has("timed")
            else self.base.schedule_from_order(instance, order)
        )

    def retimed(self, instance: Any, schedule: Schedule) -> Schedule:
        """Return the variant's best times for one of the problem's best-timed schedules."""
        order = dict.fromkeys(row["job"] for row in schedule.rows)
        return self._timed(instance, list(order)) if self.has("timed") else schedule

    def adapted(self, name: str, method: Method, is_bound: bool) -> Method:
        return method if name == SEARCH else for_variant(self, name, method, is_bound)

    def link(self) -> ModelLink[Any]:
        link = self.base.link()
        return replace(
            link,
            read=lambda model, instance: self._read(link, model, instance),
            may_be_infeasible=True,
            challenge=lambda instance, start, budget: best_order(self, instance, start, budget),
            reduce=None,
            unavoidable=(lambda instance: None) if self.has("cost") else link.unavoidable,
            cuts=(lambda model, instance: {}) if self.has("cost") or self.has("timed") else link.cuts,
        )

    def cases(self) -> SmallCases[Any]:
        return cases_of(self)

    def applied_to(self, instance: Any, extra: Any = None) -> Any:
        """Return a copy that is of this variant. It keeps its `extra` unless it is given one."""
        if instance.problem != self.name:
            raise InputError(
                f"the variant {self.label} is of {self.name} instances, not {instance.problem} ones. "
                f'Put PROBLEM = "{instance.problem}" in it'
            )
        varied = copy.copy(instance)
        vars(varied).update(variant=self, extra=getattr(instance, "extra", {}) if extra is None else extra)
        return varied

    def drawn_for(self, instance: Any, chance: random.Random) -> Any:
        """Return an instance of this variant with fresh further data."""
        varied = self.applied_to(instance, {})
        return (
            self.applied_to(instance, self._call("draw", _as_json, varied, chance))
            if self.has("draw")
            else varied
        )

    def _call(self, hook: str, taken: Callable[[Any], V], *arguments: Any) -> V:
        try:
            with blamed_on(self.file):
                answer = getattr(self._parts, hook)(*arguments)
                answer = list(answer) if hasattr(answer, "__next__") else answer
        except InputError as failure:
            lacks = " The instance has no `extra`." * ("KeyError" in str(failure) and not arguments[0].extra)
            raise VariantFault(
                f"the variant's `{hook}` failed: {failure}{'.' * bool(lacks)}{lacks}"
            ) from failure
        try:
            return taken(answer)
        except (TypeError, ValueError) as failure:
            raise VariantFault(f"the variant {self.label} is at fault: `{hook}` {failure}") from None

    def _timed(self, instance: Any, order: list[Any]) -> Schedule:
        known = {str(job.id): job.id for job in instance.jobs}
        for job in (job for job in order if str(job) not in known):
            raise ScheduleFault(unknown_name("job", job, known))
        if sorted(map(str, order)) != sorted(known):
            raise ScheduleFault("the order must have each job once")

        def checked(rows: Any) -> Schedule | None:
            if rows is None:
                return None
            if not isinstance(rows, list | tuple) or not all(isinstance(row, dict) for row in rows):
                raise ValueError(f"must return a list of rows or None, not {shown(rows)}")
            schedule = Schedule(
                [{k: v.item() if hasattr(v, "item") else v for k, v in row.items()} for row in rows]
            )
            try:
                self.base.check(instance, schedule)
            except ScheduleFault as fault:
                raise ValueError(f"gives no schedule for the order {shown(order)}: {fault}") from None
            if "machine" not in rows[0] and [str(row["job"]) for row in rows] != list(map(str, order)):
                raise ValueError(f"must keep the order {shown(order)}")
            return schedule

        if (schedule := self._call("timed", checked, instance, [known[str(job)] for job in order])) is None:
            raise ScheduleFault(f"the variant has no times for the order {shown(order)}")
        return schedule

    def _read(self, link: ModelLink[Any], model: Any, instance: Any) -> Schedule:
        """The model's own times stand in where they beat the variant's timing."""
        own, own_cost = None, math.inf
        with suppress(ScheduleFault):
            if own := link.read_as_timed(model, instance):
                own_cost = self.check(instance, own).objective
        try:
            timed = self.retimed(instance, link.read(model, instance))
            if self.check(instance, timed).objective <= own_cost:
                return timed
        except ScheduleFault:
            if own_cost == math.inf:
                raise
        assert own is not None
        if self.is_audited and not (self.has("timed") and "machine" in own.rows[0]):
            cause = "`timed` is not the best timing" if self.has("timed") else "it needs a function `timed`"
            times = ", ".join(f"{row['job']} from {row['start']}" for row in own.rows[:12])
            raise VariantFault(
                f"the variant {self.label} is at fault: {cause}. These times keep its rules at a cost of "
                f"{own_cost}, which its own timing of that order misses: {times}"
            )
        return own


def _copied(schedule: Schedule) -> list[dict[str, Any]]:
    return [dict(row) for row in schedule.rows]


def _sentences(answer: Any) -> list[str]:
    listed = [answer] if isinstance(answer, str) else [] if answer is None else answer
    if not isinstance(listed, Iterable) or not all(isinstance(each, str) for each in listed):
        raise ValueError(f"must give a sentence for each rule that is broken, not {shown(answer)}")
    return [each for each in listed if each]


def _whole(answer: Any) -> int:
    is_number = isinstance(answer, numbers.Real) and not isinstance(answer, bool)
    if not is_number or not abs(answer) <= LARGEST_NUMBER or abs(answer - round(answer)) > 1e-6:
        raise ValueError(f"must return a whole number, in the model's units, not {shown(answer)}")
    return round(answer)


def _as_json(answer: Any) -> Any:
    """So an audit sees the data as a saved instance will have it."""
    try:
        return json.loads(json.dumps({} if answer is None else answer, allow_nan=False))
    except (TypeError, ValueError) as failure:
        raise ValueError(f"must return what JSON can hold: {failure}") from None


def variant_from(source: Any) -> Variant:
    """Return the variant that a `.py` file, a module or any object with its functions defines."""
    if isinstance(source, Variant):
        return source
    if not isinstance(source, str | os.PathLike):
        label = getattr(source, "__name__", "given")
        return Variant(label, getattr(source, "__file__", None) or label, source)
    try:
        module = plugins.module_of(Path(source))
    except MipschedError as failure:
        raise VariantFault(f"the variant cannot be loaded: {failure}") from None
    return Variant(Path(source).name, str(module.__file__), module)


def vary(instance: Instance, variant: Any, extra: Any = None) -> Instance:
    """Return the instance as one of a variant, which is a `.py` file, a module or a class.

    `extra` replaces its further data.
    """
    problem_of(instance)
    return variant_from(variant).applied_to(instance, extra)
