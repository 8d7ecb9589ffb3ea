"""What the shared code may know of lines."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from ..core.problem import Problem
from ..core.schedule import Schedule, indices_of
from . import chart, check, document
from .dispatch import dispatch
from .instance import Plant
from .rules import CLASSIC_RULES


class LinesProblem(Problem[Plant]):
    name = Plant.problem
    methods: ClassVar[Mapping[str, str]] = {
        "auto": f"{__package__}.auto:METHOD",
        "local-search": f"{__package__}.search.method:METHOD",
        "cp": f"{__package__}.cp:METHOD",
    }
    bounds: ClassVar[Mapping[str, str]] = {
        "lagrangian": f"{__package__}.bounds.methods:LAGRANGIAN",
        "batches": f"{__package__}.bounds.methods:BATCHES",
        "ng-paths": f"{__package__}.bounds.methods:NG_PATHS",
        "stages": f"{__package__}.bounds.methods:STAGES",
        "capacity": f"{__package__}.bounds.methods:CAPACITY",
        "tsp": f"{__package__}.bounds.methods:TSP",
        "root:cp": f"{__package__}.cp:ROOT_BOUND",
    }
    heuristic = "local-search"
    generators: ClassVar[Mapping[str, str]] = {"plant": f"{__package__}.generate:PLANT"}
    formulations_keep = CLASSIC_RULES
    model_link = f"{__package__}.model_link:LINK"
    small_cases = f"{__package__}.small_cases:CASES"

    check = staticmethod(check.check)
    chart = staticmethod(chart.chart)
    from_json = staticmethod(document.from_json)
    to_json = staticmethod(document.to_json)

    def schedule_from_order(self, instance: Plant, order: Iterable[Any]) -> Schedule:
        """Each job in turn goes to the line where it ends first. Uncoupled lines are then timed anew."""
        from .timing import timed

        jobs = indices_of(order, instance.position)
        if instance.is_coupled and len(jobs) == instance.size:
            from .coupled.drafts import dispatched, schedule_of_draft

            return schedule_of_draft(instance, dispatched(instance, np.argsort(jobs)))
        plan = dispatch(instance, jobs)
        return timed(instance, [line.jobs.tolist() for line in plan])


PROBLEM = LinesProblem()
