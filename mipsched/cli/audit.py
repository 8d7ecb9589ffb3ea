"""`mipsched audit`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..core.errors import InputError
from . import display
from .arguments import AsJson, Seed, Settings, options_from, takes_reading_flags

if TYPE_CHECKING:
    from ..lab.audit.auditor import Audit
    from ..lab.audit.findings import Finding

_LINES_SHOWN = 60


@takes_reading_flags
def command(
    reading: dict[str, Any],
    formulation: Annotated[str, Argument(metavar="NAME_OR_FILE.py", help="The formulation.")],
    own: Annotated[
        list[str] | None, Option("--instance", metavar="FILE", help="Try this and no drawn ones; repeat it.")
    ] = None,
    instances: Annotated[int, Option(metavar="N", help="How many instances to draw.")] = 200,
    jobs: Annotated[int, Option(metavar="N", help="The most jobs in a drawn instance.")] = 12,
    optimum_only: Annotated[
        bool, Option("--optimum-only", help="Allow dominance rules: only an optimal schedule must stay.")
    ] = False,
    complete: Annotated[bool, Option("--complete", help="Exit with 3 if time cuts the audit short.")] = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Stop trying after this long.")] = 60,
    seed: Seed = 0,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        Option(metavar="FILE.json", help="Save a faulty instance here. [default: NAME-counterexample.json]"),
    ] = None,
) -> None:
    """Search for an instance on which a formulation is wrong, and shrink it."""
    from ..core.budget import Budget

    budget = Budget.from_limit(time_limit)
    with budget.ended_by_signals():
        from ..core.supervisor import read_within
        from ..files.instances import read, write
        from ..lab.audit.auditor import audit_within

        out = _destination(formulation, out, own or [])
        given = [read_within(budget, partial(read, path, **reading), path) for path in own or ()] or instances
        asked = given, seed, options_from(settings), jobs, optimum_only, reading["variant"]
        try:
            with display.output_kept_clean():
                audit = audit_within(budget, formulation, *asked)
        except InputError as failure:
            if own or not hasattr(failure, "instance"):
                raise
            write(failure.instance, out)
            raise InputError(f"{str(failure).rstrip('.')}. The instance is saved as {out}") from None
        if audit.finding:
            write(audit.finding.instance, out)
        if as_json:
            display.print_json(_document(audit, out))
        elif audit.finding:
            _print_fault(formulation, audit.finding, out)
        else:
            _print_pass(formulation, audit, "Interrupted" if budget.signal else "Time ran out")
    is_cut_short = audit.timed_out or (bool(own) and audit.coverage.get("cut_short"))
    raise Exit(
        128 + budget.signal
        if budget.signal
        else 1
        if audit.finding
        else 3
        if complete and is_cut_short
        else 0
    )


def _destination(formulation: str, out: Path | None, inputs: list[str]) -> Path:
    from ..core.atomic import require_writable

    def is_input(path: Path) -> bool:
        return any(path.resolve() == Path(each).resolve() for each in inputs)

    if out and is_input(out):
        raise InputError(f"{out}: that would overwrite the input. Give --out another name")
    out = out or Path(f"{Path(formulation).name.removesuffix('.py')}-counterexample.json")
    while is_input(out):
        out = out.with_stem(f"{out.stem}-shrunk")
    require_writable(out, (".json",))
    return out


def _document(audit: "Audit", out: Path) -> dict[str, Any]:
    fault = None
    if finding := audit.finding:
        fault = {name: getattr(finding, name) for name in ("kind", "explanation", "constraints", "hook")}
        fault |= {"schedule": finding.schedule and finding.schedule.rows, "instance": str(out)}
    told = ("instances", "schedules", "planned", "timed_out", "coverage")
    return {**{name: getattr(audit, name) for name in told}, "fault": fault}


def _print_pass(formulation: str, audit: "Audit", ended: str) -> None:
    count = {name: value for name, value in audit.coverage.items() if value}
    if audit.timed_out:
        print(f"{ended} after {audit.instances} of {audit.planned} instances, so the audit is incomplete.")
    tried = f"{audit.instances} instances and {audit.schedules:,} schedules"
    print(f"{formulation} agrees with the true costs on {tried}.\n")
    sampled = f"{count.get('sampled', 0)} instances"
    sampled += f"; auto proved the optimum of {count['proved']}" if "proved" in count else ""
    facts = {
        "every order": f"{count.get('enumerated', 0)} instances",
        "sampled orders": sampled,
        "jobs": f"up to {count.get('most_jobs', 0)}",
        "times": f"up to {count.get('latest_time', 0):,}",
        "costs": (
            f"up to {count.get('highest_cost', 0):,}; fractional in {count.get('fractional', 0)} instances"
        ),
    }
    limits = {
        "optimum_only": "instances, on which a worse schedule may have been cut off unseen",
        "cut_short": "instances, which took too long to examine in full",
        "too_large": "instances, left out for the size of their models",
        "reduced": "instances, tried after reduce",
        "refused": "instances, by the formulation itself",
    }
    facts |= {
        name.replace("_", " "): f"{count[name]} {text}" for name, text in limits.items() if name in count
    }
    display.print_facts(facts)


def _print_fault(formulation: str, finding: "Finding", out: Path) -> None:
    print(f"{formulation} {finding.kind}.\n{display.printable(finding.explanation)}\n")
    if finding.schedule and (rows := finding.schedule.rows):
        display.print_table(list(rows[0]), (list(row.values()) for row in rows[:_LINES_SHOWN]))
        print()
    text = out.read_text(encoding="utf-8")
    print(
        f"The instance is saved as {out}" + (f":\n{text}" if text.count("\n") < _LINES_SHOWN else ".\n"),
        end="",
    )
