"""What `study`, `compare` and `report` print."""

import math
import sys
from typing import TYPE_CHECKING

from typer import Exit

from . import display

if TYPE_CHECKING:
    from ..lab.study.results import Results
    from ..lab.study.running import Progress

_REPORT_ONLY = ("MRE", "missed a best of 0", "primal integral (s)", "nodes")


def duration(seconds: float) -> str:
    minutes, hours = round(seconds / 60), seconds / 3600
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 100 else f"{hours:.1f} h" if hours < 48 else f"{hours / 24:.1f} days"


def show_progress(progress: "Progress") -> None:
    """Print a line for each run that ends. A terminal also has a last line that counts down."""
    live, task, record = sys.stderr.isatty(), progress.task, progress.record
    count = f"[{progress.done}/{progress.total}]"
    left = f"about {duration(progress.seconds_left)} left" if progress.done < progress.total else "done"
    text = display.wiped_line() if live else ""
    if task and record:
        found = f"{record['outcome']}: {record['message']}".rstrip(": ")
        if result := record["result"]:
            figure = result["bound" if task.contender.kind == "bound" else "objective"]
            status = "bound" if task.contender.kind == "bound" else result["status"]
            found = f"{status} {display.number(figure)} in {result['runtime']:.1f} s"
        line = f"{count} {task.case.label}, {task.contender.label}, seed {task.seed}: {found}"
        text += display.printable(line if live else f"{line}; {left}") + "\n"
    if live and progress.done < progress.total:
        text += f"{count} {left}"
    print(text, end="", file=sys.stderr, flush=True)


def print_summary(results: "Results") -> None:
    from ..lab.study.reporting.tables import all_tables

    wanted = ("summary", "lp-error", "root-error")
    for table in all_tables(results.runs, wanted):
        if table.name != "summary":
            print(
                f"Distance of the {'LP' if table.name == 'lp-error' else 'root'} bound below the best value:"
            )
        shown = [k for k, title in enumerate(table.header) if title not in _REPORT_ONLY]
        display.print_table([table.header[k] for k in shown], ([row[k] for k in shown] for row in table.rows))
        print(*table.legend, "", sep="\n")


def print_runs(results: "Results") -> None:
    def known(value: float) -> float | None:
        return None if math.isnan(value) else value

    def seconds(value: float) -> str:
        return "-" if math.isnan(value) else f"{value:.2f}"

    header = ["method", "status", "objective", "bound", "gap", "LP", "root bound", "nodes", "time s"]
    for instance, runs in results.runs.groupby("instance", sort=False):
        print(display.printable(f"{instance}: {runs['size'].iloc[0]} jobs"))
        rows = [
            [
                run.method,
                "invalid" if run.invalid else run.status if run.outcome == "finished" else run.outcome,
                *(display.number(known(value)) for value in (run.objective, run.bound)),
                display.percent(known(run.gap)),
                *(
                    display.number(known(value))
                    for value in (round(run.lp_bound, 2), run.root_bound, run.nodes)
                ),
                seconds(run.runtime),
            ]
            for run in runs.itertuples()
        ]
        display.print_table(header, rows, left=2)
        for run in runs[runs.message != ""].itertuples():
            print(display.printable(f"{run.method}: {run.message}"))
        print()


def conclude(results: "Results") -> None:
    """Print contradictions, the verdict and where the files are, and leave with the study's status."""
    from ..lab.study.crosscheck import cross_check
    from ..lab.study.reporting.verdict import verdict

    if results.signal:
        print(f"interrupted: the runs so far are in {results.folder / 'runs.csv'}. The same command goes on.")
        raise Exit(128 + results.signal)
    faults = cross_check(results.runs)
    for fault in faults.head(10).itertuples():
        print(display.printable(f"CONTRADICTION on {fault.instance}: {fault.message}"))
    if len(faults) > 10:
        print(f"... and {len(faults) - 10} more contradictions")
    for sentence in verdict(results):
        print(display.printable(sentence))
    print(f"wrote {results.folder / 'report.html'} and {results.folder / 'runs.csv'}")
