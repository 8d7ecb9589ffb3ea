"""A formulation as a method, and as the bounds `lp:NAME` and `root:NAME`."""

from functools import cache
from typing import Any

from ..core.errors import Refusal
from ..core.method import Method
from ..core.problem import Instance
from ..core.records import Options
from ..core.run import Run
from .engine import Depth
from .formulation import Formulation
from .options import MipOptions
from .runner import run_formulation
from .session import require_room


@cache
def _with_mip_options(own: type[Options]) -> type[MipOptions]:
    # The formulation's own come first, so one that is named like ours keeps its meaning and default.
    return MipOptions if own is Options else type(own.__name__, (own, MipOptions), {"__module__": __name__})


def options_of(formulation: Formulation) -> type[MipOptions]:
    """Return the formulation's own options together with those of every MIP."""
    return _with_mip_options(formulation.options)


def _method(formulation: Formulation, summary: str, depth: Depth) -> Method:
    def work(run: Run[Any], options: MipOptions) -> None:
        run_formulation(run, formulation, options, depth)

    def admit(instance: Instance, options: MipOptions) -> None:
        if formulation.has("price") and (options.solver != "highs" or options.options_without_time_limit):
            raise Refusal(
                f"{formulation.name} generates columns in our own tree, so it takes no other solver, "
                "and no solver option but time_limit"
            )
        if depth == "root" and options.solver not in ("highs", "scip"):
            raise Refusal(f"{options.solver} cannot be stopped at the root from here. Use highs or scip")
        options.engine()
        if not formulation.reduces(options):
            require_room(formulation, instance)

    return Method(summary, work, options_of(formulation), admit, formulation.file, formulation.keeps)


def as_method(formulation: Formulation) -> Method:
    """Return the method that solves a formulation."""
    return _method(formulation, formulation.summary, "proof")


def as_bound(formulation: Formulation, kind: str) -> Method:
    """Return the bound `lp` or `root` of a formulation."""
    if kind == "lp":
        return _method(formulation, f"The LP bound of {formulation.name}", "lp")
    return _method(
        formulation, f"The bound after the solver's cuts at the root of {formulation.name}", "root"
    )
