"""JSON in and out, and our own instance format."""

import json
from typing import Any

from ..core.errors import InputError
from ..core.problem import INSTANCE_FORMAT, Instance
from ..core.records import shown
from ..core.registry import problem_named, problem_of
from .source import Format, Source


def load_json(source: Source) -> Any:
    """Parse a file as JSON. Faults and repeated keys raise an InputError."""

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise source.error(f"the field {key!r} is given twice in one object")
            seen[key] = value
        return seen

    source.require_shallow()
    try:
        return json.loads(source.text, object_pairs_hook=no_repeats)
    except json.JSONDecodeError as failure:
        truncated = failure.pos >= len(source.text.rstrip()) or "Unterminated" in failure.msg
        cause = "the file ends in the middle of the JSON" if truncated else f"invalid JSON: {failure.msg}"
        raise source.error(f"column {failure.colno}: {cause}", failure.lineno) from None
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise source.error("a number has thousands of digits: it would overflow 64 bits") from None


def dump_json(document: dict[str, Any]) -> str:
    """Return JSON with a line for each field and for each row of a table."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def field(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {field(value)}" for key, value in document.items()) + "\n}\n"


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """Return an instance's document, with its format and problem."""
    document = {
        "format": INSTANCE_FORMAT,
        "problem": instance.problem,
        **problem_of(instance).to_json(instance),
    }
    return document | ({"extra": extra} if (extra := getattr(instance, "extra", None)) else {})


def instance_from_json(document: Any, default_name: str = "") -> Instance:
    """Return the instance that a document holds, or raise an InputError that names the field."""
    if not isinstance(document, dict):
        raise InputError(f"expected an object with an instance's fields, found {shown(document)}")
    fields = {"name": default_name, **document}
    if (version := fields.pop("format", INSTANCE_FORMAT)) != INSTANCE_FORMAT:
        raise InputError(f"format: this release reads instances of {INSTANCE_FORMAT!r}, not {shown(version)}")
    extra = fields.pop("extra", None)
    instance = problem_named(str(fields.pop("problem", "single-machine"))).from_json(fields)
    if extra is not None:
        try:
            vars(instance)["extra"] = json.loads(json.dumps(extra, allow_nan=False))
        except ValueError:
            raise InputError("extra: it holds a number that is not finite") from None
    return instance


def _read(source: Source) -> Instance:
    return instance_from_json(load_json(source), source.name)


FORMAT = Format("json", lambda source: 3 * source.text[:10_000].lstrip().startswith(("{", "[")), _read)
