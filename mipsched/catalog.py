"""Finds methods, bounds and generators by name: a problem's own, plug-ins and users' files."""

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from types import ModuleType
from typing import Any

from .core.errors import InputError, MipschedError, unknown_name
from .core.method import Method, options_for
from .core.problem import Generator, Instance, Problem, load
from .core.registry import all_problems
from .mip import plugins
from .mip.formulation import Formulation
from .tuning import Tuning
from .variants import variant_from

MethodLike = str | ModuleType | Callable[..., Any] | plugins.PathLike
"""A method's name, or a formulation as a file, a module or its `build` function."""

PLANNERS_METHODS = ("auto", "local-search")
"""They always give a first plan, and a planner's ties are broken after them."""
_RUNNER, _FOR_PLANNERS = f"{__package__}.mip_methods", f"{__package__}.planner.planning.steward"


def find_formulation(problem: Problem[Any], method: MethodLike) -> Formulation:
    """Return a problem's formulation by its name, file or module, or raise InputError."""
    formulation = plugins.find(method, problem.name)
    if formulation is None:
        valid = plugins.installed_names(problem.name)
        if method in problem.methods:
            raise InputError(f"{method!r} is not a MIP formulation. Formulations: {', '.join(valid)}.")
        raise InputError(unknown_name(f"{problem.name} formulation", method, valid))
    if formulation.problem != problem.name:
        raise InputError(
            f"{formulation.name} models {formulation.problem} instances, not {problem.name} ones"
        )
    return replace(formulation, host=problem)


def find_method(problem: Problem[Any], method: MethodLike, *, as_start: bool = False) -> Method:
    """Return a problem's own method or a formulation as one. `as_start` admits mere warm starts too."""
    own = {**problem.methods, **(problem.starts if as_start else {})}
    if isinstance(method, str) and method in own:
        return problem.adapted(method, load(own[method]), False)
    if plugins.find(method, problem.name) is None:
        names = [*own, *plugins.installed_names(problem.name)]
        raise InputError(unknown_name(f"{problem.name} method", method, names))
    from .mip_methods import as_method

    return problem.adapted(method_label(method), as_method(find_formulation(problem, method)), False)


def tuning_of(problem: Problem[Any], name: object, kind: str = "method") -> Tuning:
    """Return the inner parameters of a method or a bound. Those of a formulation are its runner's."""
    own = problem.methods if kind == "method" else problem.bounds
    homes = [own[name]] if isinstance(name, str) and name in own else [problem.model_link, _RUNNER]
    homes += [_FOR_PLANNERS] * (name in PLANNERS_METHODS)
    return Tuning((home.partition(":")[0] for home in homes if home), method_label(name))


def method_label(method: object) -> str:
    """Return the name under which a method appears in results."""
    return plugins.label(method)


def bound_names(problem: Problem[Any]) -> list[str]:
    """Return the problem's own bounds, then the LP and root bounds of each installed formulation."""
    formulations = plugins.installed_names(problem.name)
    return [*problem.bounds, *(f"{kind}:{name}" for name in formulations for kind in ("lp", "root"))]


def find_bound(problem: Problem[Any], name: str) -> Method:
    """Return the method that proves a named bound, or raise InputError."""
    if name in problem.bounds:
        return problem.adapted(name, load(problem.bounds[name]), True)
    kind, _, model = name.partition(":")
    if kind not in ("lp", "root") or plugins.find(model, problem.name) is None:
        raise InputError(unknown_name(f"{problem.name} bound", name, bound_names(problem)))
    from .mip_methods import as_bound

    return problem.adapted(name, as_bound(find_formulation(problem, model), kind), True)


def find_generator(kind: str) -> Generator:
    """Return a generator of any problem by its name, or raise InputError."""
    references = {name: ref for problem in all_problems() for name, ref in problem.generators.items()}
    if kind not in references:
        raise InputError(unknown_name("kind of instance", kind, references))
    return load(references[kind])


def generate(
    kind: str,
    jobs: int | None = None,
    *,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    variant: Any = None,
) -> Instance:
    """Return a random instance. The same arguments always give the same one, and a `variant`'s data."""
    generator = find_generator(kind)
    jobs = generator.default_jobs if jobs is None else jobs
    if jobs is None:
        raise InputError(f"say how many jobs the {kind} instance should have, with --jobs")
    if jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    if seed < 0:
        raise InputError(f"the seed must not be negative, found {seed}")
    instance = generator.make(jobs, seed, options_for(generator, kind, options))
    return variant_from(variant).drawn_for(instance, random.Random(seed)) if variant else instance


def methods() -> list[dict[str, Any]]:
    """Describe every method, bound and generator, with its options."""
    entries = []
    for problem in all_problems():
        groups: list[tuple[str, list[str], Callable[[Problem[Any], str], Method | Generator]]] = [
            ("method", [*problem.methods, *plugins.installed_names(problem.name)], find_method),
            ("bound", bound_names(problem), find_bound),
            ("generator", list(problem.generators), lambda _, name: find_generator(name)),
        ]
        for kind, names, find in groups:
            for name in names:
                entry: dict[str, Any] = {"name": name, "kind": kind, "problem": problem.name}
                try:
                    entries.append(entry | _described(find(problem, name)))
                except MipschedError as failure:
                    entries.append(entry | {"summary": f"Unavailable: {failure}", "options": {}})
    return entries


def _described(found: Method | Generator) -> dict[str, Any]:
    defaults = found.options().model_dump(mode="json")
    options = {
        name: {"default": defaults.get(name), "description": field.description or ""}
        for name, field in found.options.model_fields.items()
    }
    return {"summary": found.summary, "options": options}
