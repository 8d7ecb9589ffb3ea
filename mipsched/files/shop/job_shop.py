"""The classic job shop format, plain and with the time lags of Caumond, Lacomme and Tchernev."""

from dataclasses import replace

from ...shop.instance import Job, Machine, Operation, Shop
from ..numbers import Numbers, are_integers
from ..source import Format, Source
from . import parts


def _resembles(source: Source) -> int:
    first, second = source.words(0), source.words(1)
    if len(first) != 2 or not are_integers(first):
        return 0
    return 2 if len(second) == 2 * int(first[1]) else 1


def _resembles_lagged(source: Source) -> int:
    return 3 if _resembles(source) and ("\nTL=" in source.text or "\nRES=" in source.text) else 0


def _routes(numbers: Numbers) -> tuple[list[list[Operation]], int]:
    n, m = parts.count(numbers, "jobs"), parts.count(numbers, "machines")
    routes = [
        [Operation(o, parts.durations(numbers, 1, m, 0, f"job {j} operation {o}")) for o in range(1, m + 1)]
        for j in range(1, n + 1)
    ]
    return routes, m


def _shop(source: Source, routes: list[list[Operation]], m: int) -> Shop:
    jobs = [Job(j, route) for j, route in enumerate(routes, 1)]
    return Shop(jobs, [Machine(k) for k in range(m)], name=source.name)


def _read(source: Source) -> Shop:
    numbers = Numbers(source)
    routes, m = _routes(numbers)
    numbers.finish("the last job")
    return _shop(source, routes, m)


def _read_lagged(source: Source) -> Shop:
    numbers = Numbers(source, source.text.replace("TL=", "TL= "))
    routes, m = _routes(numbers)
    if (numbers.peek() or "").startswith("RES="):
        numbers.word("RES=")
        numbers.skip_line()
    numbers.expect("TL=")
    for j, route in enumerate(routes, 1):
        for o in range(1, m + 1):
            least, most = numbers.integers(2, f"the lags after job {j} operation {o}")
            if o < m:
                if most < least:
                    raise numbers.error(
                        f"the lags from job {j} operation {o} to operation {o + 1} contradict each other: "
                        f"at least {least}, but at most {most}"
                    )
                route[o] = replace(route[o], min_lag=least, max_lag=most)
    numbers.finish("the lags")
    return _shop(source, routes, m)


PLAIN = Format("jsplib", _resembles, _read)
WITH_LAGS = Format("jobshop_time_lags", _resembles_lagged, _read_lagged)
