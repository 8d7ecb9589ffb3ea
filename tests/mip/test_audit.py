import json
from pathlib import Path

import pytest

import mipsched
from mipsched.mip import plugins

FAULTY = Path(__file__).parent / "faulty"


@pytest.mark.parametrize("name", plugins.installed_names("single-machine"))
def test_our_formulations_pass(name):
    audit = mipsched.audit(name, instances=25, time_limit=600)
    assert (audit.finding, audit.instances) == (None, 25)


@pytest.mark.parametrize(
    ("file", "kind", "named", "jobs"),
    [
        ("printed_cut", "cuts off a schedule", "the cut", 2),
        ("small_big_m", "cuts off a schedule", "no_overlap", 2),
        ("thesis_horizon", "cuts off a schedule", "within_horizon", 1),
        ("distant_setups", "cuts off a schedule", "apart", 3),
        ("instant_cycles", "admits an illegal schedule", "follows[0,1], follows[1,0]", 2),
        ("free_earliness", "prices a schedule wrongly", "the model charges 0", 2),
    ],
)
def test_a_fault_is_found_named_and_shrunk(file, kind, named, jobs):
    finding = mipsched.audit(FAULTY / f"{file}.py", time_limit=600).finding
    assert finding.kind == kind
    assert named in finding.explanation
    assert finding.instance.size <= jobs


def test_the_command_saves_the_instance_and_exits_1(cli, tmp_path):
    done = cli("audit", FAULTY / "thesis_horizon.py", "--time-limit", 600, "--json", status=1)
    fault = json.loads(done.stdout)["fault"]
    assert fault["constraints"] == ["within_horizon[0]"]
    assert mipsched.read(tmp_path / fault["instance"]).size == 1
