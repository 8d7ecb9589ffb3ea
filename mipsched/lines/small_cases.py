"""Awkward plants for audits, the schedules worth trying on them, and the ways to make one simpler."""

import copy
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import permutations, product
from typing import Any

import numpy as np

from ..core.errors import InputError, ScheduleFault
from ..core.problem import SmallCases
from ..core.schedule import Schedule
from .document import from_json, to_json
from .instance import Plant
from .plan import sequences_of

Document = dict[str, Any]

_SHIFTS = ([[0, 6]], [[2, 9]], [[0, 3], [6, 10]], [[1, 2], [3, 9]])
"""Of a period of 10. Each has a shift that the longest job fits; the third's spans two periods."""
_SAMPLES = 12
_ALIKE_SHARE = 0.35


def _line(chance: random.Random, name: str, families: list[str], calendars: bool) -> Document:
    line: Document = {
        "id": name,
        "available": chance.choice([0, 0, 3]),
        "family": chance.choice([None, *families]),
    }
    if calendars and chance.random() < 0.7:
        stops = [
            [start, start + chance.randint(1, 8)] for start in chance.sample(range(25), chance.randint(0, 2))
        ]
        line["calendar"] = {"closed": stops, "period": 10, "open": chance.choice([None, *_SHIFTS])}
    return line


def _job(
    chance: random.Random, name: str, lines: list[str], families: list[str], span: int, hard: float
) -> Document:
    due, own = chance.randint(-3, span), chance.sample(lines, chance.randint(1, len(lines)))
    return {
        "id": name,
        "family": chance.choice(families),
        "durations": {line: chance.randint(1, 6) for line in own},
        "line_costs": {chance.choice(own): chance.choice([0, 0, 7])},
        "release": chance.choice([0, 0, 0, 4, span]),
        "due": due,
        "due_from": due - chance.choice([0, 0, 4]),
        "earliness_weight": chance.choice([0, 1, 4]),
        "tardiness_weight": chance.choice([0, 1, 3, 1000]),
        "deadline": chance.randint(6, 2 * span) if chance.random() < 2 * hard else None,
        "start": chance.randint(0, span) if len(own) == 1 and chance.random() < hard else None,
        "pausable": chance.random() < 0.7,
    }


def _draw_larger(chance: random.Random, n: int) -> Plant:
    families, names = (
        list("abc"[: chance.randint(1, 3)]),
        [f"L{m}" for m in range(chance.choice([1, 2, 2, 3]))],
    )
    calendars, hard = chance.random() < 0.5, chance.choice([0, 0.4 / n])

    def matrix(values: list[int | None]) -> list[list[int | None]]:
        return [chance.choices(values, k=len(families)) for _ in families]

    lines = [_line(chance, name, families, calendars) for name in names]
    times: list[int | None] = [0, 0, 1, 2, 9, None if hard else 3]
    lines[-1]["setup_times"] = chance.choice([None, matrix(times)])
    jobs = [_job(chance, f"J{j}", names, families, 8 + 4 * n, hard) for j in range(n)]
    if names[1:] and chance.random() < _ALIKE_SHARE:
        # Lines that differ in one thing alone tempt a wrong rule against symmetry.
        other: Any = chance.choice(
            [{"available": 2 * n + 3}, {"family": families[0]}, {"calendar": lines[0].get("calendar", {})}]
        )
        lines = [{"id": name, "family": families[-1]} for name in names]
        chance.choice(lines).update(other)
        for job in jobs:
            job |= {
                "durations": dict.fromkeys(names, max(job["durations"].values())),
                "line_costs": {},
                "start": None,
            }
    setups = {"setup_times": matrix(times), "setup_costs": matrix([0, 0, 1, 5, 50])}
    scale = chance.choice([1, 1, 4])
    return from_json(
        {
            "name": "counterexample",
            "families": families,
            "lines": lines,
            "jobs": jobs,
            "cost_scale": scale,
            **setups,
        }
    )


def _timed(plant: Plant, candidates: Iterable[list[list[int]]]) -> Iterator[Schedule]:
    from .timing import timed

    for sequences in candidates:
        with suppress(ScheduleFault):
            yield timed(plant, sequences)


def _schedules(plant: Plant) -> Iterator[Schedule]:
    def candidates() -> Iterator[list[list[int]]]:
        for lines in product(*(np.flatnonzero(column).tolist() for column in plant.length.T)):
            sets = ([j for j, line in enumerate(lines) if line == m] for m in range(len(plant.lines)))
            yield from ([*map(list, orders)] for orders in product(*map(permutations, sets)))

    return _timed(plant, candidates())


def _samples(plant: Plant, best: Schedule | None, chance: random.Random) -> Iterator[Schedule]:
    """The best plan, and a walk away from it by moving one job at a time."""

    def candidates() -> Iterator[list[list[int]]]:
        sequences: list[list[int]] = sequences_of(plant, best) if best else [[] for _ in plant.lines]
        moving = [] if best else list(range(plant.size))
        for step in range(_SAMPLES):
            sequences = [[j for j in jobs if j not in moving] for jobs in sequences]
            for j in moving:
                jobs = sequences[chance.choice(np.flatnonzero(plant.length[:, j]).tolist())]
                jobs.insert(chance.randint(0, len(jobs)), j)
            yield sequences
            moving = chance.sample(range(plant.size), min(1 + step // 4, plant.size))

    return _timed(plant, candidates())


def _plainer(value: Any) -> Iterator[Any]:
    """Variants of a part of a document that lack an entry, or have a smaller number."""
    if isinstance(value, int) and not isinstance(value, bool):
        yield from (each for each in dict.fromkeys((0, 1, int(value / 2))) if abs(each) < abs(value))
    elif value is None:
        yield 0
    elif isinstance(value, dict | list):
        keys: list[Any] = list(value) if isinstance(value, dict) else list(range(len(value)))
        for key in keys:
            less = copy.copy(value)
            del less[key]
            yield less
        for key in keys:
            for variant in _plainer(value[key]):
                changed = copy.copy(value)
                changed[key] = variant
                yield changed


def _without_line(document: Document, name: str) -> Document:
    jobs = [
        job
        | {
            field: {line: v for line, v in job[field].items() if line != name}
            for field in ("durations", "line_costs")
            if field in job
        }
        for job in document["jobs"]
    ]
    return document | {"jobs": jobs, "lines": [line for line in document["lines"] if line["id"] != name]}


def _simpler(plant: Plant) -> Iterator[Plant]:
    document = to_json(plant)
    fewer = [document | {"jobs": document["jobs"][:j] + document["jobs"][j + 1 :]} for j in range(plant.size)]
    fewer += [_without_line(document, line.id) for line in plant.lines]
    for variant in (*fewer, *_plainer(document)):
        with suppress(InputError):
            simpler = from_json({**variant, "name": plant.name})
            if len(str(to_json(simpler))) <= len(str(document)) and to_json(simpler) != document:
                yield simpler


CASES = SmallCases[Plant](
    lambda chance: _draw_larger(chance, chance.choice([1, 2, 2, 3, 3, 3, 4])),
    _simpler,
    _schedules,
    _draw_larger,
    _samples,
)
