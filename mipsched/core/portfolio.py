"""Runs searches and proofs side by side, on threads or in turns, until a run is over."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, Protocol

from pydantic import Field

from .budget import Budget
from .chores import Chores
from .method import Method
from .records import Options
from .rules import Rules
from .run import Run
from .supervisor import started

Steps = Iterator[None]
"""Work that pauses at each `yield`, so that it can be stopped, counted, or share a thread."""


class Search(Protocol):
    """One thread's search for schedules."""

    def steps(self) -> Steps: ...
    def is_free(self) -> bool:
        """Say whether the thread would now gain more by helping a proof."""


class GapOptions(Options):
    """The options of any method that searches and proves at once. The ledger ends the run at the gap."""

    gap: float = Field(0.0, ge=0, lt=1, description="stop once the proven gap is this small: 0.01 is 1%")


class SearchOptions(Options):
    iterations: int | None = Field(
        None,
        ge=0,
        description="stop after this many steps; with one thread and a seed, runs then repeat exactly",
    )


def portfolio_method(
    summary: str,
    work: Callable[[Run[Any], Any], object],
    options: type[GapOptions] = GapOptions,
    keeps: Rules = frozenset(),
) -> Method:
    """Return a method that goes on from any warm start, and stops at the gap that its options give."""

    def until_the_gap(run: Run[Any], chosen: GapOptions) -> None:
        run.ledger.stop_at_gap(chosen.gap)
        run.start_taken()
        work(run, chosen)

    return Method(summary, until_the_gap, options, keeps=keeps)


def in_parallel(budget: Budget, *works: Callable[[], object]) -> None:
    """Do each of `works` in a thread and wait for all. The first failure ends `budget` and is raised."""
    failures: list[BaseException] = []

    def guarded(work: Callable[[], object]) -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
            budget.stop()

    for thread in [started(partial(guarded, work)) for work in works]:
        thread.join()
    if failures:
        raise failures[0]


def step_in_parallel(run: Run[Any], works: Sequence[Steps], most_steps: int | None = None) -> None:
    """Step through each of `works` in a thread, until it ends, has had `most_steps`, or the run is over."""

    def exhaust(steps: Steps) -> None:
        for _ in islice(steps, most_steps):
            if run.over:
                return

    in_parallel(run.budget, *(partial(exhaust, steps) for steps in works))


def taking_turns(works: Sequence[Steps], clock: Budget | None, weights: Sequence[float] = ()) -> Steps:
    """Share one thread evenly, until all of `works` have ended.

    Turns are timed by `clock`. With none, a step of each work counts as its entry in `weights`, so
    that runs repeat exactly.
    """
    used = dict.fromkeys(range(len(works)), 0.0)
    while used:
        turn, began = min(used, key=used.__getitem__), clock.elapsed if clock else 0.0
        try:
            yield next(works[turn])
        except StopIteration:
            del used[turn]
        else:
            used[turn] += clock.elapsed - began if clock else weights[turn]


def prove_beside(
    run: Run[Any],
    prover: Callable[[Chores], Steps],
    searches: Sequence[Search],
    most_steps: int | None,
    weights: tuple[float, float],
) -> None:
    """Run a proof beside searches that help it. One thread takes turns, by `weights` if steps are counted."""
    chores = Chores()
    if run.threads == 1:
        clock = run.budget if most_steps is None else None
        works = [taking_turns([prover(chores), searches[0].steps()], clock, weights)]
    else:
        works = [prover(chores), *(chores.between(each.steps(), each.is_free) for each in searches)]
    step_in_parallel(run, works, most_steps)
