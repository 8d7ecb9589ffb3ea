"""Arguments that several commands take."""

import functools
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.atomic import require_writable
from ..core.errors import InputError
from .display import printable

if TYPE_CHECKING:
    from ..core.budget import Budget
    from ..core.problem import Instance
    from ..planner.model.account import Account

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")

Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Set an option; `mipsched methods NAME` lists them."),
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="The limit for each run, reading included.")]
Seed = Annotated[int, Option(metavar="K", help="The seed of all random choices.")]
Threads = Annotated[int | None, Option(metavar="T", help="Threads to use. [default: all cores]")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")]
Page = Annotated[Path | None, Option(metavar="FILE.html", help="Save it as one page, with figures.")]
Workers = Annotated[int, Option(metavar="N", min=1, help="Runs at once on this machine.")]
RetryFailed = Annotated[bool, Option("--retry-failed", help="Repeat the stored runs that failed.")]


@dataclass(frozen=True)
class Reader:
    """Reads the instance when it is called, so that the time limit covers that."""

    path: str
    settings: dict[str, Any]
    accounts: "list[Account]" = field(default_factory=list)
    """Of what has been read. The warnings are printed last, where they are seen."""

    def __call__(self, budget: "Budget | None" = None) -> "Instance":
        from ..core.supervisor import read_within
        from ..files.instances import read
        from ..planner.model.book import book_of

        settings = {name: value for name, value in self.settings.items() if name != "save_reading"}
        work = functools.partial(read, self.path, **settings)
        instance = read_within(budget, work, self.path) if budget else work()
        if reading := book_of(instance).reading:
            print(*map(printable, reading), sep="\n", end="\n\n", file=sys.stderr)
        self.accounts.append(book_of(instance).account)
        if path := self.settings.get("save_reading"):
            from .questions import save_reading

            save_reading(self.accounts[-1], path)
        return instance


def require_new_file(out: Path, suffixes: tuple[str, ...], read: Reader) -> None:
    """Fail before the work if `out` cannot be written, or would replace one of the inputs."""
    require_writable(out, suffixes)
    tables = (
        "setups",
        "setup_costs",
        "lines",
        "rates",
        "shifts",
        "downtime",
        "items",
        "routings",
        "crews",
        "tools",
    )
    for given in (read.path, *map(read.settings.get, tables)):
        if given and out.exists() and Path(given).exists() and out.samefile(given):
            raise InputError(f"{out}: that would overwrite the input. Give --out another name")


def _reading_flags(
    format: Annotated[str | None, Option(metavar="NAME", help="Override the recognised format.")] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The text's encoding, such as cp1250.")
    ] = None,
    variant: Annotated[
        str | None, Option(metavar="FILE.py", help="Your own rules or objective for this problem.")
    ] = None,
    objective: Annotated[
        str | None,
        Option(metavar="CRITERIA", help="Shops: makespan, setups, makespan,setups or setups,makespan."),
    ] = None,
    no_wait: Annotated[bool, Option("--no-wait", help="Shops: no job waits between operations.")] = False,
    lag: Annotated[
        float | None, Option(metavar="FACTOR", help="Shops: cap waits at this times the job's mean duration.")
    ] = None,
    copies: Annotated[
        int | None, Option(metavar="K", help="Shops: K copies of every job and machine.")
    ] = None,
    setups: Annotated[str | None, Option(metavar="FILE", help="Orders: the table of changeovers.")] = None,
    setup_costs: Annotated[
        str | None, Option(metavar="FILE", help="Orders: a second table, of changeover costs.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="DATE", help='Orders: time 0, such as "2027-01-04 06:00".')
    ] = None,
    current_family: Annotated[
        str | None, Option(metavar="NAME", help="Orders: what the machine is set up for now.")
    ] = None,
    alpha: Annotated[
        str | None, Option(metavar="COST", help="Orders: the earliness weight of one unit of quantity.")
    ] = None,
    beta: Annotated[
        str | None, Option(metavar="COST", help="Orders: the tardiness weight of one unit of quantity.")
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="FIELD=TITLE", help="Orders: which column holds a field; repeat it.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="s|min|h|d", help="Orders: the unit of bare times and weights.")
    ] = None,
    date_order: Annotated[
        str | None, Option(metavar="dmy|mdy|ymd|serial", help="Orders: how to read a date such as 03/04.")
    ] = None,
    due_time: Annotated[
        str | None, Option(metavar="HH:MM", help="Orders: the hour of due dates that have none.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="Orders: how to read a number such as 1,250.")
    ] = None,
    setups_by: Annotated[
        str | None, Option(metavar="job|family", help="Orders: what the changeovers' names stand for.")
    ] = None,
    missing_setups: Annotated[
        str | None,
        Option(metavar="refuse|zero|mirror", help="Orders: what to do about pairs with no changeover."),
    ] = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="Orders: the workbook's sheet of orders.")
    ] = None,
    lines: Annotated[str | None, Option(metavar="FILE", help="Orders: the table of lines.")] = None,
    rates: Annotated[str | None, Option(metavar="FILE", help="Orders: rates by line and family.")] = None,
    shifts: Annotated[str | None, Option(metavar="FILE", help="Orders: the table of shifts.")] = None,
    downtime: Annotated[str | None, Option(metavar="FILE", help="Orders: when lines stand still.")] = None,
    timezone: Annotated[
        str | None, Option(metavar="NAME", help="Orders: the plant's zone, such as Europe/Berlin.")
    ] = None,
    ignore: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Orders: give a column or a sheet no meaning; repeat it."),
    ] = None,
    column_unit: Annotated[
        list[str] | None, Option(metavar="TITLE=UNIT", help="Orders: one column's unit of time; repeat it.")
    ] = None,
    combine_setups: Annotated[
        str | None,
        Option(metavar="sum|longest", help="Orders: how changeovers by several attributes combine."),
    ] = None,
    previous: Annotated[str | None, Option(metavar="FILE", help="Orders: the plan to go on from.")] = None,
    now: Annotated[str | None, Option(metavar="DATE", help="Orders: nothing new starts before this.")] = None,
    freeze: Annotated[
        str | None, Option(metavar="LENGTH", help="Orders: keep the previous plan for this long, such as 4h.")
    ] = None,
    items: Annotated[str | None, Option(metavar="FILE", help="Orders: the item master.")] = None,
    routings: Annotated[str | None, Option(metavar="FILE", help="Orders: each item's operations.")] = None,
    crews: Annotated[str | None, Option(metavar="FILE", help="Orders: the table of crews.")] = None,
    tools: Annotated[str | None, Option(metavar="FILE", help="Orders: the copies of each tool.")] = None,
    reading: Annotated[
        str | None, Option(metavar="FILE.toml", help="Orders: read the tables as this says.")
    ] = None,
    save_reading: Annotated[
        str | None, Option(metavar="FILE.toml", help="Orders: save how the tables were read.")
    ] = None,
    role: Annotated[
        list[str] | None, Option(metavar="SHEET=ROLE", help="Orders: what a sheet holds; repeat it.")
    ] = None,
    hidden_rows: Annotated[
        str | None, Option(metavar="use|skip", help="Orders: what to do with hidden rows.")
    ] = None,
    clock_times: Annotated[
        str | None, Option(metavar="decimal|minutes", help="Orders: how to read a shift from 8.25.")
    ] = None,
    day_length: Annotated[
        str | None, Option(metavar="LENGTH", help="Orders: the work in a day, such as 8h.")
    ] = None,
    shift_length: Annotated[str | None, Option(metavar="LENGTH", help="Orders: the work in a shift.")] = None,
    rounding: Annotated[
        str | None,
        Option(metavar="auto|up|second", help="Orders: round durations up to a minute, or to seconds."),
    ] = None,
    progress_by: Annotated[
        str | None, Option(metavar="status|plan", help="Orders: what says how far the previous plan has got.")
    ] = None,
) -> None:
    """Declares, by its signature, the flags with which every command reads instances."""


def takes_reading_flags(command: Callable[..., None], saves: bool = False) -> Callable[..., None]:
    """Give a command the flags for reading instances. Its first parameter gets them."""
    flags = [
        f for f in inspect.signature(_reading_flags).parameters.values() if saves or f.name != "save_reading"
    ]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        settings = {flag.name: given.pop(flag.name) for flag in flags}
        command(settings, **given)

    return _with_parameters(wrapper, [*_own_parameters(command), *flags])


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command INSTANCE and the flags for reading it. Its first parameter gets a `Reader`."""

    def run(read: Reader, given: dict[str, Any]) -> None:
        try:
            command(read, **given)
        finally:
            with suppress(OSError):
                sys.stdout.flush()
            for warning in (warning for account in read.accounts for warning in account.warnings):
                print(f"warning: {printable(warning)}", file=sys.stderr)

    @functools.wraps(command)
    def wrapper(flags: dict[str, Any], instance: str, **given: Any) -> None:
        if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
            return run(Reader(instance, flags), given)
        from .questions import with_questions

        return with_questions(lambda read: run(read, given), functools.partial(Reader, instance), flags)

    argument = Argument(metavar="INSTANCE", help="A file; wt40.txt#3 picks one of many.")
    first = [
        inspect.Parameter("flags", inspect.Parameter.KEYWORD_ONLY),
        inspect.Parameter("instance", inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[str, argument]),
    ]
    return takes_reading_flags(_with_parameters(wrapper, [*first, *_own_parameters(command)]), saves=True)


def _own_parameters(command: Callable[..., None]) -> list[inspect.Parameter]:
    return list(inspect.signature(command).parameters.values())[1:]


def _with_parameters(function: Any, parameters: list[inspect.Parameter]) -> Callable[..., None]:
    named = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]
    function.__signature__ = inspect.Signature(named)
    function.__annotations__ = {each.name: each.annotation for each in named}
    return function


def options_from(settings: list[str] | None) -> dict[str, str]:
    """Return the options that `--set KEY=VALUE` flags give."""
    options = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUE")
        options[key.strip()] = value.strip()
    return options
