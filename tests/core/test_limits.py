"""That work ends with its budget. How quickly is for experiments/benchmarks/workbench.py to measure."""

import json
import signal
import subprocess
import sys
import threading
import time

import pytest

import mipsched
from mipsched.core import supervisor
from mipsched.core.budget import Budget
from mipsched.core.errors import Interrupted
from mipsched.core.supervisor import cut_short_by, read_within, supervise
from mipsched.lines import Line, Order, Plant
from mipsched.solving import solve_within

ENDLESS = """\
def build(instance):
    print("building", flush=True)
    while True:
        try:
            sum(range(1000))
        except Exception:
            pass
"""


def test_a_part_ends_with_the_whole_but_not_the_whole_with_a_part():
    whole = Budget()
    first, second = whole.part(), whole.part()
    first.stop()
    assert (first.expired, second.expired, whole.expired) == (True, False, False)
    whole.interrupt(signal.SIGINT)
    assert (second.expired, second.signal, second.flag[0]) == (True, signal.SIGINT, 1)


def test_work_that_never_polls_is_left_behind():
    release, finished = threading.Event(), []
    supervise(lambda: (release.wait(), finished.append(True)), Budget(0.01))
    assert not finished
    release.set()


def test_a_model_that_is_never_built_leaves_the_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "endless.py").write_text(ENDLESS)
    instance = mipsched.generate("thesis", 5)
    ids = [job.id for job in instance.jobs]
    result = mipsched.solve(instance, "endless.py", time_limit=1, warm_start=ids)
    assert (result.status, [row["job"] for row in result.schedule]) == ("feasible", ids)
    assert mipsched.solve(instance, "endless.py", time_limit=0.3).status == "unknown"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_build_prints_and_saves_the_start(number, tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    mipsched.write(mipsched.generate("thesis", 30), tmp_path / "a.json")
    flags = (
        "--method endless.py --warm-start boctor --warm-start-time 0.1 --time-limit 600 --json --out out.json"
    )
    command = [sys.executable, "-m", "mipsched", "solve", "a.json", *flags.split()]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        assert "building\n" in process.stderr
        process.send_signal(number)
        printed = json.loads(process.stdout.read())
    assert process.returncode == 128 + number
    assert printed["objective"] == printed["warm_start"]["objective"]
    assert mipsched.read_result(tmp_path / "out.json").schedule == printed["schedule"]


def test_the_limit_lets_an_import_finish(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "slow_library.py").write_text("import time\nfor _ in range(40):\n    time.sleep(0.01)\n")
    budget = Budget(0)

    def work():
        with cut_short_by(budget):
            __import__("slow_library")

    supervise(work, Budget())
    assert "slow_library" in sys.modules


def test_a_misspelled_warm_start_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr("mipsched.solving.watch", lambda *_: pytest.fail("the run began"))
    with pytest.raises(mipsched.InputError, match="Did you mean 'boctor'"):
        mipsched.solve(mipsched.generate("thesis", 3), warm_start="bocter")


@pytest.mark.parametrize("number", [None, signal.SIGTERM])
def test_a_reading_that_never_ends_is_given_up(number, monkeypatch):
    monkeypatch.setattr(supervisor, "GRACE_SECONDS", 0.1)
    release, budget = threading.Event(), Budget(600 if number else 0.01)

    def read():
        if number:
            budget.interrupt(number)
        while not release.is_set():
            sum(range(1000))

    with pytest.raises(Interrupted if number else mipsched.Refusal, match=r"week.json: .* being read"):
        read_within(budget, read, "week.json")
    release.set()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
@pytest.mark.parametrize(
    "command", ["solve a.json", "bounds a.json", "explain a.json --method aaa", "audit aaa --instance a.json"]
)
def test_commands_take_a_signal_while_they_read(command, tmp_path):
    program = (
        "import os, signal, threading, mipsched.files.instances as files, mipsched.cli as cli\n"
        "files.read = lambda *_, **__: (os.kill(os.getpid(), signal.SIGTERM), threading.Event().wait())\n"
        "cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *command.split()], cwd=tmp_path, capture_output=True, timeout=300
    )
    assert done.returncode == 143 and b"a.json: interrupted while" in done.stderr


def test_the_grace_of_starved_work_counts_in_processor_time(monkeypatch):
    monkeypatch.setattr(supervisor, "GRACE_SECONDS", 0.5)
    monkeypatch.setattr(supervisor, "_SIGN_OF_LIFE_SECONDS", 0)

    def read():
        for _ in range(16):
            time.sleep(0.05)
        return "the instance"

    assert read_within(Budget(0), read, "week.json") == "the instance"


def used_up():
    budget = Budget(5)
    budget.stop()
    return budget


@pytest.mark.parametrize("kind", ["loose", "plant", "looms", pytest.param("shop", marks=pytest.mark.slow)])
def test_a_limit_used_up_before_the_search_still_gives_a_first_plan(kind):
    instance = mipsched.generate(kind, 3)
    result = solve_within(used_up(), instance, "auto")
    assert mipsched.check(instance, result) == result.objective and "used up" in result.notes[0]


@pytest.mark.slow
def test_it_does_so_where_no_dispatching_rule_keeps_the_deadlines(monkeypatch):
    monkeypatch.setattr("mipsched.solving._SECONDS_OWED", 600)
    orders = [Order("late", 2, release=4, deadline=6), Order("long", 4, deadline=7), Order("free", 1)]
    budget = used_up()
    budget.seconds = 600
    assert solve_within(budget, Plant([Line("L")], orders), "auto").schedule
