"""The audit as it is asked for and reported."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...catalog import MethodLike, find_formulation
from ...core.budget import Budget
from ...core.errors import InputError, Refusal
from ...core.problem import Instance
from ...core.records import parse
from ...core.registry import problem_named, problem_of
from ...core.supervisor import supervise
from ...mip import plugins
from ...mip.formulation import Formulation
from ...mip.options import MipOptions
from ...tuning import Tuning
from ...variants import variant_from
from ..showing import TextTable, as_html, rows_as_table
from .fault_search import FaultSearch
from .findings import Finding

MOST_JOBS = 12


@dataclass(frozen=True)
class Audit:
    """`finding` is None if the formulation was right on all `instances`, of those `planned`."""

    instances: int
    schedules: int
    finding: Finding | None
    planned: int = 0
    timed_out: bool = False
    coverage: dict[str, int] = field(default_factory=dict)
    """How many instances were `enumerated`, `sampled`, `proved` optimal by `auto`, `fractional` in their
    costs, compared by their `optimum_only`, `cut_short`, `refused` or `too_large`. Also the `most_jobs`,
    `latest_time` and `highest_cost` met."""

    def _repr_html_(self) -> str:
        if found := self.finding:
            rows = rows_as_table("The schedule", found.schedule.rows if found.schedule else [])
            jobs = problem_of(found.instance).to_json(found.instance).get("jobs", [])
            return as_html(
                f"The formulation {found.kind}", [found.explanation], [rows, rows_as_table("The jobs", jobs)]
            )
        said = [
            f"It agrees with the true costs on {self.instances} instances and {self.schedules:,} schedules."
        ]
        said += [f"Time ran out, so the audit of {self.planned} instances is incomplete."] * self.timed_out
        counts = [[name.replace("_", " "), f"{count:,}"] for name, count in self.coverage.items() if count]
        return as_html("No fault was found", said, [TextTable("", ["coverage", ""], counts)])


def audit(
    method: MethodLike,
    *,
    instances: int | Instance | Sequence[Instance] = 200,
    time_limit: float = 60,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    jobs: int = MOST_JOBS,
    optimum_only: bool = False,
    variant: Any = None,
) -> Audit:
    """Try a formulation on so many drawn `instances` of up to `jobs` jobs, or on your own.

    A fault comes with the simplest instance found. With `optimum_only`, the model may cut off any
    schedule as long as an optimal one stays, as dominance rules do. Drawn instances are of the `variant`.
    """
    return audit_within(
        Budget.from_limit(time_limit), method, instances, seed, options, jobs, optimum_only, variant
    )


def audit_within(
    budget: Budget,
    method: MethodLike,
    instances: int | Instance | Sequence[Instance],
    seed: int,
    options: Mapping[str, Any] | None,
    jobs: int = MOST_JOBS,
    optimum_only: bool = False,
    variant: Any = None,
) -> Audit:
    """As `audit`, in a budget that has begun."""
    own = (
        []
        if isinstance(instances, int)
        else list(instances)
        if isinstance(instances, Sequence)
        else [instances]
    )
    planned = instances if isinstance(instances, int) else len(own)
    for name, number in (("instances", planned), ("jobs", jobs)):
        if number < 1:
            raise InputError(f"the number of {name} must be at least 1, not {number}")
    variant = variant or next(filter(None, (getattr(each, "variant", None) for each in own)), None)
    if variant:
        (variant := copy.copy(variant_from(variant))).is_audited = True
        own = [variant.applied_to(each) for each in own]
    found = None if own or variant else plugins.find(method)
    usual = variant or problem_named(found.problem if found else "single-machine")
    for problem in list(map(problem_of, own)) or [usual]:
        formulation = replace(found, host=problem) if found else find_formulation(problem, method)
    tuning, given = Tuning([__name__], formulation.name), dict(options or {})
    reduces = _reduces(
        formulation, None if "reduce" in formulation.options.model_fields else given.pop("reduce", None)
    )
    chosen = parse(formulation.options, tuning.taken_from(given), formulation.name)
    auditor = FaultSearch(problem, formulation, chosen, budget, seed, optimum_only, reduces)
    with tuning.applied():
        supervise(lambda: auditor.work(own, planned, jobs), budget)
    finding = auditor.finding()
    coverage = dict(auditor.coverage)
    tried, compared = coverage.pop("instances", 0), coverage.pop("schedules", 0)
    if not tried and not finding:
        why = auditor.clock.overdue(budget.elapsed) or "It refused them all, or time ran out first."
        raise Refusal(f"{formulation.name} was tried on no instance. {why}")
    return Audit(tried, compared, finding, planned, not finding and auditor.begun < planned, coverage)


def _reduces(formulation: Formulation, asked: Any) -> tuple[bool, ...]:
    """Return whether to build the model after `reduce`. One that reads `domains` is built both ways."""
    if asked is not None:
        if (
            is_asked := parse(MipOptions, {"reduce": asked}, formulation.name).reduce
        ) and not formulation.link.reduce:
            raise Refusal(f"reduce is not available for these {formulation.problem} instances")
        return (is_asked,)
    with suppress(OSError):
        if (
            formulation.link.reduce
            and not formulation.is_built_in
            and b"domains(" in Path(formulation.file).read_bytes()
        ):
            return False, True
    return (False,)
