"""The options of every formulation, and the solver that they choose."""

import math
from functools import partial
from typing import Any, Literal

from pydantic import Field

from ..core.errors import InputError, missing_extra
from ..core.records import Options
from . import highs
from .engine import Engine
from .formulation import Formulation

_TIME_LIMITS = ("time_limit", "timelimit", "limits/time", "sec", "seconds", "tmlim", "maxtime")
"""What the solvers call theirs."""

Names = str | list[str] | None


class MipOptions(Options):
    solver: str = Field("highs", description="highs, scip (an extra), or any solver that Pyomo can find")
    solver_options: dict[str, Any] = Field({}, description="the solver's own, each set as solver.NAME=VALUE")
    trust_solver: bool = Field(
        False, description="take the solver's bound even outside its measured safe range"
    )
    reduce: bool = Field(
        False, description="first remove the arcs and times that no schedule as good as a heuristic's uses"
    )
    sublimate: bool = Field(
        True, description="let reduce go on, after the multipliers, to rule out repeated jobs"
    )
    decompose: Literal["dantzig-wolfe", "lagrangian", "benders"] | None = Field(
        None, description="solve it by dantzig-wolfe, lagrangian or benders, with no hook"
    )
    linking: Names = Field(None, description="the constraints that stay in the master, or are dualised")
    master: Names = Field(None, description="the variables that stay in the master of benders")

    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        ours, theirs = {}, {}
        for name, value in data.items():
            prefix, dot, rest = str(name).partition(".")
            if dot and prefix in ("solver", "solver_options", data.get("solver", "highs")):
                theirs[rest] = value
            elif name not in cls.model_fields and name in highs.option_names():
                theirs[name] = value
            else:
                ours[name] = value
        ours = super()._prepared(ours)
        if theirs and isinstance(ours.setdefault("solver_options", {}), dict):
            ours["solver_options"] = ours["solver_options"] | theirs
        return ours

    def model_post_init(self, _context: Any) -> None:
        if not self.solver_time_limit > 0:
            raise InputError("the solver's time limit must be a positive number of seconds")
        if self.solver == "highs" and self.options_without_time_limit:
            highs.configured(self.options_without_time_limit)

    @property
    def solver_time_limit(self) -> float:
        """The user's own limit for the solver, over all its rounds. The run's limit holds as well."""
        try:
            limits = [
                float(value) for name, value in self.solver_options.items() if name.lower() in _TIME_LIMITS
            ]
        except (TypeError, ValueError):
            return math.nan
        return min(limits, default=math.inf)

    @property
    def options_without_time_limit(self) -> dict[str, Any]:
        """The options that go to the solver as they are."""
        return {
            name: value for name, value in self.solver_options.items() if name.lower() not in _TIME_LIMITS
        }

    def parts(self, formulation: Formulation) -> tuple[Names, Names]:
        """Return `linking` and `master`. A formulation's own options of these names are another matter."""
        own = formulation.options.model_fields
        return None if "linking" in own else self.linking, None if "master" in own else self.master

    def decomposition(self, formulation: Formulation) -> Any:
        """Return the kind of decomposition that the options or the formulation's `blocks` ask for, if any."""
        linking, master = self.parts(formulation)
        if "decompose" not in formulation.options.model_fields and self.decompose:
            return self.decompose
        if master is not None:
            return "benders"
        return "dantzig-wolfe" if linking is not None or formulation.has("blocks") else None

    def engine(self) -> Engine:
        """Return the solver, or say why it cannot run with these options."""
        if self.solver == "highs":
            return highs.solve
        if self.solver == "scip":
            try:
                from . import scip
            except ImportError:
                raise missing_extra("solver=scip", "scip") from None
            scip.configured(self.options_without_time_limit)
            return scip.solve
        from . import other_solvers

        other_solvers.installed(self.solver)
        return partial(other_solvers.solve, self.solver)
