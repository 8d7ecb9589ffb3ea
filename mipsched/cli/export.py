"""`mipsched export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .arguments import Reader, Settings, options_from, reads_instance


@reads_instance
def command(
    read: Reader,
    method: Annotated[str, Option(metavar="NAME", help="A formulation, or its .py file.")],
    out: Annotated[Path, Option(metavar="FILE.mps|FILE.lp", help="The file to write.")],
    settings: Settings = None,
) -> None:
    """Write a formulation's model for another solver."""
    from ..exporting import export

    export(read(), method, out, options=options_from(settings))
    print(f"wrote {out}")
