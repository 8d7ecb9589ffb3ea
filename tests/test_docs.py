import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.slow
def test_the_tutorial_runs_as_written(cli, tmp_path):
    mine, commands = tmp_path / "mine.py", 0
    for language, text in blocks("your-formulation.md"):
        if language == "python" and "def build" in text:
            mine.write_text(text)
        elif language == "python":
            mine.write_text(re.sub(r" *free = .*\n", "        " + text.lstrip(), mine.read_text()))
        else:
            for command, shown in re.findall(r"\$ mipsched (.*)\n([^$]*)", text):
                # How far an audit gets must not hang on the machine's speed.
                patience = ["--time-limit", 600] if command.startswith("audit") else []
                printed = cli(*shlex.split(command), *patience, status=int("cuts off" in shown)).stdout
                assert shown.strip() in printed
                assert "cuts off" not in shown or "lifted" in printed
                commands += 1
    assert commands == 7
    assert (tmp_path / "comparison" / "report.html").exists()


@pytest.mark.slow
def test_the_planners_tutorial_runs_as_written(cli, tmp_path):
    text = "".join(text for _, text in blocks("tutorial.md"))
    commands = re.findall(r"\$ mipsched (?!board)(.*)\n([^$]*)", text)
    assert len(commands) == 4
    for command, shown in commands:
        patience = ["--time-limit", 600] if command.startswith("solve") else []
        if "--previous" in command:
            book = openpyxl.load_workbook(tmp_path / "week.xlsx")
            book["Downtime"].append(["L2", "2027-01-04 12:00", "2027-01-04 22:00", "Breakdown"])
            book.save(tmp_path / "week.xlsx")
            patience = ["--time-limit", 2]
        printed = cli(*shlex.split(command), *patience).stdout
        assert [line for line in shown.splitlines() if line not in printed] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_bytes())["cells"])


@pytest.mark.slow
def test_the_commands_of_the_page_on_variants_print_what_it_shows(cli, tmp_path):
    shutil.copytree(ROOT / "experiments" / "variants", tmp_path, dirs_exist_ok=True)
    text = "".join(text for language, text in blocks("variants.md") if language == "console")
    for command, shown in re.findall(r"\$ mipsched (.*)\n([^$]*)", text):
        assert shown.strip() in cli(*shlex.split(command), status=int("illegal" in shown)).stdout


def test_the_python_example_runs(capsys):
    exec(next(text for language, text in blocks("solving.md") if language == "python"), {})
    assert "start" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_method_in_the_page_on_extending_works():
    from mipsched import generate
    from mipsched.core.budget import Budget
    from mipsched.core.run import Run

    exec(next(text for language, text in blocks("extending.md") if language == "python"), names := {})
    run, method = Run.alone(generate("loose", 5), Budget()), names["METHOD"]
    method.work(run, method.options(samples=3))
    assert len(run.incumbent.rows) == 5


def test_the_python_reference_names_all_that_is_public():
    import mipsched

    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in mipsched.__all__ if not re.search(rf"`{name}[`(]", page)] == []
    pages = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("docs/reference/*.md"))
    assert [name for name in mipsched.__all__ if not re.search(rf"::: [\w.]+\.{name}\n", pages)] == []
