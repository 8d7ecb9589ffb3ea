"""`mipsched decompose`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from . import display
from .arguments import AsJson, Page, Reader, Seed, Settings, Threads, TimeLimit, options_from, reads_instance

if TYPE_CHECKING:
    from ..lab.decompose import Decomposed


@reads_instance
def command(
    read: Reader,
    method: Annotated[
        str | None,
        Option(metavar="NAME_OR_FILE.py", help="The formulation, unless INSTANCE is a .lp or .mps file."),
    ] = None,
    kind: Annotated[
        str | None, Option(metavar="KIND", help="dantzig-wolfe, lagrangian or benders. [default: all]")
    ] = None,
    linking: Annotated[
        str | None, Option(metavar="CONSTRAINT,...", help="What stays in the master, or is dualised.")
    ] = None,
    master: Annotated[
        str | None, Option(metavar="VARIABLE,...", help="What stays in the master of benders.")
    ] = None,
    dec: Annotated[Path | None, Option(metavar="FILE.dec", help="The blocks, in GCG's format.")] = None,
    solve: Annotated[bool, Option("--solve", help="Go on from the best root to a proof.")] = False,
    settings: Settings = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
    out: Page = None,
) -> None:
    """Find the decompositions of a formulation, or of a .lp or .mps file, and set them side by side."""
    from ..core.atomic import require_writable, write_there_or_beside
    from ..core.budget import Budget
    from ..core.errors import InputError

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..lab.decompose.analysis import MODEL_SUFFIXES, Asked, decompose_within
        from ..solving import checked_threads

        if out:
            require_writable(out, (".html",))
        is_model = read.path.lower().endswith(MODEL_SUFFIXES)
        for name in (name for name, value in read.settings.items() if value and is_model):
            raise InputError(f"--{name.replace('_', '-')} is for an instance, and {read.path} is a model")
        asked = Asked(
            kind, linking, master, dec, seed, checked_threads(seed, threads), options_from(settings)
        )
        model = read.path if is_model else read(budget)
        with display.output_kept_clean():
            found = decompose_within(budget, model, method, asked, solve)
        try:
            if out:
                write_there_or_beside(out, found.save)
        finally:
            display.print_json(found.to_json()) if as_json else _print(found)
    raise Exit(128 + budget.signal if budget.signal else int(solve and found.objective is None))


def _print(found: "Decomposed") -> None:
    from ..lab.decompose.sentences import tables

    for table in tables(found):
        if table.rows:
            print(table.title)
            display.print_table(table.header, table.rows, table.texts)
            print()
    display.print_sentences([*(f"note: {note}" for note in found.notes), *found.why])
