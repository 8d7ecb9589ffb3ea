"""`mipsched explain`."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from . import display
from .arguments import AsJson, Page, Reader, Seed, Settings, TimeLimit, options_from, reads_instance

if TYPE_CHECKING:
    from ..lab.explain import Explanation

_ROWS_SHOWN = 30


@reads_instance
def command(
    read: Reader,
    method: Annotated[str, Option(metavar="NAME_OR_FILE.py", help="The formulation.")],
    settings: Settings = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Page = None,
) -> None:
    """Show what a formulation's LP bound is made of, and why it is weak."""
    from ..core.atomic import require_writable, write_there_or_beside
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..lab.explain import explain_within

        if out:
            require_writable(out, (".html",))
        instance = read(budget)
        with display.output_kept_clean():
            told = explain_within(budget, instance, method, None, seed, options_from(settings))
        try:
            if out:
                write_there_or_beside(out, told.save)
        finally:
            display.print_json(told.to_json()) if as_json else _print(told)
    raise Exit(128 + budget.signal if budget.signal else 0)


def _print(told: "Explanation") -> None:
    from ..lab.explain.tables import tables

    for table in tables(told).values():
        print(table.title)
        display.print_table(table.header, table.rows[:_ROWS_SHOWN])
        print(
            f"... and {len(table.rows) - _ROWS_SHOWN} more; --out shows all\n"
            if table.rows[_ROWS_SHOWN:]
            else ""
        )
    display.print_sentences([*(f"note: {note}" for note in told.notes), *told.why])
