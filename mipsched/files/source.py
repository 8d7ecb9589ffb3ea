"""A file as readers see it: decoded once, whatever wrote it."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..core.atomic import PathLike
from ..core.errors import InputError
from ..core.problem import Instance
from .decoding import as_western, marked_encoding
from .doubts import Choice, Question

MAX_FILE_BYTES = 512 * 2**20
MAX_NESTING = 64

ENCODINGS = {
    "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic",
    "cp932": "Japanese", "gbk": "Chinese", "cp949": "Korean",
}  # fmt: skip

_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF": "a PDF",
}


@dataclass(frozen=True)
class Source:
    path: Path
    content: bytes
    selector: str = ""
    """What followed `#` in the name, for files that hold many instances."""
    encoding: str | None = None

    @classmethod
    def open(cls, name: PathLike, encoding: str | None = None) -> "Source":
        path, selector = Path(name), ""
        try:
            if not path.exists() and "#" in path.name:
                stem, _, selector = path.name.rpartition("#")
                path = path.with_name(stem or path.name)
            with path.open("rb") as stream:
                content = stream.read(MAX_FILE_BYTES + 1) if path.stat().st_size <= MAX_FILE_BYTES else None
        except (OSError, ValueError) as failure:
            raise InputError(f"{path}: cannot read it: {getattr(failure, 'strerror', failure)}") from None
        if content is None or len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
        if not content.strip():
            raise InputError(f"{path}: the file is empty")
        return cls(path, content, selector, encoding)

    @cached_property
    def text(self) -> str:
        """The content with `\\n` line ends."""
        text = self._decoded().lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ended files with Ctrl-Z
        if "\x00" in text:
            raise self.error(
                "this is not text: it holds a zero byte", text.count("\n", 0, text.index("\x00")) + 1
            )
        return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text

    def _decoded(self) -> str:
        for mark, what in _OTHER_FILES.items():
            if self.content.startswith(mark):
                raise self.error(f"this is not text: it is {what}")
        stated = marked_encoding(self.content) or self.encoding
        try:
            return self.content.decode(stated or "utf-8")
        except LookupError:
            cause = f"{stated!r} is no encoding. Try utf-8, cp1252 or cp1250"
            raise Question(cause, setting="encoding") from None
        except UnicodeError as failure:
            line = self.content.count(b"\n", 0, getattr(failure, "start", 0)) + 1
        if stated:
            raise self.error(f"this is not {stated} text", line)
        if (text := as_western(self.content)) is None:
            cause = (
                "this is not UTF-8, and the file does not say what it is. Save it as UTF-8, or name its "
                "encoding"
            )
            choices = (Choice("encoding", name, when=f"it is {script}") for name, script in ENCODINGS.items())
            raise Question(cause, *choices, origin=str(self.path), row=f"line {line}")
        logging.getLogger("mipsched").warning(
            f"note: {self.path} is not UTF-8 and is read as Windows-1252. --encoding overrides that."
        )
        return text

    @property
    def is_zip(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")

    @property
    def is_workbook(self) -> bool:
        """Whether it is packed as xlsx and ods are, or stored as xls is."""
        return self.is_zip or self.content.startswith(b"\xd0\xcf\x11\xe0")

    @cached_property
    def head(self) -> list[list[str]]:
        """The words of the first lines that are neither blank nor `#` comments, for recognising a format."""
        lines = (line.split() for line in self.text[:100_000].split("\n"))
        return [words for words in lines if words and not words[0].startswith("#")][:200]

    def require_shallow(self) -> None:
        """Refuse JSON or TOML whose brackets go deep enough to exhaust a parser's stack."""
        depth = 0
        for found in re.finditer(r'["[\]{}](?:(?<=")(?:[^"\\\n]++|\\.)*+"?)?', self.text):
            depth += (found[0] in "[{") - (found[0] in "]}")
            if depth > MAX_NESTING:
                line = self.text.count("\n", 0, found.start()) + 1
                raise self.error(f"it is nested too deeply: the limit is {MAX_NESTING} levels", line)

    def words(self, line: int) -> list[str]:
        """Return a line of `head`, counted from 0, or nothing if the file is shorter."""
        return self.head[line] if line < len(self.head) else []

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
    file_settings: tuple[str, ...] = ()
    """Those of the settings that name further files."""

    def own_settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in given.items() if name in self.settings}
