"""A schedule in the terminal."""

from ..planner.writing.digest import Digest
from . import display


def print_headlines(digest: Digest) -> None:
    if digest.headlines:
        display.print_facts(digest.headlines)
        print()


def print_digest(digest: Digest) -> None:
    print_headlines(digest)
    if digest.caption:
        print(digest.caption)
    if digest.table.rows:
        display.print_table(list(digest.table.header), digest.table.rows, left=digest.left)
        if digest.hidden_rows:
            print(f"... and {digest.hidden_rows} more rows; --out saves them all")
        print()
    if digest.sentences:
        print(*map(display.printable, digest.sentences), sep="\n", end="\n\n")
