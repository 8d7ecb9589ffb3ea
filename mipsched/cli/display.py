"""What the terminal shows: tables, numbers and live progress. Users' text is never read as markup."""

import json
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from ..core import clock

if TYPE_CHECKING:
    from ..core.result import Point, Result

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 2.0
_LINE_WIDTH = 100


def number(value: float | None) -> str:
    """Return a cost with up to six decimals, or a dash for none."""
    if value is None:
        return "-"
    return str(int(value)) if value == int(value) else f"{value:.6f}".rstrip("0").rstrip(".")


def percent(share: float | None) -> str:
    """Return a share in per cent. A small one never shows as 0."""
    return "-" if share is None else "<0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def printable(text: object) -> str:
    """Return a user's text without the characters that would steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def figures(result: "Result") -> dict[str, str]:
    """Return a result's figures by readable names."""
    return {name.replace("_", " "): number(value) for name, value in result.figures.items()}


def print_facts(facts: dict[str, str]) -> None:
    """Print names and values in two columns."""
    for name, value in facts.items():
        print(f"{name:<15} {printable(value)}")


def print_sentences(sentences: Iterable[str]) -> None:
    """Print each as a paragraph."""
    for sentence in sentences:
        print(textwrap.fill(printable(sentence), _LINE_WIDTH, subsequent_indent="  "))


def print_json(document: Any) -> None:
    """Print one strict JSON document."""
    print(json.dumps(document, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """Print a table whose first `left` columns are text and whose others are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(title), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def output_kept_clean() -> Iterator[None]:
    """Send whatever solvers and users' code print to standard error."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def wiped_line() -> str:
    """Return what clears the terminal's line. Old Windows consoles would show an escape code as text."""
    width = _LINE_WIDTH
    with suppress(OSError, ValueError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns or width
    return f"\r{' ' * (width - 1)}\r"


@contextmanager
def live_progress() -> Iterator[Callable[[str], Callable[["Point"], None]]]:
    """Yield a maker of labelled progress callbacks: one live line on a terminal, else a line now and then."""
    live = sys.stderr.isatty()

    def labelled(label: str) -> Callable[["Point"], None]:
        shown_at, shown, (_, earlier) = _QUIET_SECONDS - _LOG_SECONDS, None, clock.compiled_so_far()

        def show(point: "Point") -> None:
            nonlocal shown_at, shown
            kernels, paused = clock.compiled_so_far()
            now, news = point.time + paused - earlier, (*point[1:], kernels)
            pause = 0.1 if live else _LOG_SECONDS if news != shown else 5 * _LOG_SECONDS
            if now - shown_at < pause:
                return
            shown_at, shown = now, news
            line = f"{label}{point.time:6.1f} s  incumbent {number(point.objective)}  "
            if clock.compiling():
                line += f"compiling for {paused - earlier:.0f} s, {kernels} kernels done"
            else:
                line += f"bound {number(point.bound)}  gap {percent(point.gap)}"
            print(wiped_line() * live + line, end="" if live else "\n", file=sys.stderr, flush=True)

        return show

    try:
        with output_kept_clean():
            yield labelled
    finally:
        if live:
            print(wiped_line(), end="", file=sys.stderr, flush=True)
