"""`mipsched check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from . import display
from .arguments import Reader, reads_instance


@reads_instance
def command(
    read: Reader, result: Annotated[Path, Argument(metavar="RESULT", help="The result file.")]
) -> None:
    """Confirm that a result's schedule keeps every rule and costs what it says."""
    from ..checking import check

    print(f"valid: the schedule costs {display.number(check(read(), result))}")
