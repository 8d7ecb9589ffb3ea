"""Runs one method on one instance: warm start, search, and the result."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .catalog import PLANNERS_METHODS, MethodLike, find_method, method_label, tuning_of
from .core.budget import Budget, ProcessorBudget
from .core.errors import InputError, Refusal, ScheduleFault
from .core.hooks import HookClock
from .core.ledger import Ledger
from .core.machine import cores
from .core.method import Method, options_for
from .core.problem import Instance
from .core.records import Options
from .core.registry import problem_of
from .core.result import Point, Result
from .core.run import Run
from .core.schedule import Schedule
from .core.supervisor import OutOfTime, cut_short_by, supervise
from .files.results import read_start
from .stewards import steward_of

WarmStart = str | os.PathLike[str] | Result | Iterable[Any] | Callable[[Any], Any]
Progress = Callable[[Point], object]

WARM_START_SECONDS = 5.0
_SECONDS_OWED = 2.0
"""Of processor time, before a default method may say that it found no plan. It loads its kernels in that."""
_LARGEST_SEED = 2**31 - 1


def solve(
    instance: Instance,
    method: MethodLike = "auto",
    *,
    time_limit: float = 60,
    seed: int = 0,
    threads: int | None = None,
    warm_start: WarmStart | None = None,
    warm_start_time: float | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Return the best checked schedule and proven bound that `method` finds in `time_limit` seconds.

    `warm_start` is a method's name, a result, a file of one or of a plan, an order of job ids, or a
    function that takes the instance and returns an order or a result. A method gets `warm_start_time`
    seconds: by default 5, or a quarter of the limit if that is less. `progress` is called several
    times a second. Ctrl-C ends the search and returns what it has, with `signal` set.
    """
    return solve_within(
        Budget.from_limit(time_limit),
        instance,
        method,
        seed=seed,
        threads=threads,
        warm_start=warm_start,
        warm_start_time=warm_start_time,
        options=options,
        progress=progress,
    )


def solve_within(
    budget: Budget,
    instance: Instance,
    method: MethodLike,
    *,
    seed: int = 0,
    threads: int | None = None,
    warm_start: WarmStart | None = None,
    warm_start_time: float | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    improved: Callable[[Schedule], object] | None = None,
) -> Result:
    """As `solve`, in a budget that the caller holds. `improved` gets each better schedule, once checked."""
    found = _loaded(instance, method, budget)
    tuning = tuning_of(problem_of(instance), method)
    chosen = options_for(found, method_label(method), tuning.taken_from(options))
    if warm_start_time is None:
        warm_start_time = min(WARM_START_SECONDS, budget.seconds / 4)
    elif not warm_start_time > 0:
        raise InputError(f"the warm start's time must be positive, not {warm_start_time}")
    starter = None if warm_start is None else start_method(instance, warm_start)
    run = new_run(instance, budget, seed, threads, improved)
    steward = steward_of(instance)

    def work() -> None:
        found.accept(method_label(method), instance, chosen)
        if getattr(instance, "extra", None) and not getattr(instance, "variant", None):
            run.note("The instance has `extra` data, which no rule or cost follows without --variant.")
        if warm_start is not None:
            _warm_up(run, warm_start, starter, warm_start_time)
        else:
            steward.prepare(run)
        if not run.over:
            found.work(replace(run, start=run.incumbent), chosen)

    with tuning.applied():
        owed = ProcessorBudget(min(budget.seconds, _SECONDS_OWED), budget)
        watch(run, work, progress)
        if method in PLANNERS_METHODS and run.ledger.status == "unknown" and not owed.expired:
            _find_any_schedule(run, found, chosen, owed)
        steward.finish(run, method)
    return run.ledger.result(
        method=method_label(method),
        options=chosen.model_dump(mode="json") | tuning.options,
        seed=seed,
        threads=run.threads,
    )


def _find_any_schedule(run: Run[Any], method: Method, options: Options, budget: Budget) -> None:
    """On a busy machine, imports and reading can use up a short limit before the search has had a turn."""

    def found(schedule: Schedule) -> None:
        run.offer(schedule)
        budget.stop()

    again = run.sub_run(run.instance, budget, found)
    watch(again, lambda: method.work(again, options), None)
    if run.incumbent:
        run.note("The limit was used up before the search had its turn, so it went on until its first plan.")


def _loaded(instance: Instance, method: MethodLike, budget: Budget) -> Method:
    """A user's file runs as it is loaded, and may never get to its end."""
    if not isinstance(method, str | os.PathLike) or Path(method).suffix != ".py":
        return find_method(problem_of(instance), method)
    try:
        with cut_short_by(budget):
            return find_method(problem_of(instance), method)
    except OutOfTime:
        raise Refusal(f"{method}: the run ended while this file was still being loaded") from None


def new_run(
    instance: Instance,
    budget: Budget,
    seed: int,
    threads: int | None,
    improved: Callable[[Schedule], object] | None = None,
) -> Run[Any]:
    """Return a run whose clock is `budget`'s, after checking the user's seed and threads."""
    return Run(instance, Ledger(instance, budget, improved), budget, seed, checked_threads(seed, threads))


def checked_threads(seed: int, threads: int | None) -> int:
    """Return the number of threads to use, or raise InputError if that or the seed is out of range."""
    if not 0 <= seed <= _LARGEST_SEED:
        raise InputError(f"the seed must be between 0 and {_LARGEST_SEED}, not {seed}")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"the number of threads must be between 1 and 1024, not {threads}")
    return threads or cores()


def watch(run: Run[Any], work: Callable[[], object], progress: Progress | None) -> None:
    """Do a run's work under the supervisor, and report its progress meanwhile."""

    def tick() -> None:
        if progress:
            progress(run.ledger.point())

    try:
        supervise(work, run.budget, tick)
    finally:
        run.budget.stop()


def _warm_up(run: Run[Any], source: WarmStart, starter: Method | None, seconds: float) -> None:
    named = isinstance(source, str | os.PathLike) or callable(source)
    label = method_label(source) if named else "a result" if isinstance(source, Result) else "an order"
    record: dict[str, Any] = {"source": label, "objective": None, "accepted": False, "runtime": None}
    run.ledger.warm_start = record
    began = run.budget.elapsed

    def adopt(schedule: Schedule) -> None:
        run.offer(schedule)
        record.update(objective=run.ledger.point().objective, runtime=run.budget.elapsed - began)

    if starter:
        # Its own ledger keeps the starter's bounds out of the result: they are not the method's.
        own = run.sub_run(run.instance, run.budget.part(seconds), adopt)
        starter.accept(label, run.instance, starter.options())
        starter.work(own, starter.options())
        record["runtime"] = run.budget.elapsed - began
        if run.incumbent is None:
            run.note(f"The warm start {label} found no schedule in {seconds:g} s.")
        return
    try:
        adopt(_given_schedule(run, source))
    except ScheduleFault as fault:
        raise InputError(f"{label}: this warm start does not fit the instance: {fault}") from None


def start_method(instance: Instance, source: WarmStart) -> Method | None:
    """Return the method that a warm start names, or None if it gives a schedule."""
    if not isinstance(source, str | os.PathLike):
        return None
    problem, path = problem_of(instance), Path(source)
    is_name = isinstance(source, str) and (source in problem.methods or source in problem.starts)
    if not is_name and path.suffix != ".py" and (path.suffix or path.is_file()):
        return None
    return find_method(problem, source, as_start=True)


def _given_schedule(run: Run[Any], source: Any) -> Schedule:
    if callable(source):
        clock = HookClock("the warm start")
        run.ledger.reviews.append(clock.review)
        source = clock.timed(method_label(source), source, run.budget)(run.instance)
    if isinstance(source, str | os.PathLike):
        return read_start(run.instance, source, run.budget)
    if isinstance(source, Result):
        return source.as_schedule()
    if not isinstance(source, Iterable):
        raise InputError(f"a warm start must give an order of job ids or a result, not {source!r}")
    return problem_of(run.instance).schedule_from_order(run.instance, source)
