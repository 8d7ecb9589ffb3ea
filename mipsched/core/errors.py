"""The errors that users see, each as one message."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches


class MipschedError(Exception):
    """A failure whose message is complete without a traceback."""


class InputError(MipschedError, ValueError):
    """Bad input. The message names the file, the place and the cause."""


class Refusal(MipschedError):
    """A sound request that cannot be met. The message names the cause and the way out."""


@dataclass(frozen=True)
class Violation:
    """A broken rule as data, so that whoever shows it can use the user's own clock."""

    rule: str
    sentence: str
    """A template in which `{0}`, `{1}` stand for `jobs`, and names for `line`, `times` and `facts`."""
    jobs: tuple[str, ...] = ()
    """The ids of the job at fault, and then of any that it collides with."""
    line: str | None = None
    times: Mapping[str, int] = field(default_factory=dict)
    """Moments on the clock."""
    facts: Mapping[str, object] = field(default_factory=dict)
    """Names, and lengths of time. Only the latter are whole numbers."""

    def in_words(self, moment: Callable[[int], str] = str, length: Callable[[int], str] = str) -> str:
        times = {name: moment(time) for name, time in self.times.items()}
        facts = {name: length(fact) if isinstance(fact, int) else fact for name, fact in self.facts.items()}
        return self.sentence.format(*self.jobs, line=self.line, **times, **facts)


class ScheduleFault(MipschedError):
    """A schedule that breaks a rule of its problem, or a result that misreports it."""

    violation: Violation | None = None
    """Set where a job on one machine or in a plant breaks a rule."""

    @classmethod
    def of(cls, violation: Violation) -> "ScheduleFault":
        fault = cls(violation.in_words())
        fault.violation = violation
        return fault


class Interrupted(MipschedError):
    """A signal came before there was anything to show."""

    def __init__(self, message: str, signal: int) -> None:
        super().__init__(message)
        self.signal = signal


class ContradictionWarning(UserWarning):
    """A method claimed a bound above a checked schedule."""


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Return the message for a misspelt name: the nearest valid one, then all of them if few."""
    names = list(valid)
    by_lower = {candidate.lower(): candidate for candidate in names}
    message = f"unknown {kind} {name!r}."
    if nearest := get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5):
        message += f" Did you mean {by_lower[nearest[0]]!r}?"
    if not names:
        return f"{message} There are none."
    return f"{message} Valid: {', '.join(names)}." if len(names) <= 24 else message


def missing_extra(what: str, extra: str) -> Refusal:
    """Return the refusal that says how to install an optional dependency."""
    return Refusal(
        f'{what} needs the {extra!r} extra. Install it with: pip install "mipsched[{extra}]" '
        f'(in a checkout: pip install ".[{extra}]")'
    )
