"""The options of every formulation, and the solver that they choose."""

from functools import partial
from typing import Any

from pydantic import Field

from ..core.errors import missing_extra
from ..core.records import Options
from . import highs
from .engine import Engine


class MipOptions(Options):
    solver: str = Field("highs", description="highs, scip (an extra), or any solver that Pyomo can find")
    solver_options: dict[str, Any] = Field({}, description="the solver's own, each set as solver.NAME=VALUE")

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
        if self.solver == "highs" and self.solver_options:
            highs.configured(self.solver_options)

    def engine(self) -> Engine:
        """Return the solver, or say why it cannot run with these options."""
        if self.solver == "highs":
            return highs.solve
        if self.solver == "scip":
            try:
                from . import scip
            except ImportError:
                raise missing_extra("solver=scip", "scip") from None
            scip.configured(self.solver_options)
            return scip.solve
        from . import other_solvers

        other_solvers.installed(self.solver)
        return partial(other_solvers.solve, self.solver)
