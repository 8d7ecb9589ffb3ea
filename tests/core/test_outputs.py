"""Outputs that another program holds open, as Excel does on Windows."""

import json
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from typer.testing import CliRunner

import mipsched
from mipsched import InputError, solving
from mipsched.cli import app


@pytest.fixture
def hold(monkeypatch):
    """Windows itself refuses to replace an open file. Elsewhere that is imitated."""
    held, replace = set(), Path.replace

    def refusing(source, target):
        if target.name in held:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    def holding(path):
        path.write_text("old")
        files.enter_context(path.open())
        held.add(path.name)

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", refusing)
    with ExitStack() as files:
        yield holding


def solved(folder, *names):
    mipsched.write(mipsched.generate("loose", 1), folder / "one.json")
    outputs = [word for name in names for word in ("--out", str(folder / name))]
    return CliRunner().invoke(app, ["solve", str(folder / "one.json"), *outputs])


def test_a_held_output_is_refused_before_the_search(hold, tmp_path, monkeypatch):
    hold(tmp_path / "plan.csv")
    monkeypatch.delattr("mipsched.cli.display.live_progress")
    failure = solved(tmp_path, "plan.csv").exception
    assert isinstance(failure, InputError) and "plan.csv" in str(failure) and "Excel" in str(failure)


def test_one_that_is_held_later_is_saved_beside_and_no_other_is_lost(hold, tmp_path, monkeypatch, caplog):
    def search(*given, search=solving.solve_within, **more):
        hold(tmp_path / "plan.csv")
        (tmp_path / "folder.json").mkdir()
        return search(*given, **more)

    monkeypatch.setattr(solving, "solve_within", search)
    (tmp_path / "plan (2).csv").write_text("older")
    assert "folder.json" in str(solved(tmp_path, "plan.csv", "folder.json", "result.json").exception)
    assert [(tmp_path / name).read_text() for name in ("plan.csv", "plan (2).csv")] == ["old", "older"]
    assert "start" in (tmp_path / "plan (3).csv").read_text().lower() and "plan (3).csv" in caplog.text
    assert json.loads((tmp_path / "result.json").read_text())["status"] == "optimal"
    assert not list(tmp_path.glob(".*"))
