"""The board's own folder.

Each change is on disk before it is answered, and no name in it comes from a request.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout
from platformdirs import user_data_path
from pydantic import Field, ValidationError

from ...core.atomic import replacing, write_text
from ...core.errors import InputError
from ...core.records import Record
from .scenario import FORMAT, Blob, Sources

_FORMATS = ("mipsched-board/1", FORMAT)


class Index(Record):
    """The scenarios that can be gone back to, the present one last, and a what-if that awaits its verdict."""

    format: Literal["mipsched-board/1", "mipsched-board/2"] = FORMAT
    history: list[Blob] = Field(default=[])
    trial: Blob | None = None
    named: Blob | None = None
    """The file that the command line last named, as it was then."""


def home() -> Path:
    """Return the folder of all boards."""
    return Path(os.environ.get("MIPSCHED_BOARD") or user_data_path("mipsched", appauthor=False) / "board")


def digest(content: bytes) -> str:
    """Return the name under which content is stored."""
    return hashlib.sha256(content).hexdigest()


class Store:
    """One board's files. A second board of the same `name` at the same time gets a folder of its own."""

    def __init__(self, root: Path, name: str) -> None:
        self._root = root
        for number in count(1):
            self.folder = root / f"{digest(os.fsencode(name))[:16]}-{number}"
            try:
                self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                self._lock = FileLock(self.folder / "lock", thread_local=False)
                self._lock.acquire(timeout=0)
                return
            except Timeout:
                continue
            except OSError as failure:
                cause = f"{failure.strerror}. Name another in the variable MIPSCHED_BOARD"
                raise InputError(
                    f"{self.folder}: the board cannot keep its work in this folder: {cause}"
                ) from None

    def close(self) -> None:
        """Let another board have the folder."""
        self._lock.release()

    def put(self, content: bytes) -> str:
        """Store content, and return its name."""
        if not (path := self.folder / f"{(blob := digest(content))}.blob").exists():
            with replacing(path) as scratch:
                scratch.write_bytes(content)
        return blob

    def get(self, blob: str) -> bytes:
        """Return stored content."""
        path = self.folder / f"{blob}.blob"
        with suppress(OSError):
            if digest(content := path.read_bytes()) == blob:
                return content
        raise InputError(f"{path}: this part of the board is missing or damaged")

    def discard(self, blob: str) -> None:
        """Delete content."""
        with suppress(OSError):
            (self.folder / f"{blob}.blob").unlink()

    def load(self) -> Index:
        """Return the index, which is empty for a new board."""
        path = self.folder / "board.json"
        try:
            return Index.model_validate_json(path.read_bytes()) if path.exists() else Index()
        except (ValidationError, OSError):
            cause = f"it is damaged, or newer than {FORMAT}. Move the folder away to start afresh"
            raise InputError(f"{path}: {cause}") from None

    def save(self, index: Index) -> None:
        """Replace the index."""
        write_text(self.folder / "board.json", index.model_dump_json())

    def keep_only(self, blobs: Iterable[str]) -> None:
        """Delete all other content."""
        wanted = set(blobs)
        for path in self.folder.glob("*.blob"):
            if path.stem not in wanted:
                self.discard(path.stem)

    def remembered(self, titles: list[str]) -> Sources | None:
        """Return how a table of orders with these titles was last read, on any board."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads(self._choices_path(titles).read_bytes())
            if stored["format"] in _FORMATS:
                return Sources.model_validate(
                    {"choices": stored["choices"], "reading": stored.get("reading", {})}
                )
        return None

    def remember(self, titles: list[str], sources: Sources) -> None:
        """Store how a table of orders with these titles is read."""
        how = sources.model_dump(mode="json", include={"choices", "reading"})
        write_text(self._choices_path(titles), json.dumps({"format": FORMAT, "titles": titles, **how}))

    def _choices_path(self, titles: list[str]) -> Path:
        return self._root / "choices" / f"{digest(json.dumps(sorted(titles)).encode())}.json"
