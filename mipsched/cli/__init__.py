"""The command line: one file a command. Heavy imports wait inside the commands, so `--help` is instant."""

import logging
import os
import signal
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..core.errors import ContradictionWarning, Interrupted, MipschedError, ScheduleFault
from . import (
    audit,
    board,
    bounds,
    check,
    compare,
    compile,
    convert,
    decompose,
    explain,
    export,
    generate,
    methods,
    report,
    solve,
    study,
    tradeoff,
    tsp,
)

app = typer.Typer(
    help="Scheduling with sequence-dependent setups: checked schedules, proven bounds, fair comparisons.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _command in (
    solve,
    board,
    check,
    bounds,
    tradeoff,
    tsp,
    compare,
    study,
    report,
    audit,
    explain,
    decompose,
    generate,
    convert,
    export,
    methods,
    compile,
):
    app.command(_command.__name__.rpartition(".")[2])(_command.command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"mipsched {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _not_from_dask(record: logging.LogRecord) -> bool:
    """Dask logs tracebacks for a lost cluster, which we report in one message. It resets its own levels."""
    return record.name.partition(".")[0] not in ("distributed", "tornado", "asyncio")


def main() -> None:
    """Run the command, and turn each of our errors into one message and its exit status."""
    log = logging.StreamHandler()
    log.addFilter(_not_from_dask)
    logging.basicConfig(format="%(message)s", handlers=[log])
    # Pyomo logs to standard output what we report in one message of our own.
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore", ContradictionWarning)  # the result's notes say the same
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="mipsched")
    except SystemExit as finished:
        _leave(finished.code if isinstance(finished.code, int) else 0)
    except ScheduleFault as fault:
        print(f"fault: {fault}", file=sys.stderr)
        _leave(1)
    except MipschedError as failure:
        print(f"error: {failure}", file=sys.stderr)
        _leave(128 + failure.signal if isinstance(failure, Interrupted) else 2)
    except MemoryError:
        print("error: out of memory. Use the default method, or a smaller instance", file=sys.stderr)
        _leave(2)
    except (ImportError, OSError):
        from ..core.machine import missing_runtime

        if not (advice := missing_runtime()):
            raise
        print(f"error: {advice}", file=sys.stderr)
        _leave(2)


def _leave(status: int) -> None:
    from ..core.supervisor import work_left_running

    if work_left_running():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
