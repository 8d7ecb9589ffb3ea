"""A formulation: a module with `build(instance)`, and optional hooks. docs/formulations.md lists them."""

import importlib.util
import sysconfig
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ..core.errors import InputError, MipschedError
from ..core.problem import Instance, ModelLink, Problem
from ..core.records import Options
from ..core.registry import problem_named, problem_of
from ..core.rules import Rules, require_kept
from ..core.schedule import Schedule

IF_A_VARIANT = "If it models other rules or another objective on purpose, declare them with --variant."


@cache
def built_in_name(file: str) -> str | None:
    """Return the module's name within our package of formulations, or None if the file is someone else's."""
    spec, path = importlib.util.find_spec("mipsched_formulations"), Path(file).resolve()
    for folder in (spec and spec.submodule_search_locations) or ():
        if path.is_relative_to(home := Path(folder).resolve()):
            return ".".join(path.relative_to(home).with_suffix("").parts)
    return None


@contextmanager
def blamed_on(file: str) -> Iterator[None]:
    """Turn an exception in a user's code into one message with its file and line."""
    try:
        yield
    except (MipschedError, MemoryError):
        raise
    except SyntaxError as failure:
        raise InputError(
            f"{failure.filename or file}: line {failure.lineno}: SyntaxError: {failure.msg}"
        ) from failure
    except (Exception, SystemExit) as failure:
        frames = traceback.extract_tb(failure.__traceback__)
        libraries = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
        own = [frame for frame in frames if frame.filename == file]
        own = own or [frame for frame in frames if not frame.filename.startswith(libraries)]
        place = f"{own[-1].filename}: line {own[-1].lineno}" if own else file
        cause = " ".join(str(failure).split())
        raise InputError(f"{place}: {type(failure).__name__}: {cause}") from failure


@dataclass(frozen=True)
class Formulation:
    """Calls a formulation's hooks, falls back on its problem's convention, and reports its faults."""

    name: str
    problem: str
    file: str
    summary: str
    parts: Any
    """The module, or anything with the same attributes."""
    host: Problem[Any] | None = None
    """The problem whose schedules it is held to, which may be a variant of its own."""

    def __post_init__(self) -> None:
        if not callable(getattr(self.parts, "build", None)):
            raise InputError(f"{self.file}: line 1: a formulation needs a function build(instance)")

    def has(self, hook: str) -> bool:
        return hasattr(self.parts, hook)

    @property
    def is_built_in(self) -> bool:
        """Whether it is one of ours, which our tests hold to enumeration."""
        return built_in_name(self.file) is not None

    @property
    def has_own_link(self) -> bool:
        """Whether hooks of its own put schedules into the model or read them out."""
        return self.has("warm_start") or self.has("read_schedule")

    @property
    def options(self) -> type[Options]:
        """The formulation's own options, which `build` takes as keyword arguments."""
        return getattr(self.parts, "OPTIONS", Options)

    def reduces(self, options: Any) -> bool:
        """Whether `reduce` is asked for. A formulation's own option of that name is another matter."""
        return "reduce" not in self.options.model_fields and bool(options.reduce)

    @property
    def held_back(self) -> tuple[str, ...]:
        """The constraints whose rows join the LP relaxation only once they are broken."""
        return getattr(self.parts, "HELD_BACK", ())

    @property
    def keeps(self) -> Rules:
        """The optional rules of its problem that the model states."""
        return frozenset(getattr(self.parts, "KEEPS", problem_named(self.problem).formulations_keep))

    @cached_property
    def link(self) -> ModelLink[Any]:
        return (self.host or problem_named(self.problem)).link()

    def nonzeros(self, instance: Instance) -> int:
        with blamed_on(self.file):
            return int(getattr(self.parts, "nonzeros", self.link.nonzeros)(instance))

    def build(self, instance: Instance, options: Options) -> Any:
        require_kept(self.name, self.keeps, instance)
        with blamed_on(self.file):
            model = self.parts.build(
                instance, **{name: getattr(options, name) for name in self.options.model_fields}
            )
        if not hasattr(model, "component_data_objects"):
            raise self.fault(f"build must return a Pyomo model, not {type(model).__name__}")
        if not self.has("read_schedule"):
            for name in self.link.required:
                if not hasattr(model, name):
                    raise self.fault(
                        f"the model has no {name!r}. Add it, or define read_schedule(model, instance)"
                    )
        return model

    def hint_for(self, instance: Instance) -> str:
        """Return what to add where the model and the checker disagree."""
        return "" if self.is_built_in or hasattr(instance, "variant") else f" {IF_A_VARIANT}"

    def fault(self, cause: str) -> InputError:
        code = getattr(self.parts.build, "__code__", None)
        line = code.co_firstlineno if code and code.co_filename == self.file else 1
        return InputError(f"{self.file}: line {line}: {cause}")

    def as_schedule(self, instance: Instance, found: Any) -> Schedule:
        """Return the schedule for what `read_schedule` gave: one already, or an order of job ids."""
        if isinstance(found, Schedule):
            return found
        if not isinstance(found, Iterable):
            raise self.fault(f"read_schedule must return the job ids in order, not {type(found).__name__}")
        with blamed_on(self.file):
            return problem_of(instance).schedule_from_order(instance, found)

    def follows_convention(self, model: Any) -> bool:
        """Whether the model has the components by which its problem reads and writes schedules."""
        return all(hasattr(model, name) for name in self.link.required)

    def can_write(self, model: Any) -> bool:
        """Whether a schedule can be put into the model."""
        return self.has("warm_start") or self.follows_convention(model)
