"""Total tardiness with setups, as Rubin and Ragatz and as Gagné, Price and Gravel wrote it."""

from ...single_machine.instance import Job, SingleMachine
from ..numbers import Numbers, are_integers
from ..source import Format, Source


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if not are_integers(first[:3]):
        return 0
    if len(first) == 7 and not are_integers(first):
        return 3
    # Shop files begin with three numbers too, but their second line is not a value for each job.
    return 0 if len(first) != 3 else 2 if len(second) == int(first[0]) else 1


def _read(source: Source) -> SingleMachine:
    numbers = Numbers(source)
    n = numbers.count("the number of jobs")
    numbers.skip_line()
    lengths = numbers.integers(n, "the processing times")
    dues = numbers.integers(n, "the due dates", signed=True)
    initial, *setups = numbers.matrix(n + 1, n, "the setup times")
    numbers.finish("the setup times")
    jobs = [Job(j + 1, lengths[j], due=dues[j]) for j in range(n)]
    return SingleMachine(jobs, setup_times=setups, initial_setup_times=initial, name=source.name)


FORMAT = Format("rubin_gagne", _resembles, _read)
