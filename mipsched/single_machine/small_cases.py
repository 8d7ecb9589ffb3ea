"""Awkward instances for audits, the orders worth trying on them, and the ways to make one simpler."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from ..core.problem import SmallCases
from ..core.schedule import Schedule
from .instance import START, Job, SingleMachine
from .timing import order_of, timed

_NEIGHBOURS, _RANDOM_ORDERS = 4, 8
"""Sampled for one instance. More instances find more faults than more orders do."""
_TWINS_SHARE = 0.15
"""Of small instances, whose jobs are alike in all but their setups."""


def _assembled(
    jobs: Sequence[Job], times: np.ndarray, costs: np.ndarray, cost_scale: int = 1
) -> SingleMachine:
    # Ids that show positions make a report read like the model's indices.
    jobs = [replace(job, id=f"J{k}" if isinstance(job.id, str) else k) for k, job in enumerate(jobs)]
    setups = times[:START], costs[:START], times[START], costs[START]
    return SingleMachine(jobs, *setups, name="counterexample", cost_scale=cost_scale)


def _jobs(
    chance: random.Random, n: int, lengths: Sequence[int], dues: Sequence[int], weights: Sequence[int]
) -> list[Job]:
    releases = chance.choice([[0], [0], [0, 0, 3, 8], [0, 0, 15 * max(n, 4)]])
    jobs = []
    for name in range(n):
        due = chance.choice(dues)
        dates = chance.choice(releases), due, due - chance.choice([0, 0, 4])
        jobs.append(Job(name, chance.choice(lengths), *dates, *chance.choices(weights, k=2)))
    return jobs


def _matrix(chance: random.Random, n: int, values: Sequence[int]) -> np.ndarray:
    matrix = np.array(chance.choices(values, k=(n + 1) * n)).reshape(n + 1, n)
    matrix[START] *= chance.random() < 0.6
    return matrix


def _draw(chance: random.Random) -> SingleMachine:
    n = chance.choice([1, 2, 2, 3, 3, 3, 3, 4, 4, 4])
    lengths = chance.choice([[0], [0, 0, 1, 3], range(1, 7), range(1, 7), [1, 40]])
    dues = chance.choice([range(-20, 0), range(-5, 25), range(40), [9], [0, 100]])
    weights = chance.choice([range(4), range(1, 10), [1, 1000], [0, 1, 333_333, 10**9]])
    times = _matrix(chance, n, chance.choice([[0], [0, 0, 1, 9], range(5), [1, 30]]))
    costs = _matrix(chance, n, chance.choice([[0], [0, 0, 50], range(20), [1, 20_000_001]]))
    jobs = _jobs(chance, n, lengths, dues, weights)
    if chance.random() < _TWINS_SHARE:
        jobs = [jobs[k // 3] for k in range(n)]
    return _assembled(jobs, times, costs, chance.choice([1, 1, 1, 4, 10**6]))


def _draw_larger(chance: random.Random, n: int) -> SingleMachine:
    kind = chance.choice(["plain", "plain", "families", "twins", "instant", "instant", "planted"])
    lengths = chance.choice(
        [[0], [0, 0, 0, 0, 2]] if kind == "instant" else [range(1, 7), [0, 1, 9], [1, 2, 20]]
    )
    dues = chance.choice([range(-20, 10), range(-5, 6 * n), range(12 * n), [3 * n]])
    jobs = _jobs(chance, n, lengths, dues, chance.choice([range(4), range(1, 10), range(1, 3000)]))
    times = _matrix(chance, n, [0] if kind == "instant" else chance.choice([[0, 0, 1, 9], range(5), [1, 12]]))
    costs = _matrix(chance, n, chance.choice([[0, 0, 50], range(20), range(800)]))
    family = np.array([chance.randrange(3) for _ in range(n)])
    if kind == "families":
        times, costs = (matrix[np.append(family, START)][:, family] for matrix in (times, costs))
        times[:START] *= family[:, None] != family
    elif kind == "twins":  # alike in all but their setups, which tempts a wrong rule against symmetry
        jobs = [jobs[k] for k in family]
    elif kind == "planted":  # one order is far the cheapest, so that even a weak model finds its optimum
        order = chance.sample(range(n), n)
        costs += 10**7
        costs[[START, *order[:-1]], order] -= 10**7
    # Text ids catch a `read_schedule` that returns positions.
    return _assembled([replace(job, id="") for job in jobs], times, costs, chance.choice([1, 1, 4, 100]))


def _stretched(instance: SingleMachine, factor: int, chance: random.Random) -> SingleMachine:
    def longer(time: int) -> int:
        return time * factor + (chance.randrange(factor) if time else 0)

    jobs = []
    for job in instance.jobs:
        due, window = longer(job.due), longer(job.due - job.due_from)
        # Weights are capped so that costs stay where an LP still tells one unit from the next.
        weights = (min(weight, 3000) for weight in (job.earliness_weight, job.tardiness_weight))
        jobs.append(
            Job(job.id, longer(job.processing_time), longer(job.release), due, due - window, *weights)
        )
    times = np.array([[longer(time) for time in row] for row in instance.setup_time.tolist()])
    return _assembled(jobs, times, instance.setup_cost, instance.cost_scale)


def _schedules(instance: SingleMachine) -> Iterator[Schedule]:
    return (timed(instance, order) for order in permutations(range(instance.size)))


def _samples(instance: SingleMachine, best: Schedule | None, chance: random.Random) -> Iterator[Schedule]:
    """The best order and its neighbours, orders that strain a big M or a horizon, and random ones."""
    data, n = instance.arrays, instance.size
    good = order_of(instance, best) if best else np.argsort(data.due).tolist()
    orders = [
        good,
        good[::-1],
        list(range(n)),
        list(range(n))[::-1],
        np.argsort(-data.release - data.due).tolist(),
    ]
    for matrix in (instance.setup_time, instance.setup_cost):
        dearest, left = [START], set(range(n))
        while left:
            dearest.append(max((int(matrix[dearest[-1], j]), j) for j in left)[1])
            left.remove(dearest[-1])
        orders.append(dearest[1:])
    for _ in range(_NEIGHBOURS):
        orders.append(moved := list(good))
        moved.insert(chance.randrange(n), moved.pop(chance.randrange(n)))
    orders += [chance.sample(range(n), n) for _ in range(_RANDOM_ORDERS)]
    return (timed(instance, order) for order in dict.fromkeys(map(tuple, orders)))


def _carried(instance: SingleMachine, schedule: Schedule, simpler: SingleMachine) -> Iterator[Schedule]:
    order, lost = order_of(instance, schedule), instance.size - simpler.size
    for first in range(simpler.size + 1 if lost else 1):
        kept = (job - lost * (job > first) for job in order if not first <= job < first + lost)
        yield timed(simpler, kept)


def _plainer(value: int, least: int = 0) -> list[int]:
    """Return numbers with fewer digits that matter, or as few and nearer 0, and not below `least` in size."""

    def effort(size: int) -> tuple[int, int]:
        return len(str(size).rstrip("0")), size

    size, step = abs(value), 10 ** (len(str(abs(value))) - 1)
    lead, fine = size // step * step, max(step // 10, 1)
    sizes = (0, 1, step // 10, step, lead // 2, lead, lead + step, lead - step, size // fine * fine + fine)
    plainer = (each for each in dict.fromkeys(sizes) if each >= least and effort(each) < effort(size))
    return [each if value > 0 else -each for each in plainer]


def _simpler(instance: SingleMachine) -> Iterator[SingleMachine]:
    jobs, scale = list(instance.jobs), instance.cost_scale
    matrices = np.asarray(instance.setup_time), np.asarray(instance.setup_cost)
    # What makes all jobs alike comes first: the models are then quick to solve, and so is all that follows.
    for plain in (
        {"release": 0},
        {"earliness_weight": 0},
        {"due": 0, "due_from": 0},
        {"tardiness_weight": 1},
    ):
        if (alike := [replace(job, **plain) for job in jobs]) != jobs:
            yield _assembled(alike, *matrices, scale)
    if matrices[1].any():
        yield _assembled(jobs, matrices[0], 0 * matrices[1], scale)
    for lost in sorted({len(jobs) // 2, len(jobs) // 8, 1} - {0, len(jobs)}, reverse=True):
        for first in range(0, len(jobs) - lost + 1, lost):
            gone = np.arange(first, first + lost)
            times, costs = (np.delete(np.delete(each, gone, 0), gone, 1) for each in matrices)
            yield _assembled(jobs[:first] + jobs[first + lost :], times, costs, scale)
    if isinstance(jobs[0].id, str):
        yield _assembled([replace(job, id=0) for job in jobs], *matrices, scale)
    if scale > 1:
        yield _assembled(jobs, *matrices)
    for which, matrix in enumerate(matrices):
        parts: list[Any] = [np.s_[:], *range(len(matrix))]
        edits = [(part, 0) for part in parts if matrix[part].any()]
        edits += [(cell, value) for cell in np.ndindex(matrix.shape) for value in _plainer(int(matrix[cell]))]
        for cell, value in edits:
            times, costs = changed = [each.copy() for each in matrices]
            changed[which][cell] = value
            yield _assembled(jobs, times, costs, scale)
    for k, job in enumerate(jobs):
        variants = [replace(job, due_from=job.due)] if job.due_from < job.due else []
        variants += [
            replace(job, due=due, due_from=job.due_from + due - job.due) for due in _plainer(job.due)
        ]
        for name, least in (("release", 0), ("earliness_weight", 0), ("tardiness_weight", 1)):
            variants += [replace(job, **{name: value}) for value in _plainer(getattr(job, name), least)]
        # Jobs of no length make a puzzle of a schedule, so they stay only where the fault needs them.
        lengths = _plainer(job.processing_time, least=1) if job.processing_time else [1]
        variants += [replace(job, processing_time=length) for length in lengths]
        for variant in variants:
            yield _assembled([*jobs[:k], variant, *jobs[k + 1 :]], *matrices, scale)


CASES = SmallCases[SingleMachine](_draw, _simpler, _schedules, _draw_larger, _samples, _stretched, _carried)
