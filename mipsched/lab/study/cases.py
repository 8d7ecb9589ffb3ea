"""A study's instances: found, read, named and packed for the runs."""

import glob
import gzip
import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ...catalog import generate
from ...core.errors import InputError, unknown_name
from ...core.problem import Instance
from ...core.records import parse
from ...files.instances import FILE_SETTINGS, SETTINGS, given_settings, read
from ...files.json_files import instance_from_json, instance_to_json
from ...variants import variant_from
from .classes import class_from_name, merged
from .known import KnownValues
from .sources import Snapshot
from .spec import FileEntry, GeneratedEntry, KnownEntry, Spec


@dataclass(frozen=True)
class Places:
    """Where a study's paths start from."""

    folder: Path
    data: Path | None = None

    def split(self, path: str) -> tuple[Path, str]:
        if not path.startswith("{data}"):
            return self.folder, os.path.expanduser(path)  # noqa: PTH111 (a pattern, not yet a path)
        if self.data is None:
            raise InputError(f"{path}: say which folder {{data}} stands for, with --data DIR")
        return self.data, path.removeprefix("{data}").lstrip("/\\")

    def resolve(self, path: str) -> Path:
        return Path(*self.split(path))

    def matches(self, pattern: str) -> list[str]:
        """Return the files that a pattern matches, each with the pattern's `#` selector."""
        root, rest = self.split(pattern)
        if (root / rest).exists() or not re.search(r"[*?[]", rest):
            return [str(root / rest)]
        files, mark, selector = rest.rpartition("#") if "#" in Path(rest).name else (rest, "", "")
        found = glob.glob(files, root_dir=root, recursive=True)  # noqa: PTH207 (it may be absolute)
        if not (found := [name for name in found if (root / name).is_file()]):
            raise InputError(f"no file matches {root / files}")
        return [f"{root / name}{mark}{selector}" for name in sorted(found, key=_natural)]


@dataclass(frozen=True)
class Case:
    label: str
    problem: str
    size: int
    hash: str
    packed: bytes = field(repr=False)
    known: float | None = None
    proven: bool = False
    instance_class: str = ""
    variant: Snapshot | None = field(default=None, repr=False)


def unpacked(packed: bytes) -> Instance:
    """Return the instance that a case has packed."""
    return instance_from_json(json.loads(gzip.decompress(packed)))


def cases_of(spec: Spec, places: Places) -> list[Case]:
    """Read every instance. One that is listed twice counts once."""
    values = cache(lambda entry: KnownValues(places.resolve(entry.path), entry.objective))
    for entry in spec.known:
        values(entry)
    variants = cache(variant_from)
    found: dict[tuple[str, str], Case] = {}
    guessed: dict[tuple[str, str], str] = {}
    for index, table in enumerate(spec.instances):
        try:
            if not isinstance(named := table.get("variant", spec.variant), str | None):
                raise InputError("variant: expected the name of a .py file")
            file = places.resolve(named) if named else None
            variant, snapshot = (variants(file), Snapshot.of(file)) if file else (None, None)
            for origin, instance, settings, own in _instances(table, places, variant):
                settings = settings | ({"variant": file} if named != spec.variant else {})
                name = Path(origin).name
                changes = {
                    k: v for k, v in given_settings(settings).items() if k not in ("format", "encoding")
                }
                suffix = f" ({described(changes)})" if changes else ""
                case = case_of(name + suffix, instance, snapshot)
                shared = [entry for entry in spec.known if entry.objective or not changes]
                names = (case.label, name, Path(name).stem if "#" not in name else name, instance.name)
                if known := next(filter(None, (values(e).find(names) for e in (*own, *shared))), None):
                    case = replace(case, known=known.value, proven=known.proven)
                key = os.path.normpath(origin) + suffix, case.hash
                if "class" not in table:
                    is_generated = re.fullmatch(r".+-\d+-\d+", instance.name)
                    guessed[key] = class_from_name((instance.name if is_generated else name) + suffix)
                found.setdefault(key, replace(case, instance_class=table.get("class", "")))
        except InputError as failure:
            raise InputError(f"instances[{index}]: {failure}") from None
    for key, guess in zip(guessed, merged(list(guessed.values())), strict=True):
        found[key] = replace(found[key], instance_class=found[key].instance_class or guess)
    uses = Counter(case.label for case in found.values())
    return [
        replace(case, label=_shortened(origin, places)) if uses[case.label] > 1 else case
        for (origin, _), case in found.items()
    ]


def described(settings: Mapping[str, Any]) -> str:
    """Return settings as they stand in a label."""
    return ", ".join(
        key if value is True else f"{key}={Path(value).name if isinstance(value, Path) else value}"
        for key, value in settings.items()
    )


def _instances(
    table: dict[str, Any], places: Places, variant: Any
) -> Iterator[tuple[str, Instance, dict[str, Any], list[KnownEntry]]]:
    if not isinstance(table.get("class", "any"), str) or table.get("class") == "":
        raise InputError("class: expected a name")
    table = {key: value for key, value in table.items() if key not in ("class", "variant")}
    if "generate" in table:
        made = parse(GeneratedEntry, table)
        for jobs in made.jobs:
            for seed in range(made.seed, made.seed + made.count):
                instance = generate(made.generate, jobs, seed=seed, options=made.options, variant=variant)
                yield instance.name, instance, made.options, made.known
        return
    settings = {key.replace("-", "_"): v for key, v in table.items() if key not in FileEntry.model_fields}
    for key in settings:
        if key not in SETTINGS:
            raise InputError(
                unknown_name("key", key, [*FileEntry.model_fields, "generate", "class", *SETTINGS])
            )
    entry = parse(FileEntry, {key: value for key, value in table.items() if key in FileEntry.model_fields})
    for name in filter(settings.get, FILE_SETTINGS):
        given, beside = str(settings[name]), places.resolve(str(settings[name]))
        # A study of the first release may name its setup costs from the working folder.
        settings[name] = given if name == "setup_costs" and not Path(beside).exists() else beside
    for file in places.matches(entry.path):
        for path in [f"{file}#{pick}" for pick in entry.pick] or [file]:
            yield path, read(path, variant=variant, **settings), settings, entry.known


def case_of(label: str, instance: Instance, variant: Snapshot | None = None) -> Case:
    """Pack an instance, and know it by its content and its variant's text."""
    content = json.dumps(instance_to_json(instance) | {"name": ""}, separators=(",", ":")).encode()
    digest = hashlib.sha256(content + (variant.digest.encode() if variant else b"")).hexdigest()
    return Case(
        label, instance.problem, instance.size, digest, gzip.compress(content, 1, mtime=0), variant=variant
    )


def _shortened(origin: str, places: Places) -> str:
    path = Path(origin)
    roots = [root for root in (places.data, places.folder) if root and path.is_relative_to(root)]
    return (path.relative_to(roots[0]) if roots else path).as_posix()


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]
