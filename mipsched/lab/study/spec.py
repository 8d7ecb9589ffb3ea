"""The study file: what it may say."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...core.atomic import PathLike
from ...core.records import Natural, Record, parse
from ...tuning import flattened, read_toml


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _tables_with(key: str) -> BeforeValidator:
    """Let a text stand for a table that has only `key`, and one entry for a list."""
    return BeforeValidator(lambda value: [{key: v} if isinstance(v, str) else v for v in _listed(value)])


def _dotted(value: Any) -> Any:
    return flattened(value) if isinstance(value, dict) else value


Seconds = Annotated[float, Field(gt=0, le=1e8, strict=True)]
Threads = Annotated[Natural, Field(ge=1, le=1024)]
Seed = Annotated[Natural, Field(lt=2**31)]


class _Table(Record):
    @classmethod
    def _noun(cls) -> str:
        return "key"


class KnownEntry(_Table):
    path: str
    objective: str | None = None


KnownEntries = Annotated[list[KnownEntry], _tables_with("path")]


class FileEntry(_Table):
    """The keys of an instance table other than the settings for reading."""

    path: str
    pick: Annotated[list[int | str], BeforeValidator(_listed)] = Field(default=[])
    known: KnownEntries = Field(default=[])


class GeneratedEntry(_Table):
    generate: str
    jobs: Annotated[list[Natural | None], BeforeValidator(_listed), Field(min_length=1)] = Field(
        default=[None]
    )
    count: Annotated[Natural, Field(ge=1, le=100_000)] = 1
    seed: Seed = 1
    options: dict[str, Any] = Field(default={})
    known: KnownEntries = Field(default=[])


class MethodEntry(_Table):
    name: str
    label: Annotated[str, Field(min_length=1)] | None = None
    options: dict[str, Any] = Field(default={})
    grid: Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], BeforeValidator(_dotted)] = Field(
        default={}
    )
    warm_start: str | None = None
    warm_start_time: Seconds | None = None
    time_limit: Seconds | None = None
    threads: Threads | None = None


class Spec(_Table):
    title: str = ""
    instances: Annotated[list[dict[str, Any]], _tables_with("path"), Field(min_length=1)]
    methods: Annotated[list[MethodEntry], _tables_with("name")] = Field(default=[])
    bounds: Annotated[list[MethodEntry], _tables_with("name")] = Field(default=[])
    time_limit: Seconds = 60
    seeds: Annotated[list[Seed], BeforeValidator(_listed), Field(min_length=1)] = Field(default=[0])
    threads: Threads = 1
    variant: str | None = None
    reference: Annotated[bool, Field(strict=True)] = True
    memory_limit: Annotated[float, Field(gt=0, strict=True)] | None = None
    known: KnownEntries = Field(default=[])


def read_spec(path: PathLike) -> Spec:
    """Read a study file, or raise InputError with the place of its fault."""
    return parse(Spec, {"title": Path(path).stem, **read_toml(path)}, str(path))
