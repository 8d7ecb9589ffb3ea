"""`mipsched generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError
from .arguments import Seed, Settings, options_from

_ORDERS_A_LINE = 12


def command(
    kind: Annotated[
        str, Argument(metavar="KIND", help="template, thesis, loose, or another in `mipsched methods`.")
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The file to write: .json or .xlsx.")],
    jobs: Annotated[int | None, Option(metavar="N", help="The number of jobs.")] = None,
    seed: Seed = 0,
    settings: Settings = None,
    variant: Annotated[
        str | None, Option(metavar="FILE.py", help="Let this variant draw its data too.")
    ] = None,
) -> None:
    """Write a random instance, or with KIND `template` a workbook for your own orders.

    A template takes --set lines=3 for a plant with shifts, or --set stages=3 for one with routings.
    """
    from ..catalog import generate
    from ..core.atomic import require_writable
    from ..core.records import parse
    from ..files.instances import write
    from ..planner.writing.templates import TemplateOptions, plant_template, staged_template, template
    from ..planner.writing.workbooks import write_workbook

    if kind in ("template", "orders"):
        if variant:
            raise InputError("a workbook has no place for a variant's data. Generate another kind, as .json")
        require_writable(out, (".xlsx",))
        options = parse(TemplateOptions, options_from(settings), kind)
        if out.exists():
            raise InputError(f"{out}: it exists, and may hold your orders")
        count = _ORDERS_A_LINE * (options.lines or 1) if jobs is None else jobs
        if options.stages == 2:
            raise InputError("template: stages: the examples have 1 or 3")
        if options.stages == 3:
            write_workbook(out, staged_template(count, seed, options.lines or 2))
        elif options.lines:
            write_workbook(out, plant_template(count, seed, options.lines, options.families))
        else:
            write_workbook(out, template(count, seed, options.families))
        print(f"wrote {out}. Put your orders in it, then run: mipsched solve {out} --out plan.xlsx")
        return
    if out.suffix.lower() == ".csv":
        raise InputError(f"{out}: orders and changeovers are two tables. Write them as .xlsx or .json")
    instance = generate(kind, jobs, seed=seed, options=options_from(settings), variant=variant)
    write(instance, out)
    print(f"wrote {out}: {instance.problem}, {instance.size} jobs")
