"""The method `cp`, and one call of CP-SAT on a shop or a window of it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..core.machine import require_memory
from ..core.method import Method
from ..core.run import Run
from ..core.supervisor import OutOfTime
from ..cpsat import AT_ROOT, Outcome, solve_model
from .bounds import quick_bound
from .cp_model import ShopModel
from .instance import Shop
from .plan import Plan, incumbent, offer, values_of
from .structure import SETUPS, features, pair_count
from .window import Window

_BYTES_A_PAIR = 8_000
_FIRST_CRITERION_SHARE = 0.7
_QUICK_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


def minimise(
    run: Run[Shop],
    window: Window,
    criterion: str,
    limits: Mapping[str, int],
    found: Callable[[Plan], object],
    *,
    start: Plan | None = None,
    usable: list[np.ndarray] | None = None,
    **controls: Any,
) -> Outcome:
    """Build and solve a `ShopModel`. `controls` are those of `solve_model`."""
    try:
        model = ShopModel(window, criterion, limits, run.budget, usable)
    except OutOfTime:
        return Outcome()
    if start:
        model.hint(start)
    controls["parameters"] = _parameters(run, model, criterion) | controls.get("parameters", {})
    return solve_model(run, model.model, lambda values: found(model.plan(values)), **controls)


def _parameters(run: Run[Shop], model: ShopModel, criterion: str) -> dict[str, Any]:
    if not model.window.is_whole:
        return _QUICK_PRESOLVE
    if run.threads > 1 or criterion != "makespan" or (model.circuits and not model.orders):
        return {}
    # A lone worker would spend its time on an LP that says little about orders.
    lean = {"linearization_level": 0, "use_sat_inprocessing": False}
    return _QUICK_PRESOLVE | lean | {"use_strong_propagation_in_disjunctive": not model.on}


def limits_at(shop: Shop, plan: Plan | None, level: int) -> dict[str, int]:
    """Return the limits under which the criteria up to `level` are no worse than a plan's."""
    values = values_of(shop, plan) if plan else {}
    return {name: values[name] for name in shop.criteria[: level + 1] if plan}


def solve_level(
    run: Run[Shop], level: int, usable: list[np.ndarray] | None = None, **controls: Any
) -> Outcome:
    """Minimise one criterion over the whole shop, keeping the incumbent's value of any before it."""
    shop, start = run.instance, incumbent(run)
    admit(shop, None)
    outcome = minimise(
        run,
        Window.whole(shop),
        shop.criteria[level],
        limits_at(shop, start, level),
        lambda plan: offer(run, plan),
        start=start,
        usable=usable,
        # A bound under a looser limit on the first criterion holds under the best one too.
        on_bound=lambda bound: run.prove(bound, level),
        **controls,
    )
    if outcome.infeasible:
        run.prove_infeasible()
    for name in ("branches", "conflicts"):
        run.stats[name] = run.stats.get(name, 0) + getattr(outcome, name)
    return outcome


def admit(shop: Shop, _: object) -> None:
    """Refuse a shop whose model would not fit in memory."""
    if SETUPS in features(shop):
        pairs = pair_count(shop)
        require_memory(pairs * _BYTES_A_PAIR, f"cp on {pairs:,} pairs of operations", "Use auto.")


def work(run: Run[Shop], _: object) -> None:
    """Solve the whole shop, one criterion after the other."""
    run.start_taken()
    run.prove(quick_bound(run.instance, run.instance.criteria[0]))
    if len(run.instance.criteria) == 1:
        solve_level(run, 0)
        return
    share = run.budget.part(run.budget.remaining * _FIRST_CRITERION_SHARE)
    solve_level(run, 0, stop_when=lambda: share.expired and run.incumbent is not None)
    if run.incumbent and solve_level(run, 1).complete and run.bound != run.objective:
        solve_level(run, 0)
        solve_level(run, 1)


def _root_bound(run: Run[Shop], _: object) -> None:
    shop = run.instance
    alone = run.part(threads=1)
    minimise(
        alone,
        Window.whole(shop),
        shop.criteria[0],
        {},
        lambda _: None,
        on_bound=run.prove,
        parameters=AT_ROOT,
    )


METHOD = Method("A full CP-SAT model, one criterion after the other", work, admit=admit)
ROOT_BOUND = Method("CP-SAT's bound after presolve and propagation at the root", _root_bound, admit=admit)
