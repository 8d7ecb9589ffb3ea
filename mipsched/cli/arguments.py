"""Arguments that several commands take."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError

if TYPE_CHECKING:
    from ..core.problem import Instance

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

Reader = Callable[[], "Instance"]


def _reading_flags(
    instance: Annotated[str, Argument(metavar="INSTANCE", help="A file; wt40.txt#3 picks one of many.")],
    format: Annotated[str | None, Option(metavar="NAME", help="Override the recognised format.")] = None,
    objective: Annotated[
        str | None,
        Option(metavar="CRITERIA", help="Shops: makespan, setups, makespan,setups or setups,makespan."),
    ] = None,
    no_wait: Annotated[bool, Option("--no-wait", help="Shops: no job waits between operations.")] = False,
) -> None:
    """Declares, by its signature, how every command names an instance."""


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command INSTANCE and the flags for reading it. Its first parameter gets a `Reader`."""
    instance, *flags = inspect.signature(_reading_flags).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        path, settings = given.pop(instance.name), {flag.name: given.pop(flag.name) for flag in flags}

        def reader() -> "Instance":
            from ..files.instances import read

            return read(path, **settings)

        command(reader, **given)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (instance, *own, *flags)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def options_from(settings: list[str] | None) -> dict[str, str]:
    options = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUE")
        options[key.strip()] = value.strip()
    return options
