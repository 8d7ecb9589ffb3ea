"""What the shared code may know of looms."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from ..core.problem import Problem
from ..core.schedule import Schedule
from . import chart, check, document
from .instance import Mill


class LoomsProblem(Problem[Mill]):
    name = Mill.problem
    methods: ClassVar[Mapping[str, str]] = {
        "auto": f"{__package__}.auto:METHOD",
        "greedy": f"{__package__}.templates:GREEDY",
        "circuit": f"{__package__}.templates:CIRCUIT",
        "cp": f"{__package__}.cp:METHOD",
        "lns": f"{__package__}.lns:METHOD",
    }
    bounds: ClassVar[Mapping[str, str]] = {
        "one-machine": f"{__package__}.bounds:ONE_MACHINE",
        "lagrangian": f"{__package__}.bounds:LAGRANGIAN",
        "root:cp": f"{__package__}.cp:ROOT_BOUND",
    }
    generators: ClassVar[Mapping[str, str]] = {"looms": f"{__package__}.generate:LOOMS"}

    check = staticmethod(check.check)
    chart = staticmethod(chart.chart)
    from_json = staticmethod(document.from_json)
    to_json = staticmethod(document.to_json)

    def schedule_from_order(self, instance: Mill, order: Iterable[Any]) -> Schedule:
        from .plan import schedule_of
        from .templates import first_come, orders_from_ids

        return schedule_of(instance, first_come(instance, orders_from_ids(instance, order)))


PROBLEM = LoomsProblem()
