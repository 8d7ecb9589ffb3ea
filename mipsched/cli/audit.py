"""`mipsched audit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from . import display
from .arguments import AsJson, Seed, Settings, options_from

if TYPE_CHECKING:
    from ..mip.examination import Finding


def command(
    formulation: Annotated[str, Argument(metavar="NAME_OR_FILE.py", help="The formulation.")],
    instances: Annotated[int, Option(metavar="N", help="How many small instances to try.")] = 200,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Stop trying after this long.")] = 40,
    seed: Seed = 0,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        Option(metavar="FILE.json", help="Save a faulty instance here. [default: NAME-counterexample.json]"),
    ] = None,
) -> None:
    """Search for a small instance on which a formulation disagrees with enumeration."""
    from ..core.atomic import require_writable
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..auditing import audit_within
        from ..files.instances import write

        out = out or Path(f"{Path(formulation).stem}-counterexample.json")
        require_writable(out, (".json",))
        with display.output_kept_clean():
            audit = audit_within(budget, formulation, instances, seed, options_from(settings))
        finding = audit.finding
        if finding:
            write(finding.instance, out)
        if as_json:
            fault = finding and {
                "kind": finding.kind,
                "explanation": finding.explanation,
                "constraints": finding.constraints,
                "schedule": finding.schedule and finding.schedule.rows,
                "instance": str(out),
            }
            display.print_json({"instances": audit.instances, "schedules": audit.schedules, "fault": fault})
        elif finding:
            _print(formulation, finding, out)
        else:
            tried = f"{audit.instances} instances and {audit.schedules} schedules"
            print(f"{formulation} agrees with enumeration on {tried}.")
    raise Exit(128 + budget.signal if budget.signal else 1 if finding else 0)


def _print(formulation: str, finding: "Finding", out: Path) -> None:
    print(f"{formulation} {finding.kind}.\n{finding.explanation}\n")
    if finding.schedule and (rows := finding.schedule.rows):
        display.print_table(list(rows[0]), (list(row.values()) for row in rows))
        print()
    print(f"The instance is saved as {out}:\n{out.read_text(encoding='utf-8')}", end="")
