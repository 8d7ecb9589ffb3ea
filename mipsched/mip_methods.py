"""A formulation as a method, and as the bounds `lp:NAME` and `root:NAME`: which search its model gets."""

from dataclasses import replace
from functools import cache
from typing import Any

from .core.errors import Refusal
from .core.hooks import HookClock
from .core.method import Method
from .core.problem import Instance
from .core.records import Options
from .core.run import Run
from .decomposition.branch_and_price import BranchAndPrice
from .decomposition.sessions import open_session
from .mip.claims import Claims
from .mip.engine import Depth
from .mip.formulation import Formulation
from .mip.options import MipOptions
from .mip.relaxation import solve_relaxation
from .mip.review import Review
from .mip.rounds import Rounds
from .mip.session import require_room

_REDUCTION_SHARE = 0.8
"""The most of the time left that `reduce` may take. What it leaves is solved far sooner than it is found."""


def reduced(run: Run[Any], formulation: Formulation, options: MipOptions) -> Instance:
    """Return the instance to build the model for. A reduction offers its schedule, but proves nothing."""
    if not formulation.reduces(options):
        return run.instance
    if formulation.link.reduce is None:
        what = "a variant" if hasattr(run.instance, "variant") else f"{formulation.problem} instances"
        raise Refusal(f"reduce is not available for {what}")
    instance = formulation.link.reduce(run.part(_REDUCTION_SHARE * run.budget.remaining), options.sublimate)
    require_room(formulation, instance)
    return instance


def run_formulation(run: Run[Any], formulation: Formulation, options: MipOptions, depth: Depth) -> None:
    """Solve the formulation's LP, its root node, or all of it."""
    clock, review = reviewed(run, formulation, options, depth)
    if (claims := opened(run, formulation, options, clock, review)) is None:
        return
    session = claims.session
    run.stats.update(session.matrix.size(), solver=options.solver)
    run.stats.update(build_time=session.build_time, handover_time=session.handover_time)
    kind = options.decomposition(formulation)
    if formulation.has("price") and kind in (None, "dantzig-wolfe") and not any(options.parts(formulation)):
        may_restart = getattr(session.model, "restarts", False) and not formulation.reduces(options)
        search = BranchAndPrice()
        search.solve(claims, depth, until_restart=may_restart and depth == "proof")
        if search.wants_restart and not claims.run.over:
            again = opened(
                claims.run, formulation, options.model_copy(update={"reduce": True}), clock, review
            )
            if again:
                search.solve(again, depth, until_restart=False)
    elif kind:
        from .decomposition.formulations import solve_decomposed

        solve_decomposed(claims, options, kind, depth)
    elif depth == "lp":
        run.stats["root_finished"] = solve_relaxation(run, session, claims.run.budget, claims.prove).finished
    else:
        Rounds(claims, options, root_only=depth == "root").solve()
    review.session = session


def reviewed(
    run: Run[Any], formulation: Formulation, options: MipOptions, depth: Depth
) -> tuple[HookClock, Review]:
    """Arrange for the second looks at a formulation's result."""
    clock, review = HookClock(formulation.name), Review(run.instance, formulation, options.solver)
    if not formulation.is_built_in:
        run.ledger.reviews.append(clock.review)
    if depth != "lp":
        run.ledger.reviews.append(review.with_lp_bound)
    if depth == "proof":
        run.ledger.reviews.append(review)
    return clock, review


def opened(
    run: Run[Any], formulation: Formulation, options: MipOptions, clock: HookClock, review: Review
) -> Claims | None:
    """Build the model, unless the run is over by then."""
    instance, is_reduced = reduced(run, formulation, options), formulation.reduces(options)
    if run.over:
        return None
    session = open_session(formulation, instance, options, run.budget, clock)
    if is_reduced and not session.restricted:
        run.note(f"{formulation.name} has no `follows`, so reduce can reach it only through `domains`.")
    start = run.incumbent if is_reduced else run.start
    return Claims(
        replace(run, budget=run.budget.part(options.solver_time_limit), start=start), session, review
    )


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
        kind = options.decomposition(formulation)
        if kind == "benders" and options.solver not in ("highs", "scip"):
            raise Refusal(f"the master of benders runs on highs or scip, and not on {options.solver}")
        if kind not in (None, "benders") and (
            options.solver != "highs" or options.options_without_time_limit
        ):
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
