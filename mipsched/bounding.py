"""Computes lower bounds by name and sets them beside the best schedule."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from .catalog import bound_names, find_bound, tuning_of
from .core.budget import Budget
from .core.errors import Refusal
from .core.method import options_for
from .core.problem import Instance, Problem
from .core.registry import problem_of
from .core.result import Result, relative_gap
from .mip import plugins
from .solving import WARM_START_SECONDS, Progress, new_run, solve_within, watch


@dataclass(frozen=True)
class Bound:
    """A lower bound on the whole objective, or None and the `reason`."""

    name: str
    value: float | None
    runtime: float
    best: float | None = None
    reason: str | None = None
    note: str | None = None
    """Why a value is not all that its name says."""

    @property
    def gap(self) -> float | None:
        """How far the bound lies below the `best` schedule, as a share of its cost."""
        return relative_gap(self.best, self.value)

    def to_json(self) -> dict[str, Any]:
        document = asdict(self) | {"gap": self.gap}
        return {name: value for name, value in document.items() if value or name not in ("reason", "note")}


def bounds(
    instance: Instance,
    names: str | Iterable[str] | None = None,
    *,
    time_limit: float = 60,
    best: Result | float | None = None,
    seed: int = 0,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> list[Bound]:
    """Return the named bounds, or all, each within `time_limit` seconds.

    `best` is the schedule or cost to compare them with. By default a short heuristic run finds one.
    """
    names = [names] if isinstance(names, str) else names
    return list(each_bound(Budget(), instance, names, time_limit, best, seed, threads, options))


def each_bound(
    whole: Budget,
    instance: Instance,
    names: Iterable[str] | None,
    time_limit: float,
    best: Result | float | None,
    seed: int,
    threads: int | None,
    options: Mapping[str, Any] | None,
    progress: Callable[[str], Progress | None] = lambda name: None,
) -> Iterator[Bound]:
    """Yield the bounds of `bounds` one by one, each in its own part of `whole`."""
    problem = problem_of(instance)
    names = [each for name in names or bound_names(problem) for each in _spelled_out(problem, name)]
    Budget.from_limit(time_limit)
    for name in names:
        options_for(find_bound(problem, name), name, tuning_of(problem, name, "bound").taken_from(options))
    # The heuristic shares the first bound's limit, so that asking for one bound takes one limit.
    budget = whole.part(time_limit)
    if best is None:
        share = budget.part(min(WARM_START_SECONDS, time_limit / 5, 0.1 + instance.size / 40))
        best = solve_within(
            share, instance, problem.heuristic, seed=seed, threads=threads, progress=progress("schedule")
        )
        if best.signal:
            whole.interrupt(best.signal)
    cost = best.objective if isinstance(best, Result) else best
    for name in names:
        if whole.expired:
            yield Bound(name, None, 0.0, cost, "interrupted")
            continue
        start = best if isinstance(best, Result) else None
        try:
            result = bound_within(
                budget.part(),
                instance,
                name,
                seed=seed,
                threads=threads,
                options=options,
                best=start,
                progress=progress(name),
            )
        except Refusal as refusal:
            yield Bound(name, None, budget.elapsed, cost, str(refusal))
        else:
            if result.signal:
                whole.interrupt(result.signal)
            yield Bound(name, result.bound, result.runtime, cost, _reason(result, budget), _note(result))
        budget = whole.part(time_limit)


def bound_within(
    budget: Budget,
    instance: Instance,
    name: str,
    *,
    seed: int = 0,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
    best: Result | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run one bound. Those that steer by a schedule take `best`; the others are checked against it."""
    found = find_bound(problem_of(instance), name)
    tuning = tuning_of(problem_of(instance), name, "bound")
    chosen = options_for(found, name, tuning.taken_from(options))
    run = new_run(instance, budget, seed, threads)

    def work() -> None:
        found.accept(name, instance, chosen)
        if best and best.schedule:
            run.offer(best.as_schedule())
        if not run.over:
            found.work(replace(run, start=run.incumbent), chosen)

    with tuning.applied():
        watch(run, work, progress)
    return run.ledger.result(
        method=name, options=chosen.model_dump(mode="json") | tuning.options, seed=seed, threads=run.threads
    )


def _spelled_out(problem: Problem[Any], name: str) -> list[str]:
    """A formulation's name alone stands for both its bounds."""
    is_formulation = (
        name not in problem.bounds
        and not name.startswith(("lp:", "root:"))
        and plugins.find(name, problem.name)
    )
    return [f"lp:{name}", f"root:{name}"] if is_formulation else [name]


def _note(result: Result) -> str | None:
    if result.bound is None:
        return None
    if result.stats.get("solver_trusted") is False and result.notes:
        return result.notes[-1]
    return "it was stopped before it had finished" if result.stats.get("root_finished") is False else None


def _reason(result: Result, budget: Budget) -> str | None:
    if result.bound is not None:
        return None
    if result.status == "infeasible":
        return "the instance has no schedule"
    if result.notes:
        return result.notes[-1]
    if result.signal:
        return "interrupted"
    return "time ran out before anything was proved" if budget.expired else "it ended without a bound"
