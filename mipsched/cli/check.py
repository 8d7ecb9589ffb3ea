"""`mipsched check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import display
from .arguments import Reader, reads_instance, require_new_file


@reads_instance
def command(
    read: Reader,
    result: Annotated[Path, Argument(metavar="RESULT", help="A result, or a plan as .xlsx or .csv.")],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save it with its times and costs: .json, .xlsx, .csv or .html."),
    ] = None,
) -> None:
    """Confirm that a result keeps every rule and costs what it says, or cost a plan that you edited."""
    from ..checking import checked, read_with_additions
    from ..files.results import RESULT_SUFFIXES, save
    from ..planner.writing.digest import digest_of
    from ..planner.writing.plan_files import write_plan
    from ..planner.writing.plan_sheets import savings
    from .plan_display import print_headlines

    if out:
        require_new_file(out, RESULT_SUFFIXES, read)
    instance = read()
    claim, edited = read_with_additions(instance, result)
    if edited and not out:
        edited.require_right()
    instance, cost = checked(edited.instance if edited else instance, claim)
    if edited and edited.wrong:
        print(display.printable(f"warning: {edited.wrong}. With new times:"))
    print(f"valid: the schedule costs {display.number(cost)}")
    if claim.bound is not None:
        print("Only the schedule has been checked. `check` cannot vouch for the bound, or for a proof.")
    if edited:
        print_headlines(digest_of(instance, claim))
        display.print_facts(display.figures(claim) | savings(instance, cost))
        for note in claim.notes:
            print(display.printable(note))
    if out and edited and out.suffix.lower() != ".json":
        write_plan(instance, claim, out, edited.own_columns, edited.own_sheets)
    elif out:
        save(instance, claim, out)
