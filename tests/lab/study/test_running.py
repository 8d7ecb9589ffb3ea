import errno
import json
import os
import signal
import sys

import psutil
import pytest

from mipsched import InputError, study
from mipsched.lab.study.store import Store
from tests.lab.study.helpers import column, gated_study, gone, start, waiting_run

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

FAULTS = {
    "raises": "raise KeyError('lost')",
    "aborts": "import os; os.abort()",
    "hangs": "import os, signal; os.kill(os.getpid(), signal.SIGSTOP)",
    "swells": "import time; kept = b'x' * 2**30; time.sleep(600)",
    "refuses": "import mipsched; raise mipsched.Refusal('too large')",
}


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("mipsched.lab.study.reporting.write_report", lambda results: None)


@pytest.mark.slow
def test_every_failure_is_an_outcome_and_only_changes_run_again(tmp_path, no_report):
    for name, body in FAULTS.items():
        (tmp_path / f"{name}.py").write_text(f"def build(instance):\n    {body}\n")
    (tmp_path / "s.toml").write_text("""
        instances = [{ generate = "thesis", jobs = 4 }]
        time_limit = 600
        memory_limit = 0.9
        methods = [{ name = "hangs.py", time_limit = 1 },
                   "raises.py", "aborts.py", "swells.py", "refuses.py", "base"]
        bounds = ["lp:base"]
    """)

    def ran():
        ended = []
        results = study.run(tmp_path / "s.toml", tmp_path / "out", workers=2, progress=ended.append)
        return results.runs, [each.task.contender.label for each in ended if each.task]

    runs, first = ran()
    assert list(runs.outcome) == [
        "overran",
        "crashed",
        "crashed",
        "out of memory",
        "refused",
        "finished",
        "finished",
    ]
    assert "raises.py: line 2: KeyError" in runs.message[1] and "SIGABRT" in runs.message[2]
    assert runs.status[5] == "optimal" and 0 <= runs.bound[6] <= runs.objective[5]
    assert len(first) == 7 and ran()[1] == []
    assert not [child for child in psutil.Process().children() if "warden" in " ".join(child.cmdline())]
    record = Store(tmp_path / "out").record(runs.key[5])
    assert len(record["result"]["schedule"]) == 4 and record["result"]["trace"] and record["instance_hash"]
    assert record["environment"]["versions"]["highspy"] and record["environment"]["hardware"]["cores"]

    (tmp_path / "raises.py").write_text("from mipsched_formulations.simplified import build")
    (tmp_path / "out" / "runs" / f"{runs.key[6]}.json").write_text('{"outc')
    runs, again = ran()
    assert sorted(again) == ["lp:base", "raises.py"] and runs.objective[1] == runs.objective[5]


@pytest.mark.slow
def test_a_full_disk_damages_no_finished_run(tmp_path, monkeypatch, no_report):
    gated_study(tmp_path)
    (tmp_path / "open").touch()

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as disk, pytest.raises(InputError, match="No space left"):
        fill = lambda progress: progress.done and disk.setattr(os, "fsync", full)  # noqa: E731
        study.run(tmp_path / "study.toml", tmp_path / "out", progress=fill)
    (kept,) = (tmp_path / "out" / "runs").iterdir()
    before = kept.read_bytes()
    assert list(study.run(tmp_path / "study.toml", tmp_path / "out").runs.status) == ["optimal"] * 3
    assert kept.read_bytes() == before


@pytest.mark.slow
def test_a_study_survives_every_kill(tmp_path, cli):
    gated_study(tmp_path)
    first = start(tmp_path)
    waiting_run(tmp_path)
    assert "another study is running" in cli("study", "study.toml", "--out", "out", status=2).stderr
    family = psutil.Process(first.pid).children(recursive=True)
    first.kill()
    first.communicate()
    assert len(family) >= 2 and gone(family)
    assert "2 to do" in cli("study", "study.toml", "--out", "out", "--dry-run").stdout

    second = start(tmp_path)
    waiting = waiting_run(tmp_path)
    second.send_signal(signal.SIGINT)
    assert "interrupted" in second.communicate()[0] and second.returncode == 130 and gone([waiting])
    assert column(tmp_path, "outcome") == ["finished", "interrupted"]

    third = start(tmp_path)
    waiting_run(tmp_path).kill()
    third.communicate()
    assert third.returncode == 0 and column(tmp_path, "outcome") == ["finished", "killed", "finished"]

    (tmp_path / "open").touch()
    assert "1 to do" in cli("study", "study.toml", "--out", "out").stderr
    assert column(tmp_path, "status") == ["optimal"] * 3 and column(tmp_path, "size") == ["3", "4", "5"]


@pytest.mark.slow
def test_a_run_dies_with_its_warden(tmp_path):
    gated_study(tmp_path)
    running = start(tmp_path)
    waiting = waiting_run(tmp_path)
    waiting.parent().kill()
    running.communicate()
    assert gone([waiting]) and column(tmp_path, "outcome") == ["finished", "killed", "finished"]


@pytest.mark.slow
def test_compilation_counts_toward_no_limit(tmp_path, no_report):
    (tmp_path / "slow.py").write_text(
        "import time\nfrom mipsched.core import clock\n"
        "from mipsched_formulations import base\ndef build(instance):\n"
        "    clock.begin_compilation(); time.sleep(8); clock.end_compilation()\n"
        "    return base.build(instance)"
    )
    (tmp_path / "s.toml").write_text(
        'instances = [{ generate = "thesis", jobs = 2 }]\nmethods = "slow.py"\ntime_limit = 2'
    )
    assert study.run(tmp_path / "s.toml", tmp_path / "out").runs.outcome[0] == "finished"


def test_oversubscription_is_announced(tmp_path, caplog, no_report):
    (tmp_path / "s.toml").write_text(
        'instances = [{ generate = "thesis", jobs = 1 }]\nmethods = "boctor"\nthreads = 1024'
    )
    study.run(tmp_path / "s.toml", tmp_path / "out")
    assert "oversubscribe" in caplog.text


def test_a_folder_of_another_version_is_left_alone(tmp_path):
    gated_study(tmp_path)
    (tmp_path / "study.json").write_text(json.dumps({"format": "mipsched-study/9"}))
    with pytest.raises(InputError, match="mipsched-study/9"):
        study.run(tmp_path / "study.toml", tmp_path)
    assert not (tmp_path / "runs").exists()
