"""The text of a user's files, so that editing one repeats its runs and a worker needs no shared disk."""

import ast
import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...core.errors import InputError

# FILE.py:FUNCTION, alone or in a list with commas.
_FILE_OF_FUNCTION = re.compile(r"[^,\s][^,]*\.py(?=:\w+\s*(?:,|$))")


@dataclass(frozen=True)
class Snapshot:
    """A file and the neighbours that it imports, by their paths from its folder."""

    path: str
    files: dict[str, bytes]

    @classmethod
    def of(cls, file: Path) -> "Snapshot":
        file = file.resolve()
        files: dict[str, bytes] = {}
        waiting = [file]
        while waiting:
            current = waiting.pop()
            if (name := current.relative_to(file.parent).as_posix()) not in files:
                try:
                    files[name] = current.read_bytes()
                except OSError as failure:
                    raise InputError(f"{current}: cannot read it: {failure.strerror}") from None
                if current.suffix == ".py":
                    waiting += _imported(current, files[name], file.parent)
        return cls(str(file), files)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr(sorted(self.files.items())).encode()).hexdigest()

    def restored(self, scratch: Path) -> str:
        """Return the file's own path if it still has this text here, or else that of a copy in `scratch`."""
        file = Path(self.path)
        originals = {file.parent / name: content for name, content in self.files.items()}
        if all(path.is_file() and path.read_bytes() == content for path, content in originals.items()):
            return self.path
        for name, content in self.files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(content)
        return str(scratch / next(iter(self.files)))


def files_named_in(options: Mapping[str, Any]) -> list[str]:
    """The files whose functions the options name, as they are spelled there."""
    texts = (value for value in options.values() if isinstance(value, str))
    return sorted({file for text in texts for file in _FILE_OF_FUNCTION.findall(text)})


def with_files_at(options: Mapping[str, Any], paths: Mapping[str, str]) -> dict[str, Any]:
    """Return the options with each file that they name replaced by its path here."""
    return {
        key: _FILE_OF_FUNCTION.sub(lambda file: paths[file[0]], value) if isinstance(value, str) else value
        for key, value in options.items()
    }


def _imported(file: Path, text: bytes, root: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return  # reported when the formulation is loaded
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            base, modules = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(file.parents):
            base = file.parents[node.level - 1] if node.level else root
            modules = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for module in modules:
            place = base
            for part in module.split("."):
                place /= part
                candidates = (place.with_suffix(".py"), place / "__init__.py")
                yield from (each for each in candidates if each.is_relative_to(root) and each.is_file())
