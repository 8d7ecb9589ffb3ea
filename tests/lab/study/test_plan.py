import re
from pathlib import Path

import pytest

import mipsched
from mipsched import InputError
from mipsched.core.budget import Budget
from mipsched.lab.study.cases import unpacked
from mipsched.lab.study.plan import read_plan
from mipsched.lab.study.task import perform

ONE = 'instances = ["a.json"]\n'


@pytest.fixture
def plan(tmp_path):
    mipsched.write(mipsched.generate("thesis", 3), tmp_path / "a.json")

    def read(text, **more):
        (tmp_path / "s.toml").write_text(text)
        return read_plan(tmp_path / "s.toml", **more)

    return read


def keys(plan):
    return [task.key for task in plan.tasks]


def test_instances_times_grids_times_seeds(plan):
    found = plan("""
        instances = ["*.json", "a.json", { generate = "thesis", jobs = [4, 5], count = 2 }]
        seeds = [1, 2]
        bounds = ["lp:simplified"]
        [[methods]]
        name = "boctor"
        options = { idle = true }
        grid = { perturbation = [0.1, 0.2], iterations = [1, 2] }
    """)
    assert [case.label for case in found.cases] == [
        "a.json",
        "thesis-4-1",
        "thesis-4-2",
        "thesis-5-1",
        "thesis-5-2",
    ]
    assert found.contenders[1].label == "boctor (idle, perturbation=0.1, iterations=2)"
    assert len(set(keys(found))) == 5 * 5 * 2


def test_data_folder_picks_and_known_values(plan, tmp_path):
    (data := tmp_path / "sets").mkdir()
    (data / "wt2.txt").write_text("1 2 1 1 0 0\n3 4 1 1 0 0\n")
    (data / "known.csv").write_text("Instance;Value;Proven\nwt2.txt#2;10;yes\n")
    text = 'instances = [{ path = "{data}/wt*.txt", pick = [1, 2] }]\n'
    text += 'known = "{data}/known.csv"\nmethods = "boctor"'
    cases = plan(text, data=data).cases
    assert [(case.label, case.known, case.proven) for case in cases] == [
        ("wt2.txt#1", None, False),
        ("wt2.txt#2", 10, True),
    ]
    with pytest.raises(InputError, match="--data DIR"):
        plan(text)


def test_reading_settings_make_another_instance_without_the_files_known_value(plan, tmp_path):
    (tmp_path / "o.csv").write_text("id,duration,quantity\nA,3,7\n")
    (tmp_path / "k.csv").write_text("instance,value\no,3\n")
    plain, weighed = plan(
        'instances = ["o.csv", { path = "o.csv", beta = 2 }]\nknown = "k.csv"\nmethods = "boctor"'
    ).cases
    assert (plain.known, weighed.known, weighed.label) == (3, None, "o.csv (beta=2)")
    assert unpacked(weighed.packed).jobs[0].tardiness_weight == 14


def test_files_of_one_name_are_told_apart(plan, tmp_path):
    (tmp_path / "more").mkdir()
    mipsched.write(mipsched.generate("thesis", 4), tmp_path / "more" / "a.json")
    assert {case.label for case in plan('instances = "**/a.json"\nmethods = "boctor"').cases} == {
        "a.json",
        "more/a.json",
    }


def test_a_run_is_known_by_what_decides_its_result(plan, tmp_path):
    (tmp_path / "mine.py").write_text("from .parts import build")
    (tmp_path / "parts.py").write_text("def build(instance): pass")
    text = ONE + '[[methods]]\nname = "mine.py"\n'
    first = keys(plan(text))
    assert keys(plan(text + 'label = "renamed"')) == first
    changes = ("time_limit = 5", "threads = 2", 'warm_start = "boctor"')
    seen = [first, *(keys(plan(text + change)) for change in changes)]
    (tmp_path / "parts.py").write_text("def build(instance): return None")
    seen.append(keys(plan(text)))
    mipsched.write(mipsched.generate("thesis", 3, seed=9), tmp_path / "a.json")
    seen.append(keys(plan(text)))
    assert len({key for (key,) in seen}) == 6


def test_a_formulation_travels_with_its_neighbours(plan, tmp_path):
    (tmp_path / "mine.py").write_text("from .parts import build")
    (tmp_path / "parts.py").write_text("def build(instance): pass")
    snapshot = plan(ONE + 'methods = "mine.py"').contenders[0].file
    (tmp_path / "parts.py").unlink()
    copy = Path(snapshot.restored(tmp_path / "elsewhere"))
    assert copy.with_name("parts.py").read_text() == "def build(instance): pass"


def test_an_lns_part_travels_and_editing_it_repeats_its_runs(plan, tmp_path):
    part = "from mipsched.single_machine.lns import Region\ndef head(state): return Region(0, {})"
    (file := tmp_path / "my parts.py").write_text(part.format(1))
    text = ONE + (
        '[[methods]]\nname = "lns"\noptions = { iterations = 2 }\n'
        'grid = { neighbourhood = ["rank", "rank, my parts.py:head"] }'
    )
    before = plan(text)
    file.write_text(part.format(2))
    after = plan(text)
    assert [old == new for old, new in zip(keys(before), keys(after), strict=True)] == [True, False]
    file.unlink()
    operators = perform(after.tasks[1], Budget(600), tmp_path / "elsewhere").stats["operators"]
    assert [(Path(name).name, used["calls"]) for name, used in operators.items()] == [
        ("rank", 1),
        ("my parts.py:head", 1),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE + 'methods = [{ name = "lns", options = { criterion = "no.py:f" } }]', "no.py: cannot read it"),
        (ONE + 'methods = "boctor"\ntime_limt = 3', "Did you mean 'time_limit'"),
        (
            ONE + 'methods = ["boctor", "simplifed"]',
            "methods[1]: unknown single-machine method 'simplifed'. Did you",
        ),
        (ONE + 'methods = [{ name = "boctor", grid = { idel = [true] } }]', "Did you mean 'idle'"),
        (ONE + 'methods = [{ name = "boctor", grid = { idle = [] } }]', "grid.idle"),
        (ONE + 'methods = [{ name = "base", warm_start = "bocter" }]', "Did you mean 'boctor'"),
        (ONE + 'methods = [{ name = "base", warm_start = "no.json" }]', "no.json: cannot read it"),
        (ONE + 'methods = ["base", "base"]', "used twice"),
        (ONE + 'methods = "absent.py"', "absent.py: cannot read it"),
        (ONE + 'bounds = "lp:bsae"', "Did you mean 'lp:base'"),
        (ONE + 'methods = "base"\ntime_limit = 0', "time_limit"),
        (ONE + 'methods = "base"\nknown = "a.json"', "a.json: line"),
        (ONE, "at least one method"),
        ('instances = "*.dat"\nmethods = "base"', "instances[0]: no file matches"),
        ('instances = "s.toml"\nmethods = "base"', "s.toml"),
        ('instances = [{ path = "a.json", nowait = true }]\nmethods = "base"', "Did you mean 'no_wait'"),
        ('instances = [{ generate = "theses", jobs = 3 }]\nmethods = "base"', "Did you mean 'thesis'"),
        ("instances = [\n\nmethods", "line 3"),
    ],
)
def test_bad_input(plan, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(text)


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).parents[3].glob("experiments/thesis/*-quick.toml")), ids=lambda f: f.stem
)
def test_the_quick_thesis_studies_are_small_and_use_the_full_ones_methods(file, monkeypatch):
    quick = read_plan(file)
    monkeypatch.setattr("mipsched.lab.study.plan.cases_of", lambda *_: quick.cases)
    full = read_plan(file.with_name(file.name.replace("-quick", "")))
    assert {each.label.split()[0] for each in quick.contenders} <= {
        each.label.split()[0] for each in full.contenders
    }
    assert sum(task.contender.time_limit for task in quick.tasks) <= 180


def test_the_study_of_chapter_4_fits_two_hours_of_two_cores():
    plan = read_plan(Path(__file__).parents[3] / "experiments" / "thesis" / "chapter-4.toml")
    assert len(plan.cases) == 40
    assert sum(task.contender.time_limit for task in (*plan.tasks, *plan.references)) <= 2 * 2 * 3600
