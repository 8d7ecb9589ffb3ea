"""A formulation built for one instance: its matrix, and the passage of schedules and cuts through it."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.errors import MipschedError, Refusal, ScheduleFault
from ..core.machine import require_memory
from ..core.problem import Instance
from ..core.records import Options
from ..core.schedule import Schedule
from ..core.supervisor import OutOfTime, cut_short_by
from . import highs
from .engine import Ending
from .formulation import Formulation, blamed_on
from .matrix import CompiledModel, Rows

# Measured over Pyomo's objects, our arrays and HiGHS's presolve together.
_BYTES_A_NONZERO = 700
MAX_NONZEROS = 30_000_000

# Pyomo would log a build that the time limit ends as an error.
logging.getLogger("pyomo.core").addFilter(lambda record: OutOfTime.__name__ not in record.getMessage())


def require_room(formulation: Formulation, instance: Instance) -> None:
    nonzeros = formulation.nonzeros(instance)
    what = f"{formulation.name} on {instance.size:,} jobs, with about {nonzeros:,} nonzeros,"
    way_out = "Use the method auto, or a more compact formulation or a smaller instance."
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


def built(formulation: Formulation, instance: Instance, options: Options, budget: Budget) -> Any:
    with _without_collection(), cut_short_by(budget):
        return formulation.build(instance, options)


class Session:
    def __init__(
        self, formulation: Formulation, instance: Instance, options: Options, budget: Budget
    ) -> None:
        self.formulation, self.instance, self.budget = formulation, instance, budget
        began = budget.elapsed
        self.model = built(formulation, instance, options, budget)
        self.build_time = budget.elapsed - began
        has_cuts = formulation.has("cuts") or formulation.has("lazy_cuts")
        try:
            with _without_collection(), cut_short_by(budget):
                self.compiled = CompiledModel(self.model, every_variable=has_cuts)
        except (MipschedError, MemoryError):
            raise
        except Exception as failure:
            cause = " ".join(str(failure).split())
            raise formulation.fault(f"this is no mixed-integer linear model: {cause}") from failure
        self.matrix = self.compiled.matrix
        """The model with the cuts added so far."""
        self.handover_time = budget.elapsed - began - self.build_time

    def add(self, rows: Rows) -> None:
        self.matrix = self.matrix.with_rows(rows)

    def rounded(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.matrix.integer, np.round(x), x)

    def load(self, x: np.ndarray) -> None:
        self.compiled.load(x.tolist())

    def schedule_at(self, x: np.ndarray) -> Schedule:
        self.load(self.rounded(x))
        return self.formulation.read(self.model, self.instance)

    def cuts_at(self, x: np.ndarray, hook: str) -> Rows:
        """Return those of the hook's rows that `x` breaks."""
        relations = []
        if self.formulation.has(hook):
            self.load(x)
            relations = self.formulation.separate(hook, self.model, self.instance)
        with blamed_on(self.formulation.file):
            rows = self.compiled.rows_of(relations)
        return rows[rows.violated_by(x)]

    def values_for(self, schedule: Schedule) -> np.ndarray:
        """Return the values that a schedule decides, and NaN for the rest."""
        self.compiled.load([None] * len(self.compiled.variables))
        self.formulation.write(self.model, self.instance, schedule)
        return self.compiled.values()

    def integer_part(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.matrix.integer, np.round(x), np.nan)

    def completed(self, values: np.ndarray) -> tuple[Ending, np.ndarray | None]:
        """Return the cheapest point with these values that meets every row, the lazy ones too."""
        while True:
            ending, x = highs.completed(self.matrix, values, self.budget)
            if x is None:
                return ending, None
            lazy = self.cuts_at(self.rounded(x), "lazy_cuts")
            # A row that the solver holds to be met must not be added for ever.
            if not len(lazy) or self.matrix.rows.violated_by(self.rounded(x)).any():
                return ending, x
            self.add(lazy)
            if self.budget.expired:
                raise OutOfTime

    def point_for(self, schedule: Schedule) -> np.ndarray | None:
        """Return a value for every variable that stands for `schedule`, if the model admits it."""
        if not self.formulation.can_write(self.model):
            return None
        with suppress(ScheduleFault):
            values = self.values_for(schedule)
            return self.completed(self.integer_part(values))[1]
        return None
