"""A formulation built for one instance: its matrix, and the passage of schedules and cuts through it."""

import gc
import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo

from ..core.budget import Budget
from ..core.errors import MipschedError, Refusal, ScheduleFault
from ..core.hooks import HookClock
from ..core.machine import require_memory
from ..core.problem import Instance
from ..core.records import Options
from ..core.registry import problem_of
from ..core.schedule import Schedule
from ..core.supervisor import OutOfTime, cut_short_by
from . import highs
from .engine import Ending
from .formulation import Formulation, blamed_on
from .matrix import CompiledModel, Rows, Unsupported

# Measured over Pyomo's objects, our arrays and HiGHS's presolve together.
_BYTES_A_NONZERO = 700
MAX_NONZEROS = 30_000_000

V = TypeVar("V")

# Pyomo would log a build that the time limit ends as an error.
logging.getLogger("pyomo.core").addFilter(lambda record: OutOfTime.__name__ not in record.getMessage())


def tolerance(cost: float) -> float:
    """Return by how much an LP's value may miss a whole cost and still be that cost."""
    return 0.4 + 1e-9 * abs(cost)


def require_room(formulation: Formulation, instance: Instance) -> None:
    """Refuse a model that would not fit in memory."""
    nonzeros = formulation.nonzeros(instance)
    what = f"{formulation.name} on {instance.size:,} jobs, with about {nonzeros:,} nonzeros,"
    way_out = "Use the method auto, or a more compact formulation or a smaller instance."
    if formulation.link.reduce:
        way_out += " `--set reduce=true` may shrink the model enough."
    require_memory(nonzeros * _BYTES_A_NONZERO, what, way_out)
    if nonzeros > MAX_NONZEROS:
        raise Refusal(f"{what} is past the limit of {MAX_NONZEROS:,}. {way_out}")


@contextmanager
def _without_collection() -> Iterator[None]:
    # The collector would walk the growing model again and again, and find nothing to free.
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def built(formulation: Formulation, instance: Instance, options: Options) -> Any:
    """Return the formulation's Pyomo model."""
    with _without_collection():
        return formulation.build(instance, options)


class Session:
    """`budget` holds the hooks and the small solves to time. A later phase may replace it."""

    def __init__(
        self,
        formulation: Formulation,
        instance: Instance,
        options: Options,
        budget: Budget,
        clock: HookClock | None = None,
    ) -> None:
        self.formulation, self.instance, self.budget = formulation, instance, budget
        self._clock = clock or HookClock(formulation.name)
        self.seconds_in = defaultdict[str, float](float)
        """By hook."""
        began = budget.elapsed
        with self._clock.running("build", budget):
            self.model = built(formulation, instance, options)
        with blamed_on(formulation.file):
            self.restricted = formulation.link.restrict(self.model, instance)
        self.build_time = budget.elapsed - began
        grows = any(map(formulation.has, ("cuts", "lazy_cuts", "price")))
        try:
            with _without_collection(), cut_short_by(budget):
                self.compiled = CompiledModel(self.model, every_variable=grows)
        except (MipschedError, MemoryError):
            raise
        except Unsupported as failure:
            raise formulation.fault(str(failure)) from None
        except Exception as failure:
            cause = " ".join(str(failure).split())
            raise formulation.fault(f"this is no mixed-integer linear model: {cause}") from failure
        self.matrix = self.compiled.matrix
        """The model with the cuts added so far."""
        self.handover_time = budget.elapsed - began - self.build_time

    def call(self, hook: str, taken: Callable[[Any], V], *arguments: Any) -> V:
        """Return `taken(answer)` for a hook's answer. A generator runs only then, so that is timed too."""
        began = time.perf_counter()
        if hook == "price":  # others may be called from within a solver, whose workers must stay
            highs.reset_threads()
        try:
            with self._clock.running(hook, self.budget), blamed_on(self.formulation.file):
                return taken(getattr(self.formulation.parts, hook)(self.model, self.instance, *arguments))
        finally:
            self.seconds_in[hook] += time.perf_counter() - began

    def add(self, rows: Rows) -> None:
        """Add cuts for good."""
        self.matrix = self.matrix.with_rows(rows)

    def rounded(self, x: np.ndarray) -> np.ndarray:
        """Return the point with its integer variables whole."""
        return np.where(self.matrix.integer, np.round(x), x)

    def integer_part(self, x: np.ndarray) -> np.ndarray:
        """Return the integer variables' values, and NaN for the others."""
        return np.where(self.matrix.integer, np.round(x), np.nan)

    def load(self, x: np.ndarray) -> None:
        """Put a point into the Pyomo variables."""
        self.compiled.load(x.tolist())

    def schedule_at(self, x: np.ndarray) -> Schedule:
        """Return the schedule that a point stands for, or raise ScheduleFault."""
        self.load(self.rounded(x))
        if self.formulation.has("read_schedule"):
            return self.formulation.as_schedule(self.instance, self.call("read_schedule", _kept))
        with blamed_on(self.formulation.file):
            return self.formulation.link.read(self.model, self.instance)

    def cost_of(self, schedule: Schedule) -> int:
        """Return the checker's cost, or raise ScheduleFault."""
        return problem_of(self.instance).check(self.instance, schedule).objective

    def stands_for(self, x: np.ndarray, schedule: Schedule) -> bool:
        """Whether a point reads back at the cost of the schedule's order, or raise ScheduleFault."""
        read, order = self.cost_of(self.schedule_at(x)), [row["job"] for row in schedule.rows]
        if any("machine" in row for row in schedule.rows):  # an order alone does not say where jobs run
            return read <= self.cost_of(schedule)
        return read == self.cost_of(problem_of(self.instance).schedule_from_order(self.instance, order))

    def cuts_at(self, x: np.ndarray, hook: str) -> Rows:
        """Return those of the hook's rows that `x` breaks."""
        relations = []
        if self.formulation.has(hook):
            self.load(x)
            relations = self.call(hook, lambda rows: list(rows or ()))
        with blamed_on(self.formulation.file):
            rows = self.compiled.rows_of(relations)
        return rows[rows.violated_by(x)]

    def stated(self, schedule: Schedule, with_hook: bool = True) -> tuple[np.ndarray, Rows]:
        """Return the integers that a schedule decides, NaN for the rest, and equations for expressions."""
        formulation, relations = self.formulation, None
        self.compiled.load([None] * len(self.compiled.variables))
        if formulation.follows_convention(self.model):
            with blamed_on(formulation.file):
                relations = formulation.link.write(self.model, self.instance, schedule)
        if with_hook and formulation.has("warm_start"):
            self._warm_start(schedule)
        with blamed_on(formulation.file):
            return self.integer_part(self.compiled.values()), self.compiled.rows_of(relations or ())

    def _warm_start(self, schedule: Schedule) -> None:
        """Pyomo lets the hook overwrite a fixed variable, which would change the model for good."""
        fixed = self._fixed_values
        self.call("warm_start", _kept, schedule)
        moved = [(variable, value) for variable, value in fixed if variable.value != value]
        for variable, value in moved:
            variable.set_value(value, skip_validation=True)
        if moved:
            raise ScheduleFault(f"{moved[0][0].name} is fixed at {moved[0][1]}")

    @cached_property
    def _fixed_values(self) -> list[tuple[Any, float]]:
        return [(each, each.value) for each in self.model.component_data_objects(pyo.Var) if each.fixed]

    def placed(self, schedule: Schedule) -> tuple[Ending, np.ndarray | None]:
        """Return the cheapest point that stands for a schedule, or raise ScheduleFault if none is stated."""
        return self.completed(*self.stated(schedule))

    def completed(self, values: np.ndarray, demands: Rows | None = None) -> tuple[Ending, np.ndarray | None]:
        """Return the cheapest point with these values that meets `demands` and every row, lazy or not."""
        while True:
            matrix = self.matrix.with_rows(demands) if demands else self.matrix
            ending, x = highs.completed(matrix, values, self.budget)
            if x is None:
                return ending, None
            lazy = self.cuts_at(self.rounded(x), "lazy_cuts")
            # A row that the solver holds to be met must not be added for ever.
            if not len(lazy) or self.matrix.rows.violated_by(self.rounded(x)).any():
                return ending, x
            self.add(lazy)
            if self.budget.expired:
                raise OutOfTime


def _kept(answer: Any) -> Any:
    return list(answer) if isinstance(answer, Iterator) else answer
