"""What a reader is unsure of, as data: the place, the cause, and the choices that would settle it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.records import shown


class Choice(NamedTuple):
    """A setting's value. `key` is the field of a `column`, or the title of a `column_unit`."""

    setting: str
    value: str
    key: str | None = None
    when: str = ""
    """What is so if this is the right choice."""
    is_example: bool = False
    """Whether only the user knows the value."""

    @property
    def flag(self) -> str:
        value = self.value if self.key is None else f"{self.key}={self.value}"
        is_plain = self.key is None and self.setting != "ignore" and " " not in value
        return f"--{self.setting.replace('_', '-')} " + (value if is_plain else f'"{value}"')


def either(setting: str, *values: str) -> tuple[Choice, ...]:
    """Return a choice for each of a setting's values."""
    return tuple(Choice(setting, value) for value in values)


def such_as(setting: str, example: str, key: str | None = None) -> Choice:
    """Return a choice whose value the user must supply."""
    return Choice(setting, example, key, is_example=True)


@dataclass(frozen=True)
class Doubt:
    """`cause` names no flag, so that a page can offer the `choices` in its own way."""

    cause: str
    choices: tuple[Choice, ...] = ()
    origin: str = ""
    """The file and sheet, as a message names them."""
    sheet: str = ""
    row: str = ""
    column: str | None = None
    setting: str | None = None
    """The setting whose value is at fault, where no file's is."""
    unused: str | None = None
    """The name of the sheet or column that the plan is made without."""

    @property
    def place(self) -> str:
        column = "" if self.column is None else f"column {shown(self.column)}"
        return ": ".join(filter(None, (self.origin, self.row, column)))

    def __str__(self) -> str:
        flag = self.setting and f"--{self.setting.replace('_', '-')}"
        ways = [
            f"If {choice.when}, give {choice.flag}" if choice.when else choice.flag for choice in self.choices
        ]
        plain = [way for way, choice in zip(ways, self.choices, strict=True) if not choice.when]
        if plain:
            verb = "Give, for example," if any(choice.is_example for choice in self.choices) else "Give"
            ways = [f"{verb} {' or '.join(plain)}", *(way for way in ways if way not in plain)]
        text = ". ".join((self.cause.removesuffix(".") if ways else self.cause, *ways))
        return ": ".join(filter(None, (flag or self.place, text))).replace("?. ", "? ")


class Question(InputError):
    """A doubt that stops the reading."""

    def __init__(self, cause: str | Doubt, *choices: Choice, **place: Any) -> None:
        self.doubt = cause if isinstance(cause, Doubt) else Doubt(cause, choices, **place)
        super().__init__(str(self.doubt))


def doubt_of(failure: Exception, **place: Any) -> Doubt:
    """Return any failure as a doubt, in a further `place`."""
    return replace(failure.doubt if isinstance(failure, Question) else Doubt(str(failure)), **place)
