"""What a notebook shows, and `compare` with a function from a cell."""

import pyomo.environ as pyo
import pytest

import mipsched
from mipsched import Job, SingleMachine
from mipsched.lab.study.reporting import latex, tables, verdict
from mipsched_formulations import simplified

TWO = SingleMachine([Job("<b>a", 3, due=2), Job("c", 2, due=2)], [[0, 1], [2, 0]], name="<i>two")


def free(instance):
    model = simplified.build(instance)
    model.no_overlap.deactivate()
    return model


@pytest.mark.slow
def test_everything_shows_itself_and_users_text_stays_text():
    result = mipsched.solve(TWO, "aaa")
    shown = {
        "&lt;i&gt;two": TWO,
        "optimal": result,
        "illegal": mipsched.audit(free, instances=TWO),
        "No fault was found": mipsched.audit("aaa", instances=TWO),
        "no_overlap": mipsched.explain(TWO, "simplified", best=result),
        "The reordered matrix": mipsched.decompose(TWO, "simplified", kind="benders"),
        "lines, 3 jobs": mipsched.generate("plant", 3),
        "shop, 3 jobs": mipsched.generate("shop", 3),
        "looms, 3 jobs": mipsched.generate("looms", 3),
    }
    for text, thing in shown.items():
        page = thing._repr_html_()
        assert text in page and "<table" in page and "<b>a" not in page and "<i>" not in page


def test_compare_takes_a_local_function_and_gives_runs_and_tables():
    def mine(instance):
        model = simplified.build(instance)
        model.late_anyway = pyo.Constraint(expr=sum(model.penalty.values()) >= 1)
        return model

    methods = [mine, ("simplified", {"decompose": "benders"}), "aaa", "aaa"]
    results = mipsched.compare([TWO, mipsched.generate("loose", 3, seed=2)], methods, time_limit=600)
    assert list(results.runs.method.unique()) == ["mine", "simplified (decompose=benders)", "aaa", "aaa #2"]
    assert (results.runs.status == "optimal").all() and (results.runs.objective == results.runs.best).all()
    assert set(results.tables["decomposition"].method) == {"simplified (decompose=benders)"}
    assert "<i>" not in results._repr_html_() and "mine" in results._repr_html_()
    text = latex.tabular(tables.all_tables(results.runs, ["summary"])[0], verdict.setting(results))
    assert all(
        part in text for part in ("HiGHS 1.", "Pyomo 6.", " cores, ", "Time limit 600 s, on 1 thread.")
    )
    with pytest.raises(mipsched.InputError, match="Did you mean 'aaa'"):
        mipsched.compare(TWO, "aab")
