"""`order-search`: iterated local search over the orders of jobs, for a variant of which nothing is known."""

import math
import random
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import permutations
from typing import Any

from pydantic import Field

from ..core.budget import Budget
from ..core.errors import Refusal, ScheduleFault
from ..core.method import Method
from ..core.records import Options
from ..core.run import Run
from ..core.schedule import Schedule

Order = tuple[Any, ...]

_MOST_ENUMERATED = 6
_PATIENCE = 30
_ORDERS_REMEMBERED = 50_000


class OrderSearchOptions(Options):
    patience: int = Field(_PATIENCE, ge=0, description="stop after so many kicks in a row that gain nothing")


def best_order(
    variant: Any,
    instance: Any,
    start: Schedule | None,
    budget: Budget,
    found: Callable[[Schedule], object] = lambda schedule: None,
    seed: int = 0,
    patience: int = _PATIENCE,
) -> Schedule | None:
    """Return the best schedule found. An order that breaks fewer rules counts as the better one."""
    if not hasattr(instance, "jobs"):
        raise Refusal(f"an order of jobs does not fix a {instance.problem} schedule")
    best, least = None, math.inf

    @lru_cache(_ORDERS_REMEMBERED)
    def merit(order: Order) -> tuple[float, float]:
        nonlocal best, least
        try:
            schedule = variant.schedule_from_order(instance, order)
            cost = variant.cost(instance, schedule, variant.base.check(instance, schedule)).objective
        except ScheduleFault:
            return math.inf, 0
        if not (broken := len(variant.broken(instance, schedule))) and cost < least:
            found(best := schedule)
            least = cost
        return broken, cost

    ids, chance = tuple(job.id for job in instance.jobs), random.Random(seed)
    if len(ids) <= _MOST_ENUMERATED:
        for order in (each for each in permutations(ids) if not (best and budget.expired)):
            merit(order)
        return best
    firsts = [
        ids,
        tuple(job.id for job in sorted(instance.jobs, key=lambda job: getattr(job, "due", 0) or 0)),
    ]
    firsts += [tuple(dict.fromkeys(row["job"] for row in start.rows))] if start else []
    order, idle = _descended(min(firsts, key=merit), merit, budget), 0
    while not budget.expired and idle < patience:
        a, b, c = sorted(chance.sample(range(len(ids) + 1), 3))
        kicked = _descended(order[:a] + order[b:c] + order[a:b] + order[c:], merit, budget)
        idle = 0 if merit(kicked) < merit(order) else idle + 1
        order = min(kicked, order, key=merit)
    return best


def _descended(order: Order, merit: Callable[[Order], tuple[float, float]], budget: Budget) -> Order:
    improved = True
    while improved:
        before = order
        for job in before:
            order = min(order, *_insertions(order, job, budget), order, key=merit)
        improved = order != before
    return order


def _insertions(order: Order, job: Any, budget: Budget) -> Iterator[Order]:
    rest = tuple(each for each in order if each != job)
    for k in range(len(order)):
        if budget.expired:
            return
        yield (*rest[:k], job, *rest[k:])


def _work(run: Run[Any], options: OrderSearchOptions) -> None:
    run.start_taken()
    best_order(
        run.instance.variant, run.instance, run.start, run.budget, run.offer, run.seed, options.patience
    )


METHOD = Method("Iterated local search over orders, timed and costed by a variant", _work, OrderSearchOptions)
