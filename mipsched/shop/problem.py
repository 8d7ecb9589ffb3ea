"""What the shared code may know of shops."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

from pydantic import Field

from ..core.problem import Problem
from ..core.records import Options, parse
from . import chart, check, document
from .instance import Shop


class _Settings(Options):
    objective: str | None = None
    no_wait: bool = False
    lag: float | None = Field(default=None, ge=0)
    copies: int | None = Field(default=None, ge=1)

    @classmethod
    def _noun(cls) -> str:
        return "shop setting"


class ShopProblem(Problem[Shop]):
    name = Shop.problem
    methods: ClassVar[Mapping[str, str]] = {
        "auto": f"{__package__}.auto:METHOD",
        "cp": f"{__package__}.cp:METHOD",
        "disjunctive": f"{__package__}.disjunctive.method:METHOD",
        "two-phase": f"{__package__}.two_phase:METHOD",
    }
    starts: ClassVar[Mapping[str, str]] = {"greedy": f"{__package__}.search.greedy:METHOD"}
    bounds: ClassVar[Mapping[str, str]] = {
        "longest-path": f"{__package__}.bounds:LONGEST_PATH",
        "one-machine": f"{__package__}.bounds:ONE_MACHINE",
        "assignment": f"{__package__}.bounds:ASSIGNMENT",
        "root:cp": f"{__package__}.cp:ROOT_BOUND",
    }
    generators: ClassVar[Mapping[str, str]] = {
        "shop": f"{__package__}.generate:SHOP",
        "shop-lags": f"{__package__}.generate:LAGGED",
        "shop-copies": f"{__package__}.generate:COPIED",
    }
    model_link = f"{__package__}.model_link:LINK"
    small_cases = f"{__package__}.small_cases:CASES"

    check = staticmethod(check.check)
    chart = staticmethod(chart.chart)
    from_json = staticmethod(document.from_json)
    to_json = staticmethod(document.to_json)

    def configure(self, instance: Shop, settings: Mapping[str, Any]) -> Shop:
        from .generate import multiplied, with_lags

        chosen = parse(_Settings, dict(settings))
        if chosen.objective is not None:
            instance = replace(instance, objective=chosen.objective.replace(" ", ""))
        if chosen.no_wait:
            instance = replace(instance, no_wait=True)
        if chosen.lag is not None:
            instance = with_lags(instance, chosen.lag)
        return instance if chosen.copies is None else multiplied(instance, chosen.copies)


PROBLEM = ShopProblem()
