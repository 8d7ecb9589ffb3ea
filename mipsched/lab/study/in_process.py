"""`mipsched.compare`: a small study in this process, so that it takes a notebook's own functions."""

import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from typing import Any

from ...catalog import find_method, method_label, tuning_of
from ...core.atomic import PathLike
from ...core.budget import Budget
from ...core.errors import InputError, MipschedError, Refusal
from ...core.method import options_for
from ...core.problem import Instance
from ...core.registry import problem_of
from ...files.instances import read
from ...solving import checked_threads, solve
from .cases import case_of, described
from .classes import class_from_name, merged
from .environment import environment
from .plan import StudyPlan
from .results import Results, load, write_runs
from .store import RunRecord, Store
from .task import Contender, Task


def compare(
    instances: Any,
    methods: Any,
    *,
    time_limit: float = 60,
    seeds: Iterable[int] = (0,),
    threads: int = 1,
    out: PathLike | None = None,
) -> Results:
    """Run each method on each instance, one after another, and return the `runs` and their `tables`.

    An instance may be a file. A method is anything that `solve` takes, or a pair of that and its options.
    Either list may be a dictionary by label. `out` is a folder for the report. No stored run is used
    again, since a function may have changed. Ctrl-C ends it and returns what there is.
    """
    Budget.from_limit(time_limit)
    seeds = list(dict.fromkeys(seeds))
    for seed in seeds:
        checked_threads(seed, threads)
    given = _labelled(
        instances,
        lambda each: Path(each).name if isinstance(each, str) else getattr(each, "name", "") or "instance",
    )
    loaded = {
        label: read(each) if isinstance(each, str | os.PathLike) else each for label, each in given.items()
    }
    pairs = {label: _with_options(each) for label, each in _labelled(methods, _method_label).items()}
    if not (loaded and pairs and seeds):
        raise InputError("compare needs at least one instance, one method and one seed")
    for problem in {id(each): each for each in map(problem_of, loaded.values())}.values():
        for label, (method, options) in pairs.items():
            options_for(find_method(problem, method), label, tuning_of(problem, method).taken_from(options))
    plan = _plan(loaded, pairs, seeds, time_limit, threads)
    with (
        nullcontext(out) if out else tempfile.TemporaryDirectory() as folder,
        (store := Store(folder)).owned(),
    ):
        store.begin(plan)
        signal = None
        for task in plan.tasks:
            record = _record(task, loaded[task.case.label], pairs[task.contender.label][0])
            store.save(task.key, record | {"environment": environment()})
            if signal := record["result"] and record["result"]["signal"]:
                break
        results = load(folder)
        results.signal = signal or None
        if out:
            from .reporting import write_report

            write_runs(results)
            write_report(results)
    return results


def _with_options(method: Any) -> tuple[Any, dict[str, Any]]:
    return (method[0], dict(method[1])) if _is_pair(method) else (method, {})


def _is_pair(given: Any) -> bool:
    return isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping)


def _method_label(given: Any) -> str:
    method, options = _with_options(given)
    return method_label(method) + (f" ({described(options)})" if options else "")


def _labelled(given: Any, label_of: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(label): each for label, each in given.items()}
    is_one = isinstance(given, str) or _is_pair(given) or not isinstance(given, Iterable)
    labelled: dict[str, Any] = {}
    for each in [given] if is_one else given:
        name = label_of(each)
        labels = (f"{name} #{number}" if number > 1 else name for number in count(1))
        labelled[next(label for label in labels if label not in labelled)] = each
    return labelled


def _plan(
    instances: dict[str, Instance], methods: dict[str, Any], seeds: list[int], time_limit: float, threads: int
) -> StudyPlan:
    classes = merged([class_from_name(label) for label in instances])
    cases = [
        replace(case_of(*pair), instance_class=name)
        for pair, name in zip(instances.items(), classes, strict=True)
    ]
    contenders = [
        Contender(label, "method", method_label(method), options, time_limit, threads, identity=label)
        for label, (method, options) in methods.items()
    ]
    tasks = [
        Task(uuid.uuid4().hex[:24], case, each, seed)
        for seed, case, each in product(seeds, cases, contenders)
    ]
    return StudyPlan("Comparison", cases, contenders, tasks, None)


def _record(task: Task, instance: Instance, method: Any) -> RunRecord:
    asked = task.contender
    try:
        result = solve(
            instance,
            method,
            time_limit=asked.time_limit,
            seed=task.seed,
            threads=asked.threads,
            options=asked.options,
        )
    except MipschedError as failure:
        outcome = "refused" if isinstance(failure, Refusal) else "crashed"
        return {"outcome": outcome, "message": str(failure), "result": None}
    outcome = "interrupted" if result.signal else "finished"
    return {"outcome": outcome, "message": " ".join(result.notes), "result": result.to_json()}
