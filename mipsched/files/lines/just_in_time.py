"""Baptiste, Flamini and Sourd's job shops, in which every operation has a due date."""

from typing import Any

from ...lines.instance import MAX_LINES, Plant
from ...lines.records import Line, Link, Order
from ..numbers import Numbers, are_integers
from ..source import Format, Source

_FIELDS = 5
"""Of an operation: machine, duration, due date, and the weights of earliness and tardiness."""


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if len(first) != 2 or not are_integers(first) or len(second) != _FIELDS * int(first[1]):
        return 0
    return 3 * (are_integers(second[:3]) and "." in "".join(second[3:_FIELDS]))


def _read(source: Source) -> Plant:
    numbers, jobs = Numbers(source), []
    orders, machines = numbers.count("the number of jobs"), numbers.count("the number of machines")
    if machines > MAX_LINES:
        raise source.error(f"there can be at most {MAX_LINES} machines, not {machines}")
    for order in range(1, orders + 1):
        for stage in range(1, machines + 1):
            what = f"operation {stage} of job {order}"
            machine, length, due = numbers.integers(3, what)
            early, late = (numbers.decimal(f"a weight of {what}") for _ in range(2))
            links = [Link(f"{order}/{stage - 1}")] * (stage > 1)
            weights: dict[str, Any] = {"earliness_weight": early, "tardiness_weight": late}
            jobs.append(
                Order(
                    f"{order}/{stage}",
                    durations={f"M{machine}": length},
                    due=due,
                    order=order,
                    after=links,
                    **weights,
                )
            )
    numbers.finish("the last job")
    return Plant([Line(f"M{m}") for m in range(machines)], jobs, name=source.name)


FORMAT = Format("jit_jobshop", _resembles, _read)
