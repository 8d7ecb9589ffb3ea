"""Random coupled plants of three trades. Times are minutes from a Monday at 06:00."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from .calendars import Calendar
from .instance import Plant
from .records import Cleaning, Crew, CrewShift, Line, Link, Order, Tool

DAY, WEEK, MIDNIGHT = 1440, 10080, 1080


class Wanted(NamedTuple):
    """With None, the number of lines or families follows from that of the orders."""

    orders: int
    lines: int | None
    families: int | None
    load: float
    shifts: bool


def _weekdays(wanted: Wanted, minutes: int) -> Calendar:
    return (
        Calendar(WEEK, [(day * DAY, day * DAY + minutes) for day in range(5)])
        if wanted.shifts
        else Calendar()
    )


def _dates(rng: random.Random, wanted: Wanted, days: float, first_day: int = 0) -> dict[str, Any]:
    """The bottleneck has so many days of work."""
    week, day = divmod(
        first_day + rng.randrange(max(1, round(days / wanted.load))), 5 if wanted.shifts else 7
    )
    due = week * WEEK + day * DAY + MIDNIGHT
    weights = {"earliness_weight": int(rng.random() < 0.3), "tardiness_weight": rng.choice((2, 5, 10))}
    return {"due": due, "due_from": due - DAY, **weights}


def _families(count: int, time: Callable[[int, int], int]) -> tuple[list[str], Any, Any]:
    times = [[0 if a == b else time(a, b) for b in range(count)] for a in range(count)]
    return (
        [f"F{f + 1}" for f in range(count)],
        times,
        [[each and 100 + 10 * each for each in row] for row in times],
    )


def _step(order: int, stage: int, family: str, durations: dict[str, int], **more: Any) -> Order:
    fields: dict[str, Any] = {"order": f"O{order}", "family": family, "tardiness_weight": 0} | more
    return Order(f"O{order}/{10 * stage}", durations=durations, **fields)


def dairy(rng: random.Random, wanted: Wanted) -> Plant:
    """Mix in one piece, fill within four hours on a line that must be cleaned, and pack as the cups come."""
    width = max(1, round(wanted.lines / 3.5)) if wanted.lines else max(2, round(wanted.orders**0.25 / 1.5))
    strength = [rng.random() for _ in range(wanted.families or 8)]
    families, times, costs = _families(
        len(strength), lambda a, b: round(10 + 90 * max(strength[a] - strength[b], 0) + rng.uniform(0, 15))
    )
    always, none = _weekdays(wanted, DAY), [[0] * len(families)] * len(families)
    mixers = [Line(f"Mixer {m + 1}", 0, rng.choice(families), always) for m in range(width)]
    fillers = [
        replace(
            mixer,
            id=f"Filler {m + 1}",
            cleaning=Cleaning(720, 90, 900, rng.randrange(300)),
            setups_pause=False,
        )
        for m, mixer in enumerate(mixers)
    ]
    packers = [Line(f"Packer {m + 1}", 0, None, _weekdays(wanted, 960), none, none) for m in range(width + 1)]
    crew = Crew(
        "packers", shifts=[CrewShift(width + 1, _weekdays(wanted, 960)), CrewShift(1, _weekdays(wanted, 480))]
    )
    sizes, jobs = [rng.randint(60, 180) for _ in range(wanted.orders)], []
    for order, size in enumerate(sizes, 1):
        family, days = rng.choice(families), 1.45 * sum(sizes) / width / DAY
        mix = _step(order, 1, family, {line.id: 20 + size * 2 // 3 for line in mixers}, pausable=False)
        speeds = {line.id: round(size * (1 + m / 10)) for m, line in enumerate(fillers)}
        fill = _step(order, 2, family, speeds, after=[Link(mix.id, 20, 240)])
        people = {"crew": {"packers": rng.choice((1, 1, 2))}, "after": [Link(fill.id, percent=25)]}
        pack = {line.id: size * 9 // 10 for line in packers}
        jobs += [mix, fill, _step(order, 3, family, pack, **people, **_dates(rng, wanted, days))]
    return Plant([*mixers, *fillers, *packers], jobs, families, times, costs, crews=[crew])


def moulder(rng: random.Random, wanted: Wanted) -> Plant:
    """Each mould exists once and fits a few presses, and the presses share setters who do not work nights."""
    count = wanted.lines or max(3, round(math.sqrt(wanted.orders) / 2.2))
    families, times, costs = _families(wanted.families or 4 * count - 2, lambda *_: rng.randint(45, 80))
    presses = [
        Line(f"Press {m + 1}", 0, None, _weekdays(wanted, DAY), setup_crew={"setters": 1})
        for m in range(count)
    ]
    presses[: len(families)] = [
        replace(line, family=name) for line, name in zip(presses, families, strict=False)
    ]
    fits = [
        {presses[f % count].id, rng.choice(presses).id, presses[(f + 1) % count].id}
        for f in range(len(families))
    ]
    sizes, jobs = [rng.randint(50, 400) for _ in range(wanted.orders)], []
    for order, size in enumerate(sizes, 1):
        f, dates = rng.randrange(len(families)), _dates(rng, wanted, 1.3 * sum(sizes) / count / DAY)
        durations = dict.fromkeys(sorted(fits[f]), size)
        jobs.append(
            Order(f"O{order}", durations=durations, family=families[f], tools=[f"Mould {f + 1}"], **dates)
        )
    setters = Crew("setters", shifts=[CrewShift(math.ceil(count / 5), _weekdays(wanted, 960))])
    moulds = [Tool(f"Mould {f + 1}") for f in range(len(families))]
    return Plant(presses, jobs, families, times, costs, crews=[setters], tools=moulds)


def jobbing(rng: random.Random, wanted: Wanted) -> Plant:
    """Routes over groups of machines, outside work, and parts that go into other orders."""
    trades = ("Saw", "Lathe", "Mill", "Drill", "Grinder")
    width = max(1, wanted.lines // len(trades)) if wanted.lines else 1 + (wanted.orders > 40)
    families, times, costs = _families(wanted.families or 6, lambda *_: rng.randint(10, 35))
    groups = [
        [Line(f"{trade} {k + 1}", calendar=_weekdays(wanted, 960)) for k in range(width)] for trade in trades
    ]
    outside, jobs, parts = Line("Hardener", unlimited=True), list[Order](), list[Order]()
    days = wanted.orders * 3.3 * 95 / (len(trades) * width * 960)
    for order in range(1, wanted.orders + 1):
        family, route = rng.choice(families), rng.sample(groups, rng.choice((2, 3, 3, 4, 4, 5)))
        if rng.random() < 0.2:
            route.insert(rng.randrange(1, len(route)), [outside])
        dates, own = _dates(rng, wanted, days, 1), list[Order]()
        for stage, group in enumerate(route, 1):
            length = rng.randint(600, 1440) if group == [outside] else rng.randint(20, 140)
            links = [Link(job.id, 15) for job in own[-1:]]
            if stage == len(route) and rng.random() < 0.1:
                links += [Link(part.id) for part in parts if part.due < dates["due"]][-1:]
            more = dates if stage == len(route) else {}
            own.append(_step(order, stage, family, {line.id: length for line in group}, after=links, **more))
        jobs += own
        parts.append(own[-1])
    return Plant([*(line for group in groups for line in group), outside], jobs, families, times, costs)


KINDS = {"dairy": dairy, "moulder": moulder, "jobbing": jobbing}
