"""A researcher's variant: it times, checks and costs its schedules, and nothing of ours overrules it."""

import json
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

import mipsched
from mipsched import InputError, Job, Refusal, ScheduleFault, SingleMachine
from mipsched.core.registry import problem_of
from mipsched.lab.study.plan import read_plan
from mipsched.lines import Line, Order, Plant
from mipsched.variants import variant_from
from mipsched_formulations import simplified
from mipsched_formulations.lines import aaa

EXAMPLES = Path(__file__).parents[1] / "experiments" / "variants"
NAMES = ("precedences", "total_completion", "campaigns")


def example(name, jobs=4, seed=8):
    return mipsched.generate("loose", jobs, seed=seed, variant=EXAMPLES / f"{name}.py"), str(
        EXAMPLES / f"{name}_model.py"
    )


def optimum(instance):
    variant, costs = problem_of(instance), []
    for order in permutations(job.id for job in instance.jobs):
        schedule = variant.schedule_from_order(instance, order)
        costs += [] if variant.broken(instance, schedule) else [variant.check(instance, schedule).objective]
    return min(costs)


@pytest.mark.parametrize("name", NAMES)
def test_an_examples_formulation_proves_the_variants_own_optimum(name):
    instance, model = example(name)
    result = mipsched.solve(instance, model, time_limit=600)
    assert (result.status, result.objective) == ("optimal", optimum(instance)) and mipsched.check(
        instance, result
    )
    assert (
        result.objective
        != mipsched.solve(mipsched.generate("loose", 4, seed=8), "aaa", time_limit=600).objective
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_audit_passes_an_examples_formulation_and_fails_the_plain_one(name):
    common = {"variant": EXAMPLES / f"{name}.py", "jobs": 6, "time_limit": 3600}
    assert mipsched.audit(example(name)[1], instances=25, **common).finding is None
    finding = mipsched.audit("simplified", **common).finding
    assert finding.kind == ("prices a schedule wrongly" if "total" in name else "admits an illegal schedule")
    assert finding.instance.size <= 3


def test_the_checker_speaks_the_variants_sentence_and_extra_is_saved(tmp_path):
    plain = SingleMachine([Job("a", 1), Job("b", 2)])
    mipsched.write(
        mipsched.vary(plain, EXAMPLES / "precedences.py", {"precedences": [["b", "a"]]}), tmp_path / "a.json"
    )
    assert json.loads((tmp_path / "a.json").read_text())["extra"] == {"precedences": [["b", "a"]]}
    result = mipsched.solve(mipsched.read(tmp_path / "a.json"), "aaa")
    with pytest.raises(ScheduleFault, match="job a runs before job b"):
        mipsched.check(mipsched.read(tmp_path / "a.json", variant=EXAMPLES / "precedences.py"), result)


def test_our_methods_are_refused_by_name_and_our_bounds_survive_only_further_rules():
    ruled, recosted = example("precedences")[0], example("total_completion")[0]
    for instance in (ruled, recosted):
        for method in ("auto", "cp", "simplified"):
            with pytest.raises(Refusal, match=f"{method} does not hold for the variant"):
                mipsched.solve(instance, method)
    names = ["assignment", "root:simplified"]
    assert all(0 < each.value <= optimum(ruled) == each.best for each in mipsched.bounds(ruled, names))
    assert all(each.value is None and each.name in each.reason for each in mipsched.bounds(recosted, names))
    with pytest.raises(Refusal, match="reduce is not available for a variant"):
        mipsched.solve(ruled, example("precedences")[1], options={"reduce": True})


def test_a_cost_may_be_negative_so_zero_is_no_proof():
    """The greatest lateness, which the file's order has at 0 and the other at -1."""

    def build(instance):
        model = simplified.build(instance)
        model.most = pyo.Var()
        model.lateness = pyo.Constraint(
            model.jobs, rule=lambda m, j: m.most >= m.completion[j] - instance.jobs[j].due
        )
        model.cost.set_value(model.most)
        return model

    def cost(instance, rows):
        return max(row["end"] - instance.jobs[instance.position[row["job"]]].due for row in rows)

    instance = mipsched.vary(
        SingleMachine([Job("a", 1, due=9), Job("b", 2, due=3)]), SimpleNamespace(cost=cost)
    )
    result = mipsched.solve(instance, build, warm_start=["a", "b"], time_limit=600)
    assert (result.warm_start["objective"], result.status, result.objective, result.bound) == (
        0,
        "optimal",
        -1,
        -1,
    )


def failing(instance, rows):
    return 1 / 0


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"cost": failing}, r"the variant's `cost` failed: .*test_variants.py: line \d+: ZeroDivisionError"),
        ({"cost": lambda *_: 0.5}, "variant given is at fault: `cost` must return a whole number"),
        ({"broken": lambda *_: True}, "`broken` must give a sentence"),
        ({"broken": lambda instance, rows: instance.extra["x"]}, "The instance has no `extra`"),
        (
            {"timed": lambda _, order: [{"job": j, "start": 0, "end": 1} for j in order]},
            "`timed` gives no schedule",
        ),
        ({"PROBLEM": "lines", "cost": failing}, 'PROBLEM = "single-machine"'),
        ({}, "defines none of broken, cost"),
    ],
)
def test_a_fault_in_the_variant_is_named_as_its_own(parts, message):
    with pytest.raises(InputError, match=message):
        mipsched.solve(mipsched.vary(mipsched.generate("loose", 2), SimpleNamespace(**parts)), "order-search")


def test_the_audit_blames_a_missing_timing_on_the_variant():
    untimed = SimpleNamespace(cost=variant_from(EXAMPLES / "total_completion.py")._parts.cost)
    waits = SingleMachine([Job("a", 1, due=9, earliness_weight=1)])
    with pytest.raises(InputError, match="needs a function `timed`"):
        mipsched.audit(example("total_completion")[1], instances=waits, variant=untimed)
    assert mipsched.solve(mipsched.vary(waits, untimed), example("total_completion")[1]).objective == 1


def test_the_order_search_keeps_the_rules_beyond_enumeration():
    instance, _ = example("precedences", jobs=7)
    result = mipsched.solve(instance, "order-search", options={"patience": 5}, time_limit=600)
    assert result.status == "feasible" and result.objective == optimum(instance)


@pytest.mark.slow
def test_a_plant_takes_a_variant():
    def build(plant):
        model = aaa.build(plant)
        model.apart = pyo.Constraint(model.lines, rule=lambda m, line: m.on[line, 0] + m.on[line, 1] <= 1)
        return model

    def broken(plant, rows):
        line = {row["job"]: row["machine"] for row in rows}
        return ["a and b share a line"] * (line["a"] == line["b"])

    plant = Plant([Line("L"), Line("M")], [Order(name, durations={"L": 1, "M": 9}, due=2) for name in "ab"])
    varied = mipsched.vary(plant, SimpleNamespace(PROBLEM="lines", broken=broken))
    result = mipsched.solve(varied, build, time_limit=600)
    assert (result.status, result.objective, mipsched.solve(plant, "aaa").objective) == ("optimal", 7, 0)


@pytest.mark.slow
def test_explain_and_decompose_measure_against_the_variant():
    instance, model = example("total_completion")
    told, found = (
        mipsched.explain(instance, model, time_limit=600),
        mipsched.decompose(instance, model, kind="benders", solve=True),
    )
    assert told.best == found.objective == found.bound == optimum(instance) and not told.disagreement
    assert told.lp == pytest.approx(found.lp) and all(
        each.bound <= told.best + 1e-6 for each in told.suggestions
    )


@pytest.mark.slow
def test_a_study_runs_the_variant_and_repeats_its_runs_when_that_changes(cli, tmp_path):
    for file in EXAMPLES.glob("campaigns*.py"):
        (tmp_path / file.name).write_text(file.read_text())
    (study := tmp_path / "study.toml").write_text(
        'variant = "campaigns.py"\ninstances = [{ generate = "loose", jobs = 4, seed = 8 }]\n'
        'methods = ["campaigns_model.py", "cp"]\n'
    )
    cli("study", "study.toml", "--out", "out")
    runs = mipsched.study.load(tmp_path / "out").runs
    assert (list(runs.outcome), runs.objective[0]) == (
        ["finished", "refused"],
        optimum(example("campaigns")[0]),
    )
    before = {task.key for task in read_plan(study).tasks}
    with (tmp_path / "campaigns.py").open("a") as file:
        file.write("# edited\n")
    assert not before & {task.key for task in read_plan(study).tasks}


def test_further_data_without_its_variant_is_noted():
    instance = mipsched.generate("loose", 3)
    vars(instance)["extra"] = {"before": [["J1", "J2"]]}
    assert any("without --variant" in note for note in mipsched.solve(instance, time_limit=5).notes)
