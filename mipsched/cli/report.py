"""`mipsched report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from . import study_display


def command(folder: Annotated[Path, Argument(metavar="DIR", help="A study's folder.")]) -> None:
    """Write a study's report, LaTeX tables and PDF figures, also while it is unfinished."""
    from ..lab.study.reporting import write_report
    from ..lab.study.results import load, write_runs

    results = load(folder)
    write_runs(results)
    write_report(results)
    study_display.print_summary(results)
    study_display.conclude(results)
