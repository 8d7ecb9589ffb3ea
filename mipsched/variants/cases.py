"""A problem's instances and schedules for audits, as a variant sees them."""

import random
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..core.errors import ScheduleFault
from ..core.problem import SmallCases
from ..core.schedule import Schedule

_REDRAWS = 4
"""For an instance that has lost jobs. Further data cannot be shrunk, since only the variant can read it."""


def cases_of(variant: Any) -> SmallCases[Any]:
    """Return the problem's cases with further data, and its schedules parted by the variant's rules."""
    base: SmallCases[Any] = variant.base.cases()

    def legal(instance: Any, schedule: Schedule) -> Schedule | None:
        try:
            timed: Schedule = variant.retimed(instance, schedule)
        except ScheduleFault:
            return None
        return None if variant.broken(instance, timed) else timed

    def only_legal(schedules: Callable[..., Iterable[Schedule]] | None, of: int = 0) -> Any:
        return schedules and (
            lambda *given: filter(None, (legal(given[of], each) for each in schedules(*given)))
        )

    def with_data(draw: Callable[..., Any] | None) -> Any:
        def drawn(*given: Any) -> Any:
            chance = next(each for each in given if isinstance(each, random.Random))
            return draw and variant.drawn_for(draw(*given), chance)

        return draw and drawn

    def simpler(instance: Any) -> Iterator[Any]:
        for each in base.simpler(instance):
            if not instance.extra or [job.id for job in each.jobs] == [job.id for job in instance.jobs]:
                yield variant.applied_to(each, instance.extra)
            elif variant.has("draw"):
                yield from (variant.drawn_for(each, random.Random(seed)) for seed in range(_REDRAWS))

    def forbidden(instance: Any, schedules: Iterable[Schedule]) -> Iterator[Schedule]:
        return (each for each in schedules if legal(instance, each) is None)

    return SmallCases(
        with_data(base.draw),
        simpler,
        only_legal(base.schedules),
        with_data(base.draw_larger),
        only_legal(base.samples),
        with_data(base.stretched),
        only_legal(base.carried, of=2),
        lambda instance, is_small: forbidden(
            instance,
            base.schedules(instance)
            if is_small or not base.samples
            else base.samples(instance, None, random.Random(0)),
        ),
    )
