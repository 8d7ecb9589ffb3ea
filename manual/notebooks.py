"""Runs the manual's notebooks, which are stored without outputs, and keeps the outputs for the site.

A notebook that has not changed since its last run is passed over. Delete `build/notebooks` to run them all.
"""

import os
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

ROOT = Path(__file__).resolve().parents[1]
STORED, EXECUTED = ROOT / "docs" / "notebooks", ROOT / "build" / "notebooks"


def sources(path: Path) -> list[str]:
    return [cell.source for cell in nbformat.read(path, 4).cells]


def execute(path: Path) -> None:
    """Run it in an empty folder, as a user without the checkout would."""
    began, notebook = time.monotonic(), nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as folder:
        sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": f"{folder}/kernel"}
        place, config = {"metadata": {"path": folder}}, Config(KernelManager=sockets)
        NotebookClient(notebook, timeout=900, resources=place, config=config).execute()
    nbformat.write(notebook, EXECUTED / path.name)
    print(f"{path.name} ran in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    EXECUTED.mkdir(parents=True, exist_ok=True)
    for path in sorted(STORED.glob("*.ipynb")):
        if not (EXECUTED / path.name).exists() or sources(EXECUTED / path.name) != sources(path):
            execute(path)
