"""Writing files so that a reader, a crash or a full disk never meets half of one."""

import logging
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]

_PAUSES = (0.02, 0.1, 0.3) if os.name == "nt" else ()
"""Before each further try to replace a file. A virus scanner or a reader holds one for a moment."""


class FileHeld(InputError):
    """A file that exists and cannot be replaced, as on Windows while another program has it open."""


def _replace(source: Path, target: Path) -> None:
    for pause in (*_PAUSES, None):
        try:
            source.replace(target)
            return
        except PermissionError:
            if not target.exists():
                raise
            if pause is not None:
                time.sleep(pause)
    raise FileHeld(f"{target}: cannot write it: it is protected, or open in another program, such as Excel")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix. Once the block ends well, it becomes `path`."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.tmp{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write it: it is a folder or a device, not a file")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(scratch, target)
    except OSError as failure:
        raise InputError(f"{path}: cannot write it: {failure.strerror or failure}") from failure
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically, with its line ends as they are."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def require_writable(path: PathLike, suffixes: tuple[str, ...]) -> None:
    """Fail now, not after a long run, if `path` could not be written."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    folder = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
    if target.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    try:
        # On Windows, only trying tells.
        (probe := folder / f".{secrets.token_hex(6)}.tmp").touch()
        probe.unlink()
    except OSError:
        raise InputError(f"{path}: cannot write it: {folder} is not a folder that you can write to") from None
    if target.is_file():
        with suppress(OSError):
            _replace(target, target)


def write_there_or_beside(path: PathLike, write: Callable[[Path], object]) -> None:
    """Write an output of long work. If its file is held by now, take a free name beside it, and say so."""
    target = Path(path)
    try:
        write(target)
    except FileHeld:
        names = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
        write(beside := next(name for name in names if not name.exists()))
        logging.getLogger("mipsched").warning(f"note: {target} is in use, so this was saved as {beside}")
