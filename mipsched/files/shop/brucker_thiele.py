"""Brucker and Thiele's shops with setups. A last block of successors makes a job, open or general shop."""

from dataclasses import replace

from ...shop.instance import Job, Machine, Operation, Precedence, Shop
from ..numbers import Numbers, are_integers
from ..source import Format, Source
from . import parts


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if len(first) != 3 or not second or not are_integers([*first, second[0]]):
        return 0
    return 2 if len(second) == 1 + 3 * int(second[0]) else 1


def _read(source: Source) -> Shop:
    numbers = Numbers(source)
    m, n, families = (parts.count(numbers, what) for what in ("machines", "jobs", "families"))
    jobs = []
    for j in range(1, n + 1):
        operations = []
        for o in range(1, parts.count(numbers, f"operations of job {j}") + 1):
            duration = numbers.integer(f"the duration of job {j} operation {o}")
            machine = parts.index(numbers, f"the machine of job {j} operation {o}", m, 1)
            family = parts.index(numbers, f"the family of job {j} operation {o}", families, 1)
            operations.append(Operation(o, {machine: duration}, family))
        jobs.append(Job(j, operations))
    initial, *between = numbers.matrix(families + 1, families, "the setup times")
    machines = [Machine(k + 1, between, initial) for k in range(m)]
    shop = Shop(jobs, machines, range(1, families + 1), name=source.name)
    total, arcs = len(shop.operations), set()
    for o in range(total):
        for _ in range(numbers.integer(f"the number of successors of operation {o + 1}")):
            arcs.add(Precedence(o, parts.index(numbers, f"a successor of operation {o + 1}", total, 1)))
    numbers.finish("the successors")
    for j, members in enumerate(shop.members):
        if (chain := {Precedence(o - 1, o) for o in members[1:]}) <= arcs:
            arcs -= chain
        else:
            jobs[j] = replace(jobs[j], open=True)
    return replace(shop, jobs=jobs, precedences=sorted(arcs))


FORMAT = Format("brucker_thiele", _resembles, _read)
