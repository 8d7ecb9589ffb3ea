"""Biskup and Feldmann's common due date problems in the OR-Library, picked as `sch10.txt#3@0.2`."""

import re
from fractions import Fraction

from ...single_machine.instance import Job, SingleMachine
from ..numbers import Numbers, are_integers
from ..source import Format, Source


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    return 2 * (len(first) == len(second) == 1 and are_integers(first + second))


def _read(source: Source) -> SingleMachine:
    numbers = Numbers(source)
    problems = []
    for k in range(numbers.count("the number of problems")):
        n = numbers.count(f"the number of jobs of problem {k + 1}")
        problems.append(numbers.matrix(n, 3, f"problem {k + 1}"))
    numbers.finish("the last problem")
    picked = re.fullmatch(r"([0-9]{1,9})@([0-9]{0,9}\.?[0-9]{1,9})", source.selector)
    if not picked or not 1 <= int(picked[1]) <= len(problems):
        raise source.error(
            f"the file holds {len(problems)} problems and no due dates. Pick one from 1 to {len(problems)} "
            f"and give the due-date factor, as in {source.path.name}#1@0.2"
        )
    rows = problems[int(picked[1]) - 1]
    due = int(Fraction(picked[2]) * sum(length for length, _, _ in rows))
    jobs = [
        Job(j + 1, length, due=due, earliness_weight=early, tardiness_weight=late)
        for j, (length, early, late) in enumerate(rows)
    ]
    return SingleMachine(jobs, name=source.name)


FORMAT = Format("orlib_common_due_date", _resembles, _read, holds_many=True)
