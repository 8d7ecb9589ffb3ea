import json

import pyomo.environ as pyo
import pytest

import mipsched
from mipsched import Job, SingleMachine
from mipsched.core.errors import ContradictionWarning
from mipsched.core.problem import FractionalSchedule
from mipsched.lab.explain import structure
from tests.browser import Page
from tests.lab.audit.mutants import mutant

JOBS = [Job(name, 10, due=30, earliness_weight=0.5, tardiness_weight=2) for name in ("<b>a", "$b^", "c", "d")]
PAIRS = SingleMachine(JOBS, setup_costs=[[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]])


def explained(instance, method, **options):
    best = mipsched.solve(instance, "manne" if instance.problem == "shop" else "aaa", time_limit=600)
    return mipsched.explain(instance, method, time_limit=600, best=best, options=options)


def by_pyomo(instance, method, without=None):
    model = mipsched.build(instance, method)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    if without:
        model.component(without).deactivate()
    pyo.SolverFactory("appsi_highs").solve(model)
    return pyo.value(model.cost) / instance.cost_scale


@pytest.mark.parametrize("method", ["simplified", "linear-ordering"])
def test_the_lps_are_those_that_pyomo_itself_solves(method):
    told = explained(PAIRS, method)
    assert told.lp == pytest.approx(by_pyomo(PAIRS, method))
    for family in told.constraints:
        assert family.without == pytest.approx(by_pyomo(PAIRS, method, family.name), abs=1e-6), family.name
        assert family.binding == told.duals[told.duals.constraint == family.name].binding.sum() <= family.rows
    assert sum(term["lp"] for term in told.terms) == pytest.approx(told.lp)
    assert sum(term["best"] for term in told.terms) == pytest.approx(told.best)
    assert told.lp <= told.root <= told.best and told.fractional == told.values.fractional.sum()


def test_the_duals_are_the_slopes_of_the_bound_even_in_a_scaled_model():
    def build(instance):
        model = mipsched.build(instance, "simplified")
        model.at_least = pyo.Constraint(expr=2**30 * model.completion[0] >= 2**30 * 35)
        return model

    instance = SingleMachine(JOBS[:1])
    with pytest.warns(ContradictionWarning):
        told = mipsched.explain(instance, build, best=mipsched.solve(instance, "aaa"))
    assert told.lp == 10 and told.duals.dual["at_least"] * 2**30 == pytest.approx(2)
    assert told.values.value["completion[0]"] == pytest.approx(35)
    assert "the formulation is wrong" in told.why[0]


def test_it_finds_the_subtour_the_overlaps_and_the_big_m():
    told = explained(PAIRS, "simplified")
    assert told.subtours and told.most_at_once > 1 and told.overlaps
    assert {family.name: family.big_m for family in told.constraints if family.big_m} == {"no_overlap": 70}
    assert "weak" in told.why[0] and "jobs at once" in " ".join(told.why)


def test_subtours_and_overlaps_of_a_made_up_solution():
    arcs = {(-1, 0): 1.0, (1, 2): 1.0, (2, 1): 1.0}
    picture = FractionalSchedule(list("abc"), arcs, {0: (0, 4), 1: (4, 9), 2: (8, 9)})
    assert structure.subtours(picture) == [["b", "c"]] and structure.overlaps(picture) == ([("b", "c")], 2)


def test_rounds_follow_the_formulations_cuts_and_the_lp_has_none():
    told = explained(PAIRS, "tight", priced_arcs=False)
    bounds = [told.lp, *(each["bound"] for each in told.rounds)]
    assert len(bounds) > 1 and bounds == sorted(bounds) and bounds[-1] > told.lp and told.rounds[0]["cuts"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["simplified", "dantzig-wolfe", mutant("as written"), "manne"])
def test_the_page_keeps_names_as_text_and_needs_no_network(method, tmp_path):
    told = explained(mipsched.generate("shop", 2) if method == "manne" else PAIRS, method)
    told.save(tmp_path / "page.html")
    page = Page((tmp_path / "page.html").read_text())
    assert page.count("b") == 0 and page.count("img") >= 2 and set(told.why) <= set(page.texts)
    assert all(own["src"].startswith("data:") for tag, own in page.elements if tag == "img")
    json.dumps(told.to_json(), allow_nan=False)


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    mipsched.write(PAIRS, tmp_path / "a.json")
    told = json.loads(cli("explain", "a.json", "--method", "aaa", "--json", "--time-limit", 600).stdout)
    assert {"lp", "best", "fractional", "rounds"} <= told.keys()
    assert {"name", "rows", "binding", "without"} <= told["constraints"][0].keys()
    assert "not a MIP formulation" in cli("explain", "a.json", "--method", "cp", status=2).stderr
