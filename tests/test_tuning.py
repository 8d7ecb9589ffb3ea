"""`search.NAME` reaches the inner parameters, for one run alone."""

import re
import threading
from pathlib import Path

import pytest

import mipsched
from mipsched import InputError, tuning
from mipsched.catalog import tuning_of
from mipsched.core.budget import Budget
from mipsched.core.portfolio import in_parallel
from mipsched.core.registry import all_problems, problem_named
from mipsched.lab.study.plan import read_plan
from mipsched.single_machine.search.annealing import Annealer

MACHINE = problem_named("single-machine")


def tuned(options, name="local-search"):
    chosen = tuning_of(MACHINE, name)
    assert chosen.taken_from(options) == {}
    return chosen


def test_every_parameter_is_reached_by_a_name_of_its_own_and_takes_its_default():
    reached = set()
    for problem in all_problems():
        for kind, names in (("method", [*problem.methods, "model.py"]), ("bound", problem.bounds)):
            for name in names:
                chosen = tuning_of(problem, name, kind)
                if new := set(tuning._parameters(chosen._homes)) - reached:
                    chosen.taken_from({key: each["default"] for key, each in chosen.described().items()})
                    assert all(chosen._values[each] == each.default for each in new)
                    reached |= new
    reached |= set(tuning._parameters(("mipsched.lab.audit.auditor",)))
    package = Path(mipsched.__file__).parent
    declared = {
        (file.stem, name)
        for file in package.rglob("*.py")
        for name in re.findall(r"^class (\w+Params)\b", file.read_text(), re.MULTILINE)
    }
    assert {(each.owner.__module__.rpartition(".")[2], each.owner.__name__) for each in reached} == declared


def test_values_hold_in_the_threads_of_the_run_and_nowhere_else():
    seen, usual = {}, Annealer.params.uphill_share
    options = {"search.first-sweeps": "7", "search": {"annealing": {"uphill_share": {usual._fields[0]: 0.5}}}}
    with tuned(options).applied():
        in_parallel(
            Budget(), lambda: seen.update(run=(Annealer.params.first_sweeps, Annealer.params.uphill_share))
        )
        other = threading.Thread(target=lambda: seen.update(other=Annealer.params.first_sweeps))
        other.start()
        other.join()
    assert seen == {"run": (7, (0.5, usual[1])), "other": 100} and Annealer.params.first_sweeps == 100


def test_a_parameter_changes_the_search_and_is_recorded(tmp_path):
    (tmp_path / "cold.toml").write_text("[search.annealing]\nfirst_sweeps = 1\nround_growth = 1\n")
    instance, steps = mipsched.generate("loose", 60, seed=3), {"iterations": 2}
    usual, changed = (
        mipsched.solve(instance, "local-search", threads=1, options=steps | more)
        for more in ({}, {"search": str(tmp_path / "cold.toml")})
    )
    assert changed.objective > usual.objective
    assert changed.options["search.single_machine.annealing.first_sweeps"] == 1
    assert (
        mipsched.solve(instance, "local-search", threads=1, options=changed.options).schedule
        == changed.schedule
    )


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("first_sweep", 1, "Did you mean 'first_sweeps'"),
        ("first_sweeps", "1.5", "valid integer"),
        ("first_sweeps", True, "expected a value like 100"),
        ("first_sweeps", -1, "must not be negative"),
        ("round_growth", "nan", "finite"),
        ("cold_round_chance", 2, "at most 1"),
        ("stage_limits", "1,2,3", "at most 2 items"),
    ],
)
def test_a_wrong_name_or_value_is_refused(name, value, message):
    with pytest.raises(InputError, match=f"local-search: .*{message}"):
        tuned({f"search.{name}": value})


def test_a_method_has_only_the_parameters_that_it_can_reach():
    with pytest.raises(InputError, match="no inner parameters"):
        tuned({"search.first_sweeps": 1}, "boctor")


def test_a_study_varies_parameters_and_repeats_runs_when_their_file_changes(tmp_path):
    (tmp_path / "study.toml").write_text(
        'instances = [{ generate = "loose", jobs = 3 }]\n'
        '[[methods]]\nname = "local-search"\n'
        'options.search = "mine.toml"\ngrid.search.first_sweeps = [5, 50]\n'
    )
    keys = []
    for growth in (2, 3):
        (tmp_path / "mine.toml").write_text(f"round_growth = {growth}\n")
        plan = read_plan(tmp_path / "study.toml")
        keys += [task.key for task in plan.tasks]
    assert len(set(keys)) == 4
    assert list(tuned(plan.contenders[1].options).options.values()) == [3, 50]
