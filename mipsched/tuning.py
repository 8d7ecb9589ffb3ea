"""Lets `search.NAME=VALUE` reach the named parameters inside the methods.

A parameter is a field of a frozen dataclass called `...Params`. A method has those of every module that it
imports, however indirectly or late. They are read off the source, so none has to be registered.
"""

import ast
import importlib
import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import TypeAdapter, ValidationError

from .core.errors import InputError, MipschedError, unknown_name
from .core.records import shown
from .files.source import Source

PREFIX = "search"
CAVEAT = "These inner names and their defaults may change between releases."

_ROOT = Path(__file__).parent
_IMPORT = re.compile(r"^\s*from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CLASS = re.compile(r"^class \w+Params\b", re.MULTILINE)
_IN_FORCE: ContextVar[Mapping["Parameter", Any]] = ContextVar("tuning")


@dataclass(frozen=True, eq=False)
class Parameter:
    """`name` is its package, class and field, as in `paths.sifting.first_slack`."""

    name: str
    owner: type
    field: str
    part: str | None
    """One value of a field that is a named tuple."""
    kind: Any
    default: Any
    description: str

    def parsed(self, given: Any) -> Any:
        """Return a user's value in the field's type, or raise ValueError with the cause."""
        value = given
        if isinstance(given, str) and isinstance(self.default, tuple):
            value = [each.strip() for each in given.strip("[]() ").split(",") if each.strip()]
        elif isinstance(given, bool) and not isinstance(self.default, bool):
            raise ValueError(f"expected a value like {self.default}, found {given}")
        try:
            value = TypeAdapter(self.kind).validate_python(value)
        except ValidationError as failure:
            cause = failure.errors()[0]["msg"]
            raise ValueError(f"{cause[0].lower()}{cause[1:]}, found {shown(given)}") from None
        numbers, defaults = _numbers(value), _numbers(self.default)
        if not all(map(math.isfinite, numbers)):
            raise ValueError(f"expected a finite number, found {shown(given)}")
        if min(numbers, default=0) < 0 <= min(defaults, default=0):
            raise ValueError(f"it must not be negative, found {shown(given)}")
        if self.field.endswith("chance") and max(numbers, default=0) > 1:
            raise ValueError(f"a chance is at most 1, found {shown(given)}")
        return value


def _numbers(value: Any) -> list[float]:
    return [
        each for each in (value if isinstance(value, tuple) else [value]) if isinstance(each, int | float)
    ]


class _Tunable:
    """Stands in for a field, and answers with the value of the run that asks."""

    def __init__(self, owner: type, field: str) -> None:
        self._key = owner, field

    def __get__(self, params: Any, _owner: type) -> Any:
        if params is None:
            return self
        value = vars(params)[self._key[1]]
        for parameter, tuned in _IN_FORCE.get({}).items():
            if (parameter.owner, parameter.field) == self._key:
                value = value._replace(**{parameter.part: tuned}) if parameter.part else tuned
        return value

    def __set__(self, params: Any, value: Any) -> None:
        vars(params)[self._key[1]] = value


class Tuning:
    """The parameters that the modules in `homes` reach, and a user's values. The first is the problem's."""

    def __init__(self, homes: Iterable[str], label: str = "") -> None:
        self._homes, self._label = tuple(homes), label
        self._values: dict[Parameter, Any] = {}

    def taken_from(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        """Keep the `search` entries of these options, and return the others. A later entry wins."""
        others = {}
        for key, value in (options or {}).items():
            if not is_tuning(key, value):
                others[key] = value
            elif key == PREFIX and not isinstance(value, Mapping):
                self._set(read_toml(value), f"{value}: ")
            else:
                self._set({key: value}, f"{self._label}: " * bool(self._label))
        return others

    @property
    def options(self) -> dict[str, Any]:
        """The values by their full names, as a result records them and `--set` takes them."""
        return {f"{PREFIX}.{each.name}": _plain(value) for each, value in self._values.items()}

    def described(self) -> dict[str, dict[str, Any]]:
        """Return each parameter's default and meaning, by its name less any package that is understood."""
        listed = {}
        for each in sorted(_parameters(self._homes), key=lambda each: not self._is_own(each)):
            short = each.name.partition(".")[2]
            name = short if self._matches(short) == [each] else each.name
            listed[f"{PREFIX}.{name}"] = {"default": _plain(each.default), "description": each.description}
        return listed

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Put the values in force for this thread, and for those that its run starts."""
        if not self._values:
            yield
            return
        for each in self._values:
            setattr(each.owner, each.field, _Tunable(each.owner, each.field))
        token = _IN_FORCE.set(self._values)
        try:
            yield
        except (MipschedError, MemoryError):
            raise
        except Exception as failure:
            values = ", ".join(f"{name}={value}" for name, value in self.options.items())
            raise InputError(f"the search fails with {values}: {type(failure).__name__}: {failure}") from None
        finally:
            _IN_FORCE.reset(token)

    def _set(self, given: Mapping[str, Any], origin: str) -> None:
        for key, value in flattened(given).items():
            parameter = self._named(key.removeprefix(f"{PREFIX}.").replace("-", "_"), origin)
            try:
                self._values[parameter] = parameter.parsed(value)
            except ValueError as failure:
                raise InputError(f"{origin}{key}: {failure}") from None

    def _is_own(self, parameter: Parameter) -> bool:
        return parameter.name.split(".")[0] == self._homes[0].split(".")[1]

    def _matches(self, name: str) -> list[Parameter]:
        found = [each for each in _parameters(self._homes) if f".{each.name}".endswith(f".{name}")]
        return list(filter(self._is_own, found)) or found

    def _named(self, name: str, origin: str) -> Parameter:
        if len(found := self._matches(name)) == 1:
            return found[0]
        if found:
            choices = " or ".join(f"{PREFIX}.{each.name}" for each in found)
            raise InputError(f"{origin}{PREFIX}.{name} could be {choices}. Give more of the name")
        if not (known := _parameters(self._homes)):
            raise InputError(f"{origin}{PREFIX}.{name}: this method has no inner parameters")
        endings = {".".join(each.name.split(".")[-name.count(".") - 1 :]): None for each in known}
        raise InputError(
            f"{origin}{unknown_name('search parameter', name, endings)} "
            "`mipsched methods NAME --parameters` lists them"
        )


def is_tuning(key: object, value: Any) -> bool:
    """Whether an option is for the inner parameters. A formulation may have a plain `search` of its own."""
    if key == PREFIX:
        return isinstance(value, Mapping) or str(value).endswith(".toml")
    return str(key).startswith(f"{PREFIX}.")


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested tables, which TOML makes of dotted keys, with those keys again."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= (
            flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
        )
    return flat


def read_toml(path: Any) -> dict[str, Any]:
    """Return a TOML file's tables, or raise InputError with the place of its fault."""
    source = Source.open(path)
    source.require_shallow()
    try:
        return tomllib.loads(source.text)
    except RecursionError:
        raise source.error("the TOML is nested too deeply") from None
    except tomllib.TOMLDecodeError as failure:
        raise source.error(f"invalid TOML: {failure}") from None
    except ValueError:
        raise source.error("a number has thousands of digits") from None


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


@cache
def _parameters(homes: tuple[str, ...]) -> list[Parameter]:
    seen: set[Path] = set()
    waiting = [_ROOT.joinpath(*home.split(".")[1:]) for home in homes]
    while waiting:
        place = waiting.pop()
        for file in {place.with_suffix(".py"), place / "__init__.py"} - seen:
            if file.is_file():
                seen.add(file)
                waiting += _imported_by(file)
    return [each for file in sorted(seen) for each in _declared_in(file)]


@cache
def _imported_by(file: Path) -> list[Path]:
    places = []
    for dots, module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        place = file.parents[len(dots) - 1].joinpath(*module.split("."))
        places += [place / name for name in re.findall(r"\w+", names)] + [place] * bool(module)
    return places


@cache
def _declared_in(file: Path) -> list[Parameter]:
    if not _CLASS.search(text := file.read_text(encoding="utf-8")):
        return []
    path = file.relative_to(_ROOT).with_suffix("").parts
    module, found = importlib.import_module(".".join((__package__, *path))), list[Parameter]()
    for node in ast.parse(text).body:
        if isinstance(node, ast.ClassDef) and node.name.endswith("Params"):
            owner = getattr(module, node.name)
            group = re.sub(r"(?<!^)(?=[A-Z])", "_", node.name.removesuffix("Params")).lower()
            found += _fields(owner, node, f"{path[0]}.{group}")
    return found


def _fields(owner: type, node: ast.ClassDef, group: str) -> Iterator[Parameter]:
    kinds, defaults = get_type_hints(owner, include_extras=True), vars(owner())
    for statement, following in pairwise([*node.body, None]):
        if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            field, text = statement.target.id, following.value if isinstance(following, ast.Expr) else None
            said = " ".join(str(text.value).split()) if isinstance(text, ast.Constant) else ""
            name, default = f"{group}.{field}", defaults[field]
            if not hasattr(default, "_fields"):
                yield Parameter(name, owner, field, None, kinds[field], default, said)
                continue
            for part, kind in get_type_hints(type(default), include_extras=True).items():
                yield Parameter(f"{name}.{part}", owner, field, part, kind, getattr(default, part), said)
