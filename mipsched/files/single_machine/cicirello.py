"""Cicirello's weighted tardiness with setups: labelled sections, jobs counted from 0."""

from ...single_machine.instance import Job, SingleMachine
from ..numbers import Numbers
from ..source import Format, Source


def _resembles(source: Source) -> int:
    return 3 * any(" ".join(words).lower().startswith("problem size") for words in source.head[:5])


def _skip_to(numbers: Numbers, first_word: str, label: str) -> None:
    while (numbers.peek() or first_word).lower() != first_word:
        numbers.word(label)
    numbers.expect(label)


def _read(source: Source) -> SingleMachine:
    numbers = Numbers(source)
    _skip_to(numbers, "size:", "Size:")
    n = numbers.count("the number of jobs")
    _skip_to(numbers, "process", "Process Times:")
    lengths = numbers.integers(n, "the processing times")
    numbers.expect("Weights:")
    weights = numbers.integers(n, "the weights")
    numbers.expect("Duedates:")
    dues = numbers.integers(n, "the due dates", signed=True)
    numbers.expect("Setup Times:")
    setups: dict[tuple[int, int], int] = {}
    for k in range(n * n):
        what = f"setup time {k + 1} of {n * n}"
        before, after = numbers.integer(what, signed=True), numbers.integer(what)
        if not -1 <= before < n or after >= n or before == after:
            raise numbers.error(f"there is no setup from job {before} to job {after} among {n} jobs")
        if (before, after) in setups:
            raise numbers.error(f"the setup from job {before} to job {after} is given twice")
        setups[before, after] = numbers.integer(what)
    numbers.expect("End Problem Specification")
    numbers.finish("the end of the problem")
    return SingleMachine(
        [Job(j, lengths[j], due=dues[j], tardiness_weight=weights[j]) for j in range(n)],
        setup_times=[[setups.get((i, j), 0) for j in range(n)] for i in range(n)],
        initial_setup_times=[setups[-1, j] for j in range(n)],
        name=source.name,
    )


FORMAT = Format("cicirello_wtsds", _resembles, _read)
