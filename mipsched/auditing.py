"""Searches small awkward instances for one on which a formulation disagrees with enumeration."""

import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .catalog import MethodLike, find_formulation
from .core.budget import Budget
from .core.errors import InputError, Refusal
from .core.problem import Instance, SmallCases, load
from .core.records import parse
from .core.registry import problem_named
from .core.supervisor import OutOfTime
from .mip import plugins
from .mip.examination import Examination, Finding


@dataclass(frozen=True)
class Audit:
    """`finding` is None if the formulation agreed with enumeration on all `instances`."""

    instances: int
    schedules: int
    finding: Finding | None


def audit(
    method: MethodLike,
    *,
    instances: int = 200,
    time_limit: float = 40,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
) -> Audit:
    """Try a formulation on up to `instances` small ones. A fault comes with the smallest instance found."""
    return audit_within(Budget.from_limit(time_limit), method, instances, seed, options)


def audit_within(
    budget: Budget, method: MethodLike, instances: int, seed: int, options: Mapping[str, Any] | None
) -> Audit:
    if instances < 1:
        raise InputError(f"the number of instances must be at least 1, not {instances}")
    formulation = plugins.find(method) or find_formulation(problem_named("single-machine"), method)
    reference = problem_named(formulation.problem).small_cases
    if reference is None:
        raise Refusal(f"formulations for {formulation.problem} cannot be audited")
    cases: SmallCases[Any] = load(reference)
    chosen = parse(formulation.options, dict(options or {}), formulation.name)
    chance, tried, compared = random.Random(seed), 0, 0

    def examined(instance: Instance) -> Finding | None:
        nonlocal tried, compared
        try:
            examination = Examination(formulation, instance, chosen, budget)
        except Refusal:
            return None
        schedules = list(cases.schedules(instance))
        found = examination.first_finding(schedules)
        if finding is None:
            tried, compared = tried + 1, compared + len(schedules)
        return found

    finding = None
    with suppress(OutOfTime):
        for _ in range(instances):
            if budget.expired or (finding := examined(cases.draw(chance))):
                break
        while finding and not budget.expired:
            smaller = next(filter(None, map(examined, cases.simpler(finding.instance))), None)
            if smaller is None:
                break
            finding = smaller
    if not tried:
        raise Refusal(
            f"{formulation.name} was tried on no instance: it refused them all, or time ran out first"
        )
    return Audit(tried, compared, finding)
