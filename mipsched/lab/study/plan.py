"""From what a study file says to the list of its runs. Every fault is found here, before any run."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, Literal

from ...catalog import find_bound, find_method, tuning_of
from ...core.atomic import PathLike
from ...core.errors import InputError
from ...core.method import Method, options_for
from ...core.problem import Problem
from ...core.registry import problem_named
from ...files.results import read_result
from ...tuning import PREFIX, flattened, is_tuning, read_toml
from ...variants import variant_from
from ...variants.variant import SEARCH
from .cases import Case, Places, cases_of, described
from .identities import installed_identities
from .sources import Snapshot, files_named_in
from .spec import MethodEntry, Spec, read_spec
from .store import reference_key
from .task import Contender, Task

MAX_RUNS = 1_000_000
_REFERENCE_SECONDS = 10, 60
"""The least and the most. In less, a poor schedule would make every bound look weak."""


@dataclass(frozen=True)
class StudyPlan:
    title: str
    cases: list[Case]
    contenders: list[Contender]
    tasks: list[Task]
    memory_limit: float | None
    """In bytes."""
    references: list[Task] = field(default_factory=list)
    """Runs to measure the bounds against. One is made only if no other proves its optimum."""


def read_plan(path: PathLike, data: PathLike | None = None) -> StudyPlan:
    """Return the plan of a study file. `data` is what `{data}` stands for."""
    spec = read_spec(path)
    places = Places(Path(path).parent, None if data is None else Path(data))
    try:
        return plan_of(spec, places, cases_of(spec, places))
    except InputError as failure:
        raise InputError(f"{path}: {failure}") from None


def plan_of(spec: Spec, places: Places, cases: list[Case]) -> StudyPlan:
    """Return a run for each seed, instance and contender."""
    kinds = dict.fromkeys((case.problem, case.variant and case.variant.path) for case in cases)
    problems = [variant_from(variant) if variant else problem_named(name) for name, variant in kinds]
    seeds = list(dict.fromkeys(spec.seeds))
    lines = sum(math.prod(map(len, entry.grid.values())) for entry in (*spec.methods, *spec.bounds))
    if not lines:
        raise InputError("methods: name at least one method or bound")
    if (count := lines * len(cases) * len(seeds)) > MAX_RUNS:
        raise InputError(f"that makes {count:,} runs, past the limit of {MAX_RUNS:,}")
    contenders: dict[str, Contender] = {}
    groups: dict[Literal["method", "bound"], list[MethodEntry]] = {
        "method": spec.methods,
        "bound": spec.bounds,
    }
    for kind, entries in groups.items():
        for index, entry in enumerate(entries):
            try:
                for contender in _contenders(kind, entry, spec, places, problems):
                    if contenders.setdefault(contender.label, contender) is not contender:
                        raise InputError(
                            f"the label {contender.label!r} is used twice. Give this one another"
                        )
            except InputError as failure:
                raise InputError(f"{kind}s[{index}]: {failure}") from None
    # Methods vary fastest, so that an unfinished study already compares them on equal terms.
    tasks = [
        Task(_key(case, contender, seed), case, contender, seed)
        for seed, case, contender in product(seeds, cases, contenders.values())
    ]
    memory_limit = spec.memory_limit and spec.memory_limit * 2**30
    references = [
        _reference(case, spec) for case in cases if spec.bounds and spec.reference and not case.proven
    ]
    return StudyPlan(spec.title, cases, list(contenders.values()), tasks, memory_limit, references)


def _reference(case: Case, spec: Spec) -> Task:
    least, most = _REFERENCE_SECONDS
    name, seconds = SEARCH if case.variant else "auto", min(max(spec.time_limit, least), most)
    return Task(
        reference_key(case.hash),
        case,
        Contender("the reference", "method", name, {}, seconds, spec.threads),
        0,
    )


def _contenders(
    kind: Literal["method", "bound"],
    entry: MethodEntry,
    spec: Spec,
    places: Places,
    problems: list[Problem[Any]],
) -> Iterator[Contender]:
    prefix, colon, model = entry.name.partition(":") if kind == "bound" else ("", "", entry.name)
    file = places.resolve(model) if model.endswith(".py") else None
    name = f"{prefix}{colon}{file}" if file else entry.name
    found = [(find_bound if kind == "bound" else find_method)(problem, name) for problem in problems]
    start_file, starters = _start(entry.warm_start, kind, places, problems)
    snapshot = Snapshot.of(file) if file else None
    own_texts = [snapshot.digest] if snapshot else installed_identities(found)
    time_limit, threads = entry.time_limit or spec.time_limit, entry.threads or spec.threads
    for values in product(*entry.grid.values()):
        varied = dict(zip(entry.grid, values, strict=True))
        options, complete = entry.options | varied, []
        if isinstance(tuned := options.get(PREFIX), str) and is_tuning(PREFIX, tuned):
            # The file's values go with the run, so that editing it repeats the run.
            table = read_toml(places.resolve(tuned))
            options[PREFIX] = table.pop(PREFIX, {}) | table
        for problem, method in zip(problems, found, strict=True):
            tuning = tuning_of(problem, entry.name, kind)
            own = options_for(method, entry.name, tuning.taken_from(options))
            complete.append(own.model_dump(mode="json") | tuning.options)
        # Options at their defaults are left out, so that a release with one more repeats nothing.
        defaults = found[0].options().model_dump(mode="json")
        changed = {key: value for key, value in complete[0].items() if value != defaults.get(key)}
        chosen = changed if len(found) == 1 else options
        option_files = {each: Snapshot.of(places.resolve(each)) for each in files_named_in(options)}
        texts = [*own_texts, *(each.digest for each in option_files.values())]
        yield Contender(
            label=_label(entry, varied),
            kind=kind,
            name=entry.name,
            options=options,
            time_limit=time_limit,
            threads=threads,
            warm_start=entry.warm_start,
            warm_start_time=entry.warm_start_time,
            file=snapshot,
            start_file=start_file,
            option_files=option_files,
            identity=_digest(kind, prefix if file else entry.name, texts, chosen, float(time_limit), threads),
            modules=_modules([*found, *starters]),
        )


def _label(entry: MethodEntry, varied: dict[str, Any]) -> str:
    shown: dict[str, Any] = {}
    for key, value in (varied if entry.label else entry.options | varied).items():
        shown |= flattened({key: value}) if key == PREFIX else {key: value}
    details = [described(shown)]
    if entry.warm_start and not entry.label:
        details.append(f"from {entry.warm_start}")
    text = ", ".join(filter(None, details))
    return (entry.label or entry.name) + (f" ({text})" if text else "")


def _start(
    start: str | None, kind: str, places: Places, problems: list[Problem[Any]]
) -> tuple[Snapshot | None, list[Method]]:
    if start is None:
        return None, []
    path = places.resolve(start)
    if path.suffix not in ("", ".py"):
        read_result(path)
        return Snapshot.of(path), []
    name = str(path) if path.suffix else start
    starters = [find_method(problem, name, as_start=kind == "method") for problem in problems]
    return Snapshot.of(path) if path.suffix else None, starters


def _modules(methods: list[Method]) -> tuple[str, ...]:
    names = [getattr(method.work, "func", method.work).__module__ for method in methods]
    if any(method.file for method in methods):
        names += ["pyomo.environ", "highspy", "mipsched.mip_methods"]
    return tuple(dict.fromkeys(names))


def _key(case: Case, contender: Contender, seed: int) -> str:
    start = contender.start_file.digest if contender.start_file else contender.warm_start
    return _digest(case.hash, contender.identity, start, contender.warm_start_time, seed)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:24]
