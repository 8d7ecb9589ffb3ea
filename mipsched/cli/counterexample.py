"""Saves the instance and the schedule that refuted a formulation's bound."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from .display import printable

if TYPE_CHECKING:
    from ..core.problem import Instance
    from ..core.result import Result


def save_counterexample(instance: "Instance", result: "Result", folder: Path) -> None:
    """Write `NAME-counterexample.json` and its schedule. The result is out, so a failure is a note."""
    from ..core.atomic import write_text
    from ..files.instances import write
    from ..files.json_files import dump_json

    file = folder / f"{Path(result.method).stem}-counterexample.json"
    schedule = file.with_name(f"{file.stem}-schedule.json")
    try:
        write(instance, file)
        write_text(schedule, dump_json(result.stats["counterexample"]))
        text = f"Saved {file} and {schedule}. Run: mipsched audit {result.method} --instance {file}"
        text += " --set reduce=true" * ("reduction" in result.stats)
        text += f" --variant {instance.variant.file}" if hasattr(instance, "variant") else ""
    except InputError as failure:
        text = f"The counterexample could not be saved: {failure}"
    print(f"note: {printable(text)}", file=sys.stderr)
