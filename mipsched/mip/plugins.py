"""Loads formulations: installed ones through their entry points, and users' files and functions."""

import hashlib
import importlib.util
import inspect
import os
import sys
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from ..core.atomic import PathLike
from ..core.errors import InputError
from .formulation import Formulation, blamed_on

__all__ = ["PathLike", "find", "installed_names", "label", "module_of"]

_DEFAULT_PROBLEM = "single-machine"


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="mipsched.formulations")}


def installed_names(problem: str | None = None) -> list[str]:
    """Return the installed formulations of a problem. One that fails to load is listed, to be reported.

    An entry point named `PROBLEM.NAME` is that problem's `NAME`, so problems can share a name.
    """
    names = []
    for name in _entry_points():
        try:
            belongs_to = _installed(name).problem
        except InputError:
            belongs_to = _DEFAULT_PROBLEM
        if problem in (None, belongs_to):
            names.append(name.removeprefix(f"{problem}."))
    return names


def find(method: Any, problem: str = _DEFAULT_PROBLEM) -> Formulation | None:
    """Return the formulation that a name, file, module or `build` function gives, if it gives one."""
    for name in (f"{problem}.{method}", method) if isinstance(method, str) else ():
        if name in _entry_points():
            return _installed(name)
    if isinstance(method, str | os.PathLike):
        return (
            _wrapped(str(Path(method)), module_of(Path(method)), problem)
            if Path(method).suffix == ".py"
            else None
        )
    return _wrapped(label(method), method, problem)


def label(method: Any) -> str:
    """Return the name under which a method is reported."""
    if isinstance(method, str | os.PathLike):
        return os.fspath(method)
    return getattr(method, "__name__", type(method).__name__)


@cache
def _installed(name: str) -> Formulation:
    point = _entry_points()[name]
    with blamed_on(point.value):
        return _wrapped(name, point.load(), _DEFAULT_PROBLEM)


def _wrapped(name: str, target: Any, default_problem: str) -> Formulation:
    parts = SimpleNamespace(build=target) if callable(target) and not hasattr(target, "build") else target
    code = getattr(getattr(parts, "build", None), "__code__", None)
    file = getattr(target, "__file__", None) or (code.co_filename if code else name)
    text = inspect.getdoc(target) or inspect.getdoc(getattr(parts, "build", None)) or "A Pyomo formulation"
    summary = text.splitlines()[0].rstrip(".")
    return Formulation(name, getattr(parts, "PROBLEM", default_problem), file, summary, parts)


def module_of(path: Path) -> ModuleType:
    """Run a user's file, or raise InputError with the line of its fault."""
    try:
        source = path.read_bytes()
    except OSError as failure:
        raise InputError(f"{path}: cannot read it: {failure.strerror}") from None
    file = path.resolve()
    # The file joins a package made of its own folder and the installed formulations' folders.
    # A copy of a built-in formulation thus keeps its relative imports.
    package = ModuleType(f"_formulation_{hashlib.sha256(bytes(file) + source).hexdigest()[:16]}")
    package.__path__ = [str(file.parent), *_installed_folders()]
    module = ModuleType(f"{package.__name__}.__file__")
    module.__file__, module.__package__ = str(file), package.__name__
    sys.modules[package.__name__], sys.modules[module.__name__] = package, module
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # as for a script, its neighbours can be imported
    with blamed_on(str(file)):
        exec(compile(source, str(file), "exec"), vars(module))
    return module


def _installed_folders() -> list[str]:
    packages = {point.module.rpartition(".")[0] for point in _entry_points().values()} - {""}
    specs = (importlib.util.find_spec(package) for package in sorted(packages) if "." not in package)
    return [folder for spec in specs if spec for folder in spec.submodule_search_locations or ()]
