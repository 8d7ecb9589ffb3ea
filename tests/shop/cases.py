"""Small shops with their optima by enumeration."""

from dataclasses import replace
from functools import cache
from random import Random

from mipsched.shop import small_cases
from mipsched.shop.check import check


@cache
def case(seed):
    """Return a shop and the (makespan, total setup) of each of its earliest-timed schedules."""
    shop = replace(small_cases.draw(Random(seed), 5 + seed % 2), objective="makespan,setups")
    return shop, frozenset(check(shop, schedule).criteria for schedule in small_cases.schedules(shop))


def optimum(points, objective):
    columns = [("makespan", "setups").index(name) for name in objective.split(",")]
    return min((tuple(point[column] for column in columns) for point in points), default=None)


def criteria(result, objective):
    figures = {"makespan": "makespan", "setups": "total_setup"}
    return tuple(result.figures[figures[name]] for name in objective.split(",")) if result.schedule else None
