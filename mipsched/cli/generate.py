"""`mipsched generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import Seed, Settings, options_from


def command(
    kind: Annotated[str, Argument(metavar="KIND", help="thesis, loose, or another in `mipsched methods`.")],
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    jobs: Annotated[int | None, Option(metavar="N", help="The number of jobs.")] = None,
    seed: Seed = 0,
    settings: Settings = None,
) -> None:
    """Write a random instance."""
    from ..catalog import generate
    from ..files.instances import write

    instance = generate(kind, jobs, seed=seed, options=options_from(settings))
    write(instance, out)
    print(f"wrote {out}: {instance.problem}, {instance.size} jobs")
