import json
import textwrap
from pathlib import Path

import pytest

import mipsched
from mipsched.lab.audit import fault_search
from mipsched.mip import plugins
from tests.lab.audit.mutants import BROKEN, CORRECT, DOMINANCE, mutant

FAULTY = Path(__file__).parent / "faulty"
PATIENT = {"time_limit": 3600}


@pytest.mark.slow
@pytest.mark.parametrize("name", plugins.installed_names("single-machine"))
def test_our_formulations_pass(name):
    audit = mipsched.audit(name, instances=10, jobs=7, **PATIENT)
    assert audit.finding is None and not audit.timed_out
    assert audit.instances + audit.coverage.get("too_large", 0) == 10 and audit.instances >= 6


@pytest.mark.parametrize(
    ("file", "kind", "named", "jobs"),
    [
        pytest.param("printed_cut", "cuts off a schedule", "the cut", 3, marks=pytest.mark.slow),
        ("small_big_m", "cuts off a schedule", "no_overlap", 2),
        ("thesis_horizon", "cuts off a schedule", "within_horizon", 1),
        ("distant_setups", "cuts off a schedule", "apart", 3),
        ("instant_cycles", "admits an illegal schedule", "follows[0,1], follows[1,0]", 2),
        ("free_earliness", "prices a schedule wrongly", "the model charges", 2),
    ],
)
def test_a_fault_is_found_named_and_shrunk(file, kind, named, jobs):
    finding = mipsched.audit(FAULTY / f"{file}.py", jobs=4, **PATIENT).finding
    assert finding.kind == kind
    assert named in finding.explanation
    assert finding.instance.size <= jobs


@pytest.mark.slow
@pytest.mark.parametrize("name", BROKEN)
def test_no_broken_formulation_is_missed(name, monkeypatch):
    if "subtours" in name or "unwritable" in name or "lazy" in name:  # these take long to shrink
        monkeypatch.setattr(fault_search, "PARAMS", fault_search.AuditParams(shrinking_share=0))
    assert BROKEN[name] in mipsched.audit(mutant(name), **PATIENT).finding.explanation


@pytest.mark.slow
@pytest.mark.parametrize("name", CORRECT)
def test_no_false_alarm(name):
    assert mipsched.audit(mutant(name), instances=15, jobs=7, **PATIENT).finding is None


@pytest.mark.parametrize(
    ("name", "hook"), [("reversed start", "warm_start"), ("reversed reading", "read_schedule")]
)
def test_a_wrong_hook_is_named_and_no_row(name, hook):
    finding = mipsched.audit(mutant(name), jobs=4, **PATIENT).finding
    assert (finding.kind, finding.hook, finding.constraints) == ("has a wrong hook", hook, ())


def test_a_counterexample_has_round_numbers_and_real_jobs():
    instance = mipsched.audit(mutant("big M of 1000"), jobs=4, **PATIENT).finding.instance
    numbers = [
        *instance.setup_time.ravel(),
        *(n for job in instance.jobs for n in list(vars(job).values())[1:]),
    ]
    assert instance.size == 2 and all(job.processing_time for job in instance.jobs)
    assert all(len(str(abs(number)).rstrip("0")) <= 1 for number in numbers)


@pytest.mark.slow
def test_optimum_only_allows_a_dominance_rule_and_no_more():
    rule, too_eager = (mutant(name) for name in DOMINANCE)
    assert mipsched.audit(rule, jobs=4, **PATIENT).finding.kind == "cuts off a schedule"
    audit = mipsched.audit(rule, instances=25, jobs=4, optimum_only=True, **PATIENT)
    assert audit.finding is None and audit.coverage["optimum_only"] == 25
    assert (
        "no solution as cheap"
        in mipsched.audit(too_eager, jobs=4, optimum_only=True, **PATIENT).finding.explanation
    )


@pytest.mark.slow
def test_the_command_saves_the_instance_and_exits_1(cli, tmp_path):
    done = cli("audit", FAULTY / "thesis_horizon.py", "--jobs", 4, "--time-limit", 600, "--json", status=1)
    fault = json.loads(done.stdout)["fault"]
    assert fault["constraints"] == ["within_horizon[0]"]
    assert mipsched.read(tmp_path / fault["instance"]).size == 1


@pytest.mark.slow
def test_what_solve_saves_is_what_audit_takes(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        textwrap.dedent("""\
        from . import simplified

        def build(instance):
            model = simplified.build(instance)
            if instance.size > 2:
                model.follows[-1, 0].fix(1)
            return model
        """)
    )
    jobs = [mipsched.Job(name, 5, due=due) for name, due in zip("abcde", (99, 5, 10, 15, 20), strict=True)]
    mipsched.write(mipsched.SingleMachine(jobs), tmp_path / "week.json")
    solved = cli("solve", "week.json", "--method", "mine.py", "--time-limit", 600)
    assert "optimal" not in solved.stdout and "The model is at fault" in solved.stderr
    assert "costs 0" in cli("check", "mine-counterexample.json", "mine-counterexample-schedule.json").stdout
    saved = (tmp_path / "mine-counterexample.json").read_bytes()
    audited = cli("audit", "mine.py", "--instance", "mine-counterexample.json", "--time-limit", 600, status=1)
    assert "follows[-1,0] is fixed at 1" in audited.stdout
    assert (tmp_path / "mine-counterexample.json").read_bytes() == saved
    assert mipsched.read(tmp_path / "mine-counterexample-shrunk.json").size == 3


@pytest.mark.slow
def test_an_audit_that_runs_out_of_time_says_so_first(cli):
    printed = cli("audit", "simplified", "--instances", 10**6, "--jobs", 3, "--time-limit", 8).stdout
    assert printed.startswith("Time ran out after") and "of 1000000 instances" in printed
    assert "jobs            up to 3" in printed
