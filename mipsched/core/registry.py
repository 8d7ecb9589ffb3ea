"""The kinds of problem, by name."""

from typing import Any

from .errors import InputError, unknown_name
from .problem import Instance, Problem, load

_PROBLEMS = {
    "single-machine": "mipsched.single_machine.problem:PROBLEM",
    "shop": "mipsched.shop.problem:PROBLEM",
    "looms": "mipsched.looms.problem:PROBLEM",
    "lines": "mipsched.lines.problem:PROBLEM",
}


def problem_named(name: str) -> Problem[Any]:
    """Return the kind of problem that a file's `problem` field names."""
    if name not in _PROBLEMS:
        raise InputError(unknown_name("problem", name, _PROBLEMS))
    return load(_PROBLEMS[name])


def problem_of(instance: Instance) -> Problem[Any]:
    """Return an instance's kind of problem or its variant, or raise InputError if it is no instance."""
    if not isinstance(getattr(instance, "problem", None), str):
        raise InputError(f"expected an instance, as `mipsched.read` returns, not a {type(instance).__name__}")
    return getattr(instance, "variant", None) or problem_named(instance.problem)


def all_problems() -> list[Problem[Any]]:
    """Return every kind of problem."""
    return [problem_named(name) for name in _PROBLEMS]
