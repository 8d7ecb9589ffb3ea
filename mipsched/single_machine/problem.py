"""What the shared code may know of the single-machine problem."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from ..core.problem import Problem
from ..core.schedule import Schedule, indices_of
from . import chart, check, document
from .instance import SingleMachine
from .timing import timed


class SingleMachineProblem(Problem[SingleMachine]):
    name = SingleMachine.problem
    methods: ClassVar[Mapping[str, str]] = {
        "auto": f"{__package__}.auto:METHOD",
        "boctor": f"{__package__}.papers.boctor:METHOD",
        "local-search": f"{__package__}.search.method:METHOD",
        "cp": f"{__package__}.papers.cp.method:METHOD",
        "mdd": f"{__package__}.papers.mdd.method:METHOD",
        "lns": f"{__package__}.papers.lns.method:METHOD",
        "tree-search": f"{__package__}.papers.tree_search.method:METHOD",
    }
    bounds: ClassVar[Mapping[str, str]] = {
        "assignment": f"{__package__}.bounds.tours:ASSIGNMENT",
        "subtour-lp": f"{__package__}.bounds.tours:SUBTOUR_LP",
        "tsp": f"{__package__}.bounds.tours:TSP",
        "lagrangian": f"{__package__}.bounds.methods:LAGRANGIAN",
        "batches": f"{__package__}.bounds.methods:BATCHES",
        "ng-paths": f"{__package__}.bounds.methods:NG_PATHS",
        "mdd": f"{__package__}.papers.mdd.method:BOUND",
        "root:cp": f"{__package__}.papers.cp.method:ROOT_BOUND",
    }
    starts: ClassVar[Mapping[str, str]] = {"tsp": f"{__package__}.bounds.tours:START_FROM_TOUR"}
    heuristic = "local-search"
    generators: ClassVar[Mapping[str, str]] = {
        "thesis": f"{__package__}.generate:THESIS",
        "loose": f"{__package__}.generate:LOOSE",
    }
    model_link = f"{__package__}.model_link:LINK"
    small_cases = f"{__package__}.small_cases:CASES"

    check = staticmethod(check.check)
    chart = staticmethod(chart.chart)
    from_json = staticmethod(document.from_json)
    to_json = staticmethod(document.to_json)

    def schedule_from_order(self, instance: SingleMachine, order: Iterable[Any]) -> Schedule:
        return timed(instance, indices_of(order, instance.position))


PROBLEM = SingleMachineProblem()
