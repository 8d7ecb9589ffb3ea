"""Lists the public surface: Python names with their parameters, commands with their flags, and options."""

import inspect
import pkgutil

import typer

import mipsched
import mipsched_formulations
from mipsched.cli import app

MODULES = (
    *("mipsched", "mipsched.study", "mipsched.tsp", "mipsched.single_machine", "mipsched.shop"),
    *("mipsched.looms", "mipsched.single_machine.lns", "mipsched.lines"),
)
SINGLE_NAMES = ("mipsched.shop.tradeoff:tradeoff", "mipsched.single_machine.cp.propagation:shrinkage")


def modules(package):
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    return sorted(each.name for each in found if not each.name.endswith("__main__"))


def python_names():
    names = [f"{module}:{name}" for module in MODULES for name in pkgutil.resolve_name(module).__all__]
    for part in modules(mipsched_formulations):
        module = pkgutil.resolve_name(part)
        own = (name for name, each in vars(module).items() if inspect.getmodule(each) is module)
        names += [f"{module.__name__}:{name}" for name in own if not name.startswith("_")]
    return [*names, *SINGLE_NAMES]


def parameters(reference):
    """Return [name, whether it can be given by position, whether it is required] for each parameter."""
    target = pkgutil.resolve_name(reference)
    if not callable(target) or (inspect.isclass(target) and issubclass(target, Exception | mipsched.Options)):
        return []
    return [
        [each.name, each.kind != each.KEYWORD_ONLY, each.default is each.empty]
        for each in inspect.signature(target).parameters.values()
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        for name, command in commands.items()
    }


def options():
    return {f"{e['problem']} {e['kind']} {e['name']}": list(e["options"]) for e in mipsched.methods()}


def surface():
    return {
        "python": {name: parameters(name) for name in python_names()},
        "flags": flags(),
        "options": options(),
        "modules": modules(mipsched) + modules(mipsched_formulations),
    }
