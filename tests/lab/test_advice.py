"""That the lab blames what is at fault, and measures against what matters."""

import json

import pyomo.environ as pyo
import pytest

import mipsched
from mipsched import InputError, Job, Refusal, SingleMachine
from mipsched.lab.study.reporting.verdict import verdict
from mipsched.single_machine import START, domains
from mipsched_formulations import simplified
from mipsched_formulations.lines import aaa
from tests.single_machine.reference import optimum

OVERDUE = SingleMachine(
    [Job(k, 2 + k, due=-1000) for k in range(4)],
    setup_costs=[[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]],
)


def explained(build, instance=OVERDUE):
    return mipsched.explain(
        instance, build, best=mipsched.solve(instance, "aaa", time_limit=600), time_limit=600
    )


def test_a_wrong_objective_is_named_and_no_row():
    def build(instance):
        model = simplified.build(instance)
        model.cost.set_value(model.cost.expr + 7 * model.follows[START, 0])
        return model

    finding = mipsched.audit(build, instances=OVERDUE, time_limit=600).finding
    assert finding.constraints == ("cost",) and "7 for follows[-1,0]" in finding.explanation


def test_a_wrong_rule_against_symmetry_is_named_though_only_the_optimum_must_stay():
    def build(instance):
        model = simplified.build(instance)
        model.symmetry = pyo.ConstraintList()
        if instance.size > 1:
            model.symmetry.add(model.completion[0] <= model.completion[1])
        return model

    twins = SingleMachine([Job(k, 2) for k in range(2)], [[0, 5], [0, 0]])
    assert mipsched.audit(build, instances=twins, optimum_only=True, time_limit=600).finding.constraints == (
        "symmetry[1]",
    )


@pytest.mark.slow
def test_lines_that_are_nearly_alike_are_drawn():
    class Formulation:
        PROBLEM = "lines"

        def build(self, plant):
            model = aaa.build(plant)
            if len(plant.lines) > 1 and plant.size > 1 and (plant.length == plant.length[0]).all():
                first, second = (sum(model.on[m, j] for m, j in model.tasks if m == line) for line in (0, 1))
                model.symmetry = pyo.Constraint(expr=model.start[0] * 0 + first - second >= 0)
            return model

    assert (
        "symmetry"
        in mipsched.audit(Formulation(), jobs=4, optimum_only=True, time_limit=3600).finding.constraints
    )


@pytest.mark.slow
def test_a_formulation_that_reads_domains_is_audited_after_reduce_too():
    def build(instance):
        model, arcs = simplified.build(instance), domains(instance).arcs
        model.closed = pyo.Constraint(
            [(i, j) for i, j in model.job_pairs if not arcs[j, i]], rule=lambda m, i, j: m.follows[i, j] == 0
        )
        return model

    instance = mipsched.generate("loose", 4, seed=1)
    assert (
        mipsched.audit(build, instances=instance, options={"reduce": False}, time_limit=600).finding is None
    )
    assert (
        mipsched.audit("simplified", instances=instance, options={"reduce": True}, time_limit=600).finding
        is None
    )
    assert "closed" in mipsched.audit(build, instances=instance, time_limit=600).finding.constraints[0]


@pytest.mark.slow
def test_the_instance_on_which_a_hook_raises_is_saved_and_an_audit_cut_short_can_fail(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from .simplified import build\ndef cuts(model, instance):\n    assert instance.size < 3\n"
    )
    assert (
        "saved as mine-counterexample.json" in cli("audit", "mine.py", "--time-limit", 600, status=2).stderr
    )
    assert len(json.loads((tmp_path / "mine-counterexample.json").read_text())["jobs"]) >= 3
    cli("audit", "aaa", "--complete", "--instances", 10**6, "--jobs", 2, "--time-limit", 5, status=3)


@pytest.mark.slow
def test_a_bound_is_measured_against_what_sequencing_can_change_and_each_suggestion_is_valid():
    told, alone = explained("simplified"), sum(1002 + k for k in range(4))
    assert told.unavoidable == alone and told.lp > 0.99 * told.best and "weak" in told.why[0]
    assert told.to_json()["closed"] == pytest.approx((told.lp - alone) / (optimum(OVERDUE) - alone))
    assert {each.kind for each in told.suggestions} == {"big M", "cuts", "decomposition"}
    assert all(told.lp <= each.bound <= told.best + 1e-6 for each in told.suggestions)
    assert sum(sentence.startswith("Try ") for sentence in told.why) == len(told.suggestions) - 1
    assert told.why[-1] == "Tried for next to no gain: a smaller big M."
    loose = mipsched.explain(mipsched.generate("thesis", 5, seed=1), "simplified", options={"big_m": 1e6})
    (smaller,) = (each.bound for each in loose.suggestions if each.kind == "big M")
    assert loose.lp + 1 < smaller <= loose.best + 1e-3


def test_rows_in_indexed_blocks_are_one_family_and_another_objective_is_not_compared():
    def build(instance):
        model = simplified.build(instance)
        model.job = pyo.Block(model.jobs)
        for j, block in model.job.items():
            block.last = pyo.Var()
            block.cap = pyo.Constraint(expr=block.last >= model.completion[j])
        model.cost.set_value(sum(block.last for block in model.job.values()))
        return model

    told = explained(build)
    assert [(each.name, each.rows) for each in told.constraints if "cap" in each.name] == [("job[*].cap", 4)]
    assert "--variant" in told.notes[0] and "another objective" in told.why[0] and not told.suggestions
    # Pyomo has turned the row round, and its dual's sign with it.
    assert told.duals.loc["job[0].cap", ["sense", "dual"]].tolist() == ["<=", pytest.approx(-1)]


def test_the_single_big_m_gives_the_same_optimum_from_a_weaker_lp():
    instance = OVERDUE
    own, single, huge = (
        mipsched.solve(instance, "mtz-am", options={"big_m": m}, time_limit=600)
        for m in ("arc", "single", "1e5")
    )
    assert own.objective == single.bound == huge.bound == optimum(instance)
    assert own.stats["lp_bound"] >= single.stats["lp_bound"] > huge.stats["lp_bound"]
    with pytest.raises(Refusal, match="could cut off schedules"):
        mipsched.solve(instance, "simplified", options={"big_m": 10})
    with pytest.raises(InputError, match="big_m"):
        mipsched.solve(instance, "simplified", options={"big_m": "one"})


@pytest.mark.slow
def test_a_study_measures_bounds_against_the_optimum_and_says_when_reduce_did_the_work(tmp_path):
    (tmp_path / "study.toml").write_text(
        'instances = [{ generate = "loose", jobs = 6, seed = 2 }]\nbounds = ["lp:simplified"]\n'
        'methods = [{ name = "boctor", options = { iterations = 1 } }]\n'
    )
    runs = mipsched.study.run(tmp_path / "study.toml", tmp_path / "out").runs
    instance = mipsched.generate("loose", 6, seed=2)
    assert (
        set(runs.best) == {optimum(instance)} and runs.best_proven.all() and runs.objective[0] > runs.best[0]
    )
    reduced = mipsched.compare(instance, ("simplified", {"reduce": True}))
    assert any("reduce left little but one schedule" in sentence for sentence in verdict(reduced))
