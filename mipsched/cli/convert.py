"""`mipsched convert`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .arguments import Reader, reads_instance, require_new_file


@reads_instance
def command(
    read: Reader, out: Annotated[Path, Option(metavar="FILE.json", help="The file to write.")]
) -> None:
    """Write an instance in our JSON format, or as a workbook of orders."""
    from ..files.instances import write

    require_new_file(out, (".json", ".xlsx"), read)
    instance = read()
    write(instance, out)
    print(f"wrote {out}: {instance.problem}, {instance.size} jobs")
