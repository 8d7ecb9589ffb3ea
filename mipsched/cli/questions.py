"""Asks the reader's questions in a terminal, and saves the answers as a reading."""

import select
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from typer import Exit

from ..core.atomic import require_writable, write_text
from ..core.errors import InputError
from ..files.doubts import Doubt, Question
from ..planner.model.account import Account
from ..planner.reading.choices import choice_in_words
from ..planner.reading.saved import SavedReading, can_be_saved, reading_of, reading_text
from ..planner.reading.settings import loaded_reading
from .display import printable

_PATIENCE = 20.0
"""Seconds for which the offer stands."""


def save_reading(account: Account, path: str) -> None:
    """Write how the tables were read."""
    require_writable(path, (".toml",))
    if not account.tables:
        raise InputError("--save-reading applies only to a planner's tables")
    write_text(path, reading_text(reading_of(account), account.doubts))


def with_questions(
    run: Callable[[Any], None], reader: Callable[[dict[str, Any]], Any], flags: dict[str, Any]
) -> None:
    """Run a command. A question that stops it can be answered at once, and its doubts afterwards."""
    flags, ending, agreed = dict(flags), None, False
    path = (
        flags.get("save_reading")
        or flags.get("reading")
        or str(Path(reader(flags).path).with_suffix(".reading.toml"))
    )
    while True:
        read = reader(flags)
        try:
            run(read)
        except Question as question:
            if not _answerable([question.doubt]) or not (
                agreed or _offered([question.doubt], path, stops=True)
            ):
                raise
            old = loaded_reading(flags.get("reading") or SavedReading())
            if (new := _answered(old, question.doubt)) == old:
                raise
            write_text(path, reading_text(new))
            flags["reading"], agreed = path, True
            continue
        except Exit as end:
            ending = end
        break
    doubts = _answerable([doubt for account in read.accounts for doubt in dict.fromkeys(account.doubts)])
    if doubts and not (ending and ending.exit_code > 1) and _offered(doubts, path):
        reading, agreed = loaded_reading(flags.get("reading") or SavedReading()), True
        for doubt in doubts:
            reading = _answered(reading, doubt)
        write_text(path, reading_text(reading))
    if agreed:
        print(f'The answers are in {path}. From now on, give --reading "{path}"', file=sys.stderr)
    if ending:
        raise ending


def _answerable(doubts: list[Doubt]) -> list[Doubt]:
    return [doubt for doubt in doubts if any(map(can_be_saved, doubt.choices))]


def _ask(prompt: str, seconds: float | None = None) -> str:
    """With no answer in `seconds`, nobody is there: a script may have a terminal too."""
    print(prompt, end=" ", file=sys.stderr, flush=True)
    if seconds and sys.platform != "win32" and not select.select([sys.stdin], [], [], seconds)[0]:
        print(file=sys.stderr)
        return ""
    return sys.stdin.readline().strip().lower()


def _offered(doubts: list[Doubt], path: str, stops: bool = False) -> bool:
    what = "The tables leave a question open" if stops else f"{len(doubts)} of the warnings can be settled"
    return _ask(f"{what}. Answer now, and save that in {path}? [y/N]", _PATIENCE) in ("y", "yes")


def _answered(reading: SavedReading, doubt: Doubt) -> SavedReading:
    choices = [choice for choice in doubt.choices if can_be_saved(choice)]
    print(f"\n{printable(': '.join(filter(None, (doubt.place, doubt.cause))))}", file=sys.stderr)
    for number, choice in enumerate(choices, 1):
        print(f"  {number}. {printable(choice_in_words(choice, doubt))}", file=sys.stderr)
    while answer := _ask("Which? Enter leaves it open:"):
        if answer in map(str, range(1, len(choices) + 1)):
            return reading.with_choice(doubt, choices[int(answer) - 1])
    return reading
