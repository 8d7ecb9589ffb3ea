"""A text file as a stream of whole numbers that remembers their lines."""

import re
from decimal import Decimal, InvalidOperation

from ..core.errors import InputError
from ..core.records import natural_number, shown, whole_number
from .source import Source

_INTEGER = re.compile(r"[+-]?[0-9]{1,15}")


def are_integers(words: list[str]) -> bool:
    """Say whether every word is a whole number."""
    return all(_INTEGER.fullmatch(word) for word in words)


class Numbers:
    """Each call says `what` it expects, so that a fault is reported in the format's own terms."""

    def __init__(self, source: Source, text: str | None = None) -> None:
        self.source = source
        self._words: list[str] = []
        self._lines: list[int] = []
        self._next = 0
        for number, line in enumerate((source.text if text is None else text).split("\n"), 1):
            words = line.split()
            if words and not words[0].startswith("#"):
                self._words += words
                self._lines += [number] * len(words)

    @property
    def left(self) -> int:
        return len(self._words) - self._next

    @property
    def line(self) -> int:
        """The line of the word last taken."""
        return self._lines[max(self._next - 1, 0)] if self._lines else 1

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.line)

    def peek(self) -> str | None:
        return self._words[self._next] if self.left else None

    def word(self, what: str) -> str:
        if not self.left:
            raise self.error(f"the file ends before {what}")
        self._next += 1
        return self._words[self._next - 1]

    def integer(self, what: str, *, signed: bool = False) -> int:
        word = self.word(what)
        try:
            value = int(word) if _INTEGER.fullmatch(word) else Decimal(word)
            return whole_number(value) if signed else natural_number(value)
        except InvalidOperation:
            raise self.error(f"{what}: expected a whole number, found {shown(word)}") from None
        except ValueError as failure:
            raise self.error(f"{what}: {failure}") from None

    def decimal(self, what: str) -> float:
        if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{0,6})?", word := self.word(what)):
            raise self.error(f"{what}: expected a number of up to six decimals, found {shown(word)}")
        return float(word)

    def count(self, what: str) -> int:
        if (value := self.integer(what)) < 1:
            raise self.error(f"{what} must be at least 1")
        return value

    def integers(self, count: int, what: str, *, signed: bool = False) -> list[int]:
        return [self.integer(f"{what} ({k + 1} of {count})", signed=signed) for k in range(count)]

    def matrix(self, rows: int, columns: int, what: str) -> list[list[int]]:
        return [self.integers(columns, f"row {row + 1} of {what}") for row in range(rows)]

    def expect(self, label: str) -> None:
        for wanted in label.split():
            if (found := self.word(repr(label))).lower() != wanted.lower():
                raise self.error(f"expected {label!r}, found {shown(found)}")

    def skip_line(self) -> None:
        """Pass over the rest of the current line."""
        line = self.line
        while self.left and self._lines[self._next] == line:
            self._next += 1

    def finish(self, after: str) -> None:
        if self.left:
            extra = self.word(after)
            raise self.error(f"unexpected {shown(extra)} after {after}")
