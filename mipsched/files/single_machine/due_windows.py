"""Due windows with earliness, tardiness and setups (Gomes Júnior; Rosa)."""

from ...single_machine.instance import Job, SingleMachine
from ..numbers import Numbers, are_integers
from ..source import Format, Source


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    return 2 * (len(first) == 1 and are_integers(first) and len(second) > 1)


def _job(numbers: Numbers, position: int) -> Job:
    name = numbers.integer(f"the id of job {position}")
    length = numbers.integer(f"the processing time of job {name}")
    due_from, due = numbers.integers(2, f"the due window of job {name}", signed=True)
    if due_from > due:
        raise numbers.error(f"the due window of job {name} ends at {due}, before it begins at {due_from}")
    early, late = numbers.integers(2, f"the weights of job {name}")
    return Job(name, length, due=due, due_from=due_from, earliness_weight=early, tardiness_weight=late)


def _read(source: Source) -> SingleMachine:
    numbers = Numbers(source)
    n = numbers.count("the number of jobs")
    jobs = [_job(numbers, position + 1) for position in range(n)]
    setups = numbers.matrix(n, n, "the setup times")
    numbers.finish("the setup times")
    return SingleMachine(jobs, setup_times=setups, name=source.name)


FORMAT = Format("et_windows_setups", _resembles, _read)
