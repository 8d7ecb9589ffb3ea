"""Vallada and Ruiz's unrelated parallel machines with setups."""

import numpy as np

from ...shop.instance import Job, Machine, Operation, Shop
from ..numbers import Numbers, are_integers
from ..source import Format, Source
from . import parts


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if len(first) != 3 or not are_integers(first):
        return 0
    return 3 if "\nSSD" in source.text else 2 * (second == first[1:2])


def _read(source: Source) -> Shop:
    numbers = Numbers(source)
    n, m = parts.count(numbers, "jobs"), parts.count(numbers, "machines")
    numbers.skip_line()
    if numbers.integer("the number of machines, again") != m:
        raise numbers.error(f"expected the number of machines, {m}, again")
    jobs = [
        Job(j + 1, [Operation(1, parts.durations(numbers, m, m, 0, f"job {j + 1}"), j)]) for j in range(n)
    ]
    numbers.expect("SSD")
    machines = []
    for k in range(m):
        numbers.expect(f"M{k}")
        machines.append(Machine(k, np.array(numbers.matrix(n, n, f"the setups of machine {k}"))))
    numbers.finish("the setups")
    return Shop(jobs, machines, range(1, n + 1), name=source.name)


FORMAT = Format("vallada_ruiz", _resembles, _read)
