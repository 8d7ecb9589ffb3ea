"""Flexible job shops as Fattahi and Brandimarte write them, with or without setups between operations."""

import re

import numpy as np

from ...shop.instance import Job, Machine, Operation, Shop
from ..numbers import Numbers, are_integers
from ..source import Format, Source
from . import parts


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if len(first) not in (2, 3) or not are_integers(first[:2]) or not re.fullmatch("[0-9.]+", first[-1]):
        return 0
    if not are_integers(first):
        return 3
    if not second or not are_integers(second):
        return 1
    place, operations = 1, 0
    while 0 < place < len(second) and int(second[place]) >= 0:
        place, operations = place + 1 + 2 * int(second[place]), operations + 1
    return 2 if (place, operations) == (len(second), int(second[0])) else 1


def _read(source: Source) -> Shop:
    numbers = Numbers(source)
    n, m = parts.count(numbers, "jobs"), parts.count(numbers, "machines")
    numbers.skip_line()
    routes = []
    for j in range(1, n + 1):
        owners = [f"job {j} operation {o + 1}" for o in range(parts.count(numbers, f"operations of job {j}"))]
        routes.append(
            [parts.durations(numbers, numbers.integer(f"the machines of {who}"), m, 1, who) for who in owners]
        )
    options = [durations for route in routes for durations in route]
    total = len(options) if numbers.left else 1
    machines = [Machine(k + 1) for k in range(m)]
    for k in range(m if numbers.left else 0):
        times = np.array(numbers.matrix(total, total, f"the setups of machine {k + 1}"))
        able = np.array([k in durations for durations in options])
        machines[k] = Machine(k + 1, times * (able & able[:, None] & ~np.eye(total, dtype=bool)))
    numbers.finish("the setups")
    jobs, first = [], 0
    for j, route in enumerate(routes, 1):
        jobs.append(Job(j, [Operation(o + 1, each, (first + o) % total) for o, each in enumerate(route)]))
        first += len(route)
    return Shop(jobs, machines, range(1, total + 1), name=source.name)


FORMAT = Format("fattahi_fjsp_sdst", _resembles, _read)
