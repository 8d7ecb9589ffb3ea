"""A way to find schedules or bounds, as the shared code sees it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .problem import Generator
from .records import Options, parse
from .rules import Rules, require_kept
from .run import Run


@dataclass(frozen=True)
class Method:
    """A way to find schedules, bounds or both. It reports them to its `Run` as it goes."""

    summary: str
    work: Callable[[Run[Any], Any], object]
    options: type[Options] = Options
    admit: Callable[[Any, Any], object] = lambda instance, options: None
    """Raises a Refusal for what the method cannot do, before a warm start takes any time."""
    file: str | None = None
    """The formulation's file, if it is one: a study repeats its runs when that changes."""
    keeps: Rules = frozenset()
    """The optional rules that it keeps. A bound may also relax them, if it stays valid."""

    def accept(self, name: str, instance: object, options: Options) -> None:
        """Raise a Refusal unless this method, which the user calls `name`, can take the instance."""
        require_kept(name, self.keeps, instance)
        self.admit(instance, options)


def options_for(owner: Method | Generator, name: str, given: Mapping[str, Any] | None) -> Options:
    """Return the owner's options from those that a user gave, or raise InputError."""
    return parse(owner.options, dict(given or {}), name)
