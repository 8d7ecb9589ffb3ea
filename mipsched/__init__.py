"""A workbench for scheduling with sequence-dependent setups.

The public names are imported on first use, so that `import mipsched` stays instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _moved

if TYPE_CHECKING:
    from .bounding import bounds
    from .catalog import generate, methods
    from .checking import check
    from .core.errors import InputError, MipschedError, Refusal, ScheduleFault
    from .core.records import Options
    from .core.result import Result
    from .exporting import build, export
    from .files.instances import read, write
    from .files.results import read_result, save
    from .lab.audit.auditor import audit
    from .lab.decompose import decompose
    from .lab.explain import explain
    from .lab.study.in_process import compare
    from .planner.writing.plan_files import plan_frame
    from .single_machine.instance import Job, SingleMachine
    from .solving import solve
    from .variants import vary

__version__ = "0.1.0"

_moved.install()

__all__ = [
    "InputError",
    "Job",
    "MipschedError",
    "Options",
    "Refusal",
    "Result",
    "ScheduleFault",
    "SingleMachine",
    "audit",
    "bounds",
    "build",
    "check",
    "compare",
    "decompose",
    "explain",
    "export",
    "generate",
    "methods",
    "plan_frame",
    "read",
    "read_result",
    "save",
    "solve",
    "vary",
    "write",
]

_HOMES = {
    "lab.audit.auditor": ("audit",),
    "bounding": ("bounds",),
    "catalog": ("generate", "methods"),
    "checking": ("check",),
    "core.errors": ("InputError", "MipschedError", "Refusal", "ScheduleFault"),
    "core.records": ("Options",),
    "core.result": ("Result",),
    "lab.decompose": ("decompose",),
    "lab.explain": ("explain",),
    "exporting": ("build", "export"),
    "files.instances": ("read", "write"),
    "files.results": ("read_result", "save"),
    "planner.writing.plan_files": ("plan_frame",),
    "single_machine.instance": ("Job", "SingleMachine"),
    "lab.study.in_process": ("compare",),
    "solving": ("solve",),
    "variants": ("vary",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{home}", __name__), name)
    if name in ("study", "tsp"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module 'mipsched' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
