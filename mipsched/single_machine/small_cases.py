"""Small awkward instances for audits, and the ways to make one smaller."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from ..core.problem import SmallCases
from ..core.schedule import Schedule
from .instance import START, Job, SingleMachine
from .timing import timed


def _assembled(jobs: list[Job], times: np.ndarray, costs: np.ndarray) -> SingleMachine:
    # Ids equal to positions make the schedule in a report read like the model's indices.
    jobs = [replace(job, id=position) for position, job in enumerate(jobs)]
    return SingleMachine(
        jobs, times[:START], costs[:START], times[START], costs[START], name="counterexample"
    )


def _draw(chance: random.Random) -> SingleMachine:
    n = chance.choice([1, 2, 2, 3, 3, 3, 3, 4, 4, 4])
    lengths = chance.choice([[0], [0, 0, 1, 3], range(1, 7), range(1, 7), [1, 40]])
    dues = chance.choice([range(-20, 0), range(-5, 25), range(40), [9], [0, 100]])
    releases = chance.choice([[0], [0], [0, 0, 3, 8], [0, 0, 60]])
    weights = chance.choice([range(4), range(1, 10), [1, 1000]])
    jobs = []
    for name in range(n):
        due = chance.choice(dues)
        dates = chance.choice(releases), due, due - chance.choice([0, 0, 4])
        jobs.append(Job(name, chance.choice(lengths), *dates, *chance.choices(weights, k=2)))
    matrices = []
    for kinds in ([[0], [0, 0, 1, 9], range(5), [1, 30]], [[0], [0, 0, 50], range(20)]):
        matrix = np.array(chance.choices(chance.choice(kinds), k=(n + 1) * n)).reshape(n + 1, n)
        matrix[START] *= chance.random() < 0.6
        matrices.append(matrix)
    return _assembled(jobs, *matrices)


def _nearer_zero(value: int) -> list[int]:
    return list(dict.fromkeys([0, int(value / 2), value - int(np.sign(value))])) if value else []


def _simpler(instance: SingleMachine) -> Iterator[SingleMachine]:
    jobs, matrices = list(instance.jobs), (instance.setup_time, instance.setup_cost)
    for k in range(len(jobs) if len(jobs) > 1 else 0):
        yield _assembled(
            jobs[:k] + jobs[k + 1 :], *(np.delete(np.delete(each, k, 0), k, 1) for each in matrices)
        )
    for which, matrix in enumerate(matrices):
        edits: list[tuple[Any, int]] = [(np.s_[:], 0)] if matrix.any() else []
        edits += [
            (cell, value) for cell in np.ndindex(matrix.shape) for value in _nearer_zero(int(matrix[cell]))
        ]
        for cell, value in edits:
            changed = [each.copy() for each in matrices]
            changed[which][cell] = value
            yield _assembled(jobs, *changed)
    for k, job in enumerate(jobs):
        variants = [replace(job, due_from=job.due)] if job.due_from < job.due else []
        variants += [
            replace(job, due=due, due_from=job.due_from + due - job.due) for due in _nearer_zero(job.due)
        ]
        for name in ("release", "earliness_weight", "tardiness_weight", "processing_time"):
            variants += [replace(job, **{name: value}) for value in _nearer_zero(getattr(job, name))]
        for variant in variants:
            yield _assembled([*jobs[:k], variant, *jobs[k + 1 :]], *matrices)


def _schedules(instance: SingleMachine) -> Iterator[Schedule]:
    return (timed(instance, order) for order in permutations(range(instance.size)))


CASES = SmallCases[SingleMachine](_draw, _simpler, _schedules)
