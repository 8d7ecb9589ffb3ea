"""A file as readers see it: decoded once, whatever wrote it."""

import codecs
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..core.atomic import PathLike
from ..core.errors import InputError
from ..core.problem import Instance

MAX_FILE_BYTES = 512 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    path: Path
    content: bytes
    selector: str = ""
    """What followed `#` in the name, for files that hold many instances."""

    @classmethod
    def open(cls, name: PathLike) -> "Source":
        path, selector = Path(name), ""
        try:
            if not path.exists() and "#" in path.name:
                stem, _, selector = path.name.rpartition("#")
                path = path.with_name(stem or path.name)
            with path.open("rb") as stream:
                content = stream.read(MAX_FILE_BYTES + 1) if path.stat().st_size <= MAX_FILE_BYTES else None
        except OSError as failure:
            raise InputError(f"{path}: cannot read it: {failure.strerror}") from None
        if content is None or len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
        if not content.strip():
            raise InputError(f"{path}: the file is empty")
        return cls(path, content, selector)

    @cached_property
    def text(self) -> str:
        """The content with `\\n` line ends."""
        encoding = next((name for mark, name in _MARKS if self.content.startswith(mark)), "utf-8")
        try:
            text = self.content.decode(encoding)
        except UnicodeDecodeError as failure:
            line = self.content.count(b"\n", 0, failure.start) + 1
            raise self.error(f"this is not {encoding} text. Save the file as UTF-8", line) from None
        return re.sub(r"\r\n?", "\n", text) if "\r" in text else text

    @cached_property
    def head(self) -> list[list[str]]:
        """The words of the first lines that are neither blank nor `#` comments, for recognising a format."""
        lines = (line.split() for line in self.text[:100_000].split("\n"))
        return [words for words in lines if words and not words[0].startswith("#")][:200]

    @property
    def name(self) -> str:
        """The default name of the instance."""
        return self.path.stem + (f"#{self.selector}" if self.selector else "")

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}: line {line}: {cause}" if line else f"{self.path}: {cause}")


@dataclass(frozen=True)
class Format:
    """One file format.

    `resembles` looks only at a file's beginning, so that a damaged file still gets this format's
    message: 0 for no, 1 for possibly, 2 for probably, 3 for surely. `read` gets the `settings`
    that it lists, as keyword arguments.
    """

    name: str
    resembles: Callable[[Source], int]
    read: Callable[..., Instance]
    settings: tuple[str, ...] = ()
    holds_many: bool = False

    def own_settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in given.items() if name in self.settings}
