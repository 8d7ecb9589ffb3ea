"""What the release wrote still opens, and what was written against it still runs."""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mipsched
from mipsched import study
from mipsched.study.comparison import comparison
from mipsched.study.plan import read_plan
from mipsched.study.running import missing
from tests.release import surface
from tests.release.board_client import Client

STORED = Path(__file__).with_name("stored")
SECOND = STORED.with_name("stored-f677ea9")
RELEASES = [json.loads((each / "surface.json").read_text()) for each in (STORED, SECOND)]
AGAIN = {"previous": SECOND / "plan.xlsx", "now": "2027-01-04T09:00", "freeze": "2h"}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored")


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_call_still_binds(release):
    for name, released in release["python"].items():
        now = surface.parameters(name)
        by_position = [each for each, positional, _ in released if positional]
        assert [each for each, positional, _ in now if positional][: len(by_position)] == by_position, name
        assert {each for each, *_ in released} <= {each for each, *_ in now}, name
        assert {each for each, _, required in now if required} <= {e for e, _, r in released if r}, name


@pytest.mark.parametrize("group", ["flags", "options"])
def test_every_released_flag_and_option_is_still_there(group):
    now = getattr(surface, group)()
    for name, released in (each for release in RELEASES for each in release[group].items()):
        assert set(released) <= set(now[name]), name


@pytest.mark.parametrize("file", ["machine.json", "shop.json", "looms.json", "week.xlsx"])
def test_stored_results_open_whole_and_check(file):
    settings = {"objective": "makespan,setups"} if file == "shop.json" else {}
    path = STORED / f"{Path(file).stem}-result.json"
    stored, result = json.loads(path.read_text()), mipsched.read_result(path)
    assert mipsched.check(mipsched.read(STORED / file, **settings), result) == stored.pop("objective")
    del stored["format"]
    assert {name: result.to_json()[name] for name in stored} == stored


@pytest.mark.parametrize(
    "file", [STORED / "machine.json", STORED / "shop.json", STORED / "looms.json", SECOND / "plant.json"]
)
def test_stored_instances_open_whole(file, tmp_path):
    mipsched.write(mipsched.read(file), tmp_path / file.name)
    assert json.loads((tmp_path / file.name).read_text()) == json.loads(file.read_text())


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.csv"])
def test_a_stored_plan_keeps_its_cost(plan):
    cost = json.loads((STORED / "week-result.json").read_text())["objective"]
    assert mipsched.check(mipsched.read(STORED / "week.xlsx"), STORED / plan) == cost


def test_a_finished_study_repeats_no_run(folder):
    assert not missing(read_plan(folder / "study.toml"), folder / "study")
    assert not missing(
        comparison([{"path": str(folder / "shop.json")}], [], {}, None, {}), folder / "shop-study"
    )
    (folder / "mine.py").write_text("from .base import build\n")
    assert len(missing(read_plan(folder / "study.toml"), folder / "study")) == 2


def test_a_stored_study_opens_whole(folder):
    stored, runs = study.read_runs(folder / "study" / "runs.csv"), study.load(folder / "study").runs
    for column in ("instance", "method", "status", "objective", "bound", "root_bound", "runtime", "key"):
        assert stored[column].equals(runs[column]), column
    assert (
        len(study.summary(stored)) == 10 and len(study.root_error(stored)) and study.cross_check(stored).empty
    )


@pytest.mark.slow
def test_a_program_written_against_the_manual_runs(folder):
    program = Path(__file__).with_name("program.py")
    done = subprocess.run([sys.executable, program], cwd=folder, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("file", "settings", "stored"),
    [
        ("plant.json", {}, ["plant-result.json"]),
        ("week.xlsx", {}, ["week-result.json", "plan.xlsx", "plan.csv"]),
        ("week.xlsx", AGAIN, ["replan-result.json", "replan.xlsx"]),
    ],
)
def test_the_plans_of_a_plant_open_whole_and_keep_their_cost(file, settings, stored):
    instance, document = (
        mipsched.read(SECOND / file, **settings),
        json.loads((SECOND / stored[0]).read_text()),
    )
    assert {mipsched.check(instance, SECOND / each) for each in stored} == {document["objective"]}
    assert mipsched.read_result(SECOND / stored[0]).to_json() == document


def test_every_released_module_still_imports():
    for name in RELEASES[1]["modules"]:
        importlib.import_module(name)


def test_every_released_route_is_still_there(tmp_path):
    routes = Client(tmp_path).app.url_map.bind("")
    assert [path for method, path in RELEASES[1]["routes"] if not routes.test(path, method)] == []


@pytest.mark.slow
def test_a_stored_board_opens_with_its_what_if_and_every_step_to_undo(tmp_path):
    client = Client(shutil.copytree(SECOND / "board", tmp_path / "board"))
    assert client.history() == json.loads((SECOND / "board-history.json").read_text())


def test_an_explanation_keeps_its_fields_and_figures():
    stored = json.loads((SECOND / "explanation.json").read_text())
    told = mipsched.explain(mipsched.read(SECOND / "machine.json"), "simplified", time_limit=600).to_json()
    assert stored.keys() <= told.keys() and told["format"] == stored["format"]
    assert (told["lp"], told["best"], told["size"]) == (
        pytest.approx(stored["lp"]),
        stored["best"],
        stored["size"],
    )
    for then, now in zip(stored["constraints"], told["constraints"], strict=True):
        assert then.keys() <= now.keys() and (then["name"], then["rows"]) == (now["name"], now["rows"])
        assert now["without"] == pytest.approx(then["without"])


def test_a_study_of_plants_opens_whole_and_repeats_no_run(tmp_path):
    folder = shutil.copytree(SECOND, tmp_path / "stored")
    assert not missing(read_plan(folder / "study.toml"), folder / "study")
    stored, runs = study.read_runs(folder / "study" / "runs.csv"), study.load(folder / "study").runs
    for column in ("instance", "method", "status", "objective", "bound", "runtime", "key"):
        assert stored[column].equals(runs[column]), column
