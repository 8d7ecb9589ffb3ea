import json
import sys
import textwrap
import threading
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import mipsched
import mipsched_formulations
from mipsched import InputError, Refusal
from mipsched.core.budget import Budget
from mipsched.core.errors import ContradictionWarning
from mipsched.core.run import Run
from mipsched.core.supervisor import supervise
from mipsched.mip import plugins
from mipsched.mip.options import MipOptions
from mipsched.mip_methods import as_method
from mipsched.single_machine import timed
from mipsched_formulations import simplified
from tests.lab.audit.mutants import mutant
from tests.single_machine.reference import assert_proves_optimum, awkward, optimum

INSTANCE = next(each for each in map(awkward, range(99)) if each.size == 5 and 50 < optimum(each) < 5000)
IDS = [job.id for job in INSTANCE.jobs]


def test_the_result_records_the_model_and_the_search():
    result = assert_proves_optimum(INSTANCE, "simplified")
    assert result.stats["integers"] == 25
    assert result.stats["root_bound"] <= result.objective
    assert {"nodes", "constraints", "nonzeros", "build_time", "handover_time", "solve_time"} <= set(
        result.stats
    )
    assert result.trace[-1][1:] == (result.objective, result.objective)
    assert list(result.to_frame().columns) == ["job", "start", "end"]


@pytest.mark.parametrize("solver", ["scip", "appsi_highs"])
def test_other_solvers_prove_the_same_and_take_the_start(solver):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    assert assert_proves_optimum(INSTANCE, "aaa", options={"solver": solver}, warm_start=IDS).warm_start[
        "accepted"
    ]


@pytest.mark.slow
def test_a_users_gap_ends_the_search_without_a_claim_of_optimality():
    result = mipsched.solve(
        mipsched.generate("thesis", 20), "simplified", options={"solver.mip_rel_gap": 0.5}
    )
    assert result.status == "feasible"
    assert result.gap <= 0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvr": "highs"}, "Did you mean 'solver'"),
        ({"solver": "hihgs"}, "Did you mean 'highs'"),
        ({"solver.mip_rel_gp": 1}, "Did you mean 'mip_rel_gap'"),
        ({"mip_rel_gap": "wide"}, "does not accept 'wide'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        mipsched.solve(INSTANCE, "simplified", options=options)


def test_a_missing_extra_comes_with_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.delitem(sys.modules, "mipsched.mip.scip", raising=False)
    monkeypatch.delattr("mipsched.mip.scip", raising=False)
    with pytest.raises(Refusal, match=r'pip install "mipsched\[scip\]"'):
        mipsched.solve(INSTANCE, "benders", options={"solver": "scip"})


@pytest.mark.slow
@pytest.mark.parametrize("source", ["order", "callable", "result", "file", "method"])
def test_every_source_of_a_warm_start_is_taken(source, tmp_path):
    instance = mipsched.generate("loose", 6, seed=2)
    ids = [job.id for job in instance.jobs]
    earlier = mipsched.solve(instance, "boctor", options={"iterations": 0})
    mipsched.save(instance, earlier, tmp_path / "start.json")
    starts = {"order": ids, "callable": lambda _: ids, "result": earlier, "file": tmp_path / "start.json"}
    result = mipsched.solve(instance, "mtz-am", warm_start=starts.get(source, "boctor"), warm_start_time=0.1)
    assert result.warm_start["accepted"]
    assert result.objective <= result.warm_start["objective"]


def test_a_start_that_does_not_fit_is_bad_input():
    with pytest.raises(InputError, match="leaves out job J4"):
        mipsched.solve(INSTANCE, "simplified", warm_start=IDS[:-1])


def test_a_start_that_the_model_forbids_is_reported_and_kept_if_better():
    best = mipsched.solve(INSTANCE, "simplified")

    def build(instance):
        model = simplified.build(instance)
        first = instance.position[best.schedule[0]["job"]]
        model.banned = pyo.Constraint(expr=model.follows[-1, first] == 0)
        return model

    with pytest.warns(ContradictionWarning):
        result = mipsched.solve(INSTANCE, build, warm_start=best)
    assert (result.status, result.objective, result.bound) == ("feasible", best.objective, None)
    assert not result.warm_start["accepted"]


def test_a_model_that_undercharges_is_never_called_optimal():
    def build(instance):
        model = simplified.build(instance)
        model.late.deactivate()
        return model

    result = mipsched.solve(INSTANCE, build)
    assert result.status == "feasible"
    assert "costs more than the model says" in result.notes[0]


def test_a_copy_of_a_built_in_file_works_anywhere(tmp_path):
    copy = tmp_path / "mine.py"
    copy.write_text((Path(mipsched_formulations.__file__).parent / "mtz_am.py").read_text())
    assert assert_proves_optimum(INSTANCE, copy, warm_start=IDS).warm_start["accepted"]


@pytest.mark.slow
def test_a_plug_in_is_found_by_its_entry_point(cli, tmp_path):
    (tmp_path / "theirs.py").write_text("from mipsched_formulations.aaa import build\n")
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mipsched.formulations]\ntheir-model = theirs\n")
    mipsched.write(INSTANCE, tmp_path / "small.json")
    result = json.loads(cli("solve", "small.json", "--method", "their-model", "--json").stdout)
    assert result["objective"] == optimum(INSTANCE)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def build(instance):\n    return 1 / 0", "line 2: ZeroDivisionError"),
        ("def build(instance)\n", "line 1: SyntaxError"),
        ("import absent_module", "line 1: ModuleNotFoundError"),
        ("x = 1", r"line 1: a formulation needs a function build"),
        ("\ndef build(instance):\n    pass", "line 2: build must return a Pyomo model"),
        (
            "import pyomo.environ as p\ndef build(i):\n    return p.ConcreteModel()",
            "line 2: the model has no 'follows'",
        ),
        (
            """\
            from . import simplified
            def build(instance):
                model = simplified.build(instance)
                model.cost.set_value(model.completion[0] * model.completion[1])
                return model""",
            "line 2: this is no mixed-integer linear model",
        ),
    ],
)
def test_a_fault_in_a_users_file_comes_with_its_line(code, message, tmp_path):
    (path := tmp_path / "mine.py").write_text(textwrap.dedent(code))
    with pytest.raises(InputError, match=rf"mine\.py: {message}"):
        mipsched.solve(INSTANCE, path)


def changed(change):
    def build(instance):
        model = simplified.build(instance)
        change(model)
        return model

    return build


@pytest.mark.parametrize(
    "domain", [pyo.RangeSet(0, 10, 5), pyo.RangeSet(0.5, 3.5), pyo.Set(initialize=[0, 3])]
)
def test_a_domain_with_gaps_is_refused_and_not_relaxed(domain, tmp_path):
    def change(model):
        model.choices = domain
        model.batch = pyo.Var(domain=domain)
        model.used = pyo.Constraint(expr=model.batch >= 1)

    with pytest.raises(InputError, match="batch has the domain"):
        mipsched.solve(INSTANCE, changed(change))


def test_a_disjunction_gets_one_line_of_advice_which_works():
    def change(model):
        first, second = model.completion[0], model.completion[1]
        model.either = Disjunction(expr=[[first <= second], [second <= first]])

    with pytest.raises(InputError, match=r'TransformationFactory\("gdp.bigm"\)'):
        mipsched.solve(INSTANCE, changed(change))
    transformed = changed(lambda m: (change(m), pyo.TransformationFactory("gdp.bigm").apply_to(m)))
    assert_proves_optimum(INSTANCE, transformed)


def test_follows_may_be_an_expression():
    result = assert_proves_optimum(INSTANCE, mutant("expressions"), warm_start=IDS)
    assert result.warm_start["accepted"]
    assert result.stats["unvouched_formulation"] and "only if expressions is right" in result.notes[0]


def test_a_wrong_warm_start_hook_is_named_and_its_start_not_recorded_as_taken():
    result = assert_proves_optimum(INSTANCE, mutant("reversed start"), warm_start=IDS)
    assert not result.warm_start["accepted"] and "`warm_start`" in result.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("hook", ["build", "cuts", "lazy_cuts", "warm_start", "read_schedule"])
def test_a_hook_that_hangs_is_named(hook):
    run, steps = Run.alone(INSTANCE, Budget()), threading.Event()

    def hang(*_):
        threading.Timer(1.1, run.budget.stop).start()
        while not steps.wait(0.01):
            pass

    formulation = plugins.find(SimpleNamespace(**{"build": lambda each: simplified.build(each), hook: hang}))
    run.offer(start := timed(INSTANCE, range(INSTANCE.size)))
    supervise(lambda: as_method(formulation).work(replace(run, start=start), MipOptions()), run.budget)
    steps.set()
    assert f"Time ran out in `{hook}`" in run.ledger.result().notes[0]


def test_fractional_weights_in_python_mean_what_they_do_in_json(tmp_path):
    jobs = [
        mipsched.Job("a", 4, due=9, earliness_weight=0.25),
        mipsched.Job("b", 3, tardiness_weight=0.333333),
    ]
    instance = mipsched.SingleMachine(jobs, setup_costs=np.array([[0, 2], [1.5, 0]]))
    mipsched.write(instance, tmp_path / "a.json")
    assert (
        mipsched.solve(instance, "aaa").objective
        == mipsched.solve(mipsched.read(tmp_path / "a.json"), "aaa").objective
        == 2.499999
    )
    with pytest.raises(InputError, match="six decimals"):
        mipsched.Job("c", 1, tardiness_weight=1 / 3)


@pytest.mark.slow
def test_other_code_of_the_users_that_hangs_is_named_too(tmp_path):
    def for_ever(_):
        while True:
            pass

    notes = mipsched.solve(INSTANCE, time_limit=2, warm_start=for_ever).notes
    assert any("`for_ever` of the warm start" in note for note in notes), notes
    (path := tmp_path / "mine.py").write_text("while True:\n    pass\n")
    with pytest.raises(Refusal, match="still being loaded"):
        mipsched.solve(INSTANCE, path, time_limit=0.1)
    path.write_text("def stuck(state):\n    while True:\n        pass\n")
    result = mipsched.solve(
        mipsched.generate("loose", 12), "lns", time_limit=10, options={"criterion": f"{path}:stuck"}
    )
    assert "mine.py:stuck` of lns" in result.notes[0]
