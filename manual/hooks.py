"""What MkDocs cannot do alone: show a notebook as a page, and list each command's flags."""

import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from typer.main import get_command

from mipsched.cli import app

EXECUTED = Path(__file__).resolve().parents[1] / "build" / "notebooks"
COMMANDS = "<!-- each command's help -->"


class NotebookPage(File):
    def is_documentation_page(self) -> bool:
        return True


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for stored in [file for file in files if file.src_uri.endswith(".ipynb")]:
        name = Path(stored.src_uri).name
        page = NotebookPage(stored.src_uri, config.docs_dir, config.site_dir, config.use_directory_urls)
        page.content_string = "\n\n".join(_notebook(name))
        files.remove(stored)
        files.append(page)
        files.append(File.generated(config, f"notebooks/files/{name}", abs_src_path=stored.abs_src_path))
    return files


def _notebook(name: str) -> Iterator[str]:
    cells = json.loads((EXECUTED / name).read_text(encoding="utf-8"))["cells"]
    for number, cell in enumerate(cells):
        source = "".join(cell["source"])
        yield source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```"
        if number == 0:
            yield f"[Download this notebook](files/{name}) to run it in Jupyter."
        # Standard error has only notices, such as that of compiling.
        if outputs := [each for each in cell.get("outputs", ()) if each.get("name") != "stderr"]:
            yield f'<div class="output" data-search-exclude>{"".join(map(_output, outputs))}</div>'


def _output(output: dict[str, Any]) -> str:
    data = output.get("data", {"text/plain": output.get("text")})
    if "text/html" in data:
        return "".join(data["text/html"])
    if "image/png" in data:
        return f'<img alt="The cell\'s figure" src="data:image/png;base64,{"".join(data["image/png"])}">'
    return f"<pre>{html.escape(''.join(data['text/plain']))}</pre>"


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    return markdown.replace(COMMANDS, "\n\n".join(_commands())) if COMMANDS in markdown else markdown


def _commands() -> Iterator[str]:
    for name, command in get_command(app).commands.items():
        context = command.make_context(f"mipsched {name}", [], resilient_parsing=True, terminal_width=96)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```"
