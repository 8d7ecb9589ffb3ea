"""A real Dask scheduler and workers, on loopback only."""

import json
import subprocess
import sys

import psutil
import pytest

from tests.lab.study.helpers import column, gated_study, gone, start, until, waiting_run

pytest.importorskip("distributed")

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")

# A scheduler seldom dies just as a run is sent. Then Dask logs a traceback and closes the client.
_LOST_WHILE_SENDING = """
import logging
from mipsched.cli import main
from mipsched.lab.study.cluster import ClusterPool

def survey(pool, client, threads, real=ClusterPool._survey):
    real(pool, client, threads)
    for name in "distributed.batched", "tornado.application", "asyncio":
        logging.getLogger(name).error("closed", exc_info=OSError("closed"))
    client.close()

ClusterPool._survey = survey
main()
"""


@pytest.fixture
def dask(tmp_path):
    started = []

    def launch(role, *arguments):
        (home := tmp_path / f"{role}-{len(started)}").mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *_LOOPBACK]
        started.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(tmp_path, dask):
    file = tmp_path / "scheduler.json"
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


@pytest.mark.slow
def test_a_lost_scheduler_is_one_message(tmp_path, scheduler):
    process, address = scheduler
    gated_study(tmp_path)
    running = start(tmp_path, "--scheduler", address)
    assert any("Waiting for Dask workers" in line for line in running.stderr)
    process.kill()
    errors = running.communicate(timeout=300)[1]
    assert running.returncode == 2 and "the cluster failed" in errors and "Traceback" not in errors


@pytest.mark.slow
def test_a_scheduler_lost_while_a_run_is_sent_is_one_message(tmp_path, scheduler):
    gated_study(tmp_path)
    command = [sys.executable, "-c", _LOST_WHILE_SENDING, "study", "study.toml", "--scheduler", scheduler[1]]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    after_the_wait = ended.stderr.partition("Waiting for Dask workers.\n")[2].splitlines()
    assert ended.returncode == 2 and len(after_the_wait) == 1, ended.stderr
    assert "the cluster failed" in after_the_wait[0]


@pytest.mark.slow
def test_a_study_outlives_a_killed_worker(tmp_path, dask, scheduler):
    _, address = scheduler
    worker = ("worker", address, "--nthreads", "1", "--no-nanny")
    doomed = dask(*worker)
    gated_study(tmp_path)
    running = start(tmp_path, "--scheduler", address)
    try:
        waiting_run(tmp_path)
        family = psutil.Process(doomed.pid).children(recursive=True)
        doomed.kill()
        assert len(family) >= 2 and gone(family)
        (tmp_path / "gated.py").unlink()  # the next worker shares no disk with the study
        (tmp_path / "open").touch()
        heir = dask(*worker)
        _, errors = running.communicate(timeout=300)
    finally:
        running.kill()
    assert running.returncode == 0, errors
    assert column(tmp_path, "status") == ["optimal"] * 3 and column(tmp_path, "size") == ["3", "4", "5"]
    assert gone(psutil.Process(heir.pid).children(recursive=True))


@pytest.mark.slow
def test_an_address_that_makes_no_sense_is_one_message(tmp_path, cli):
    gated_study(tmp_path)
    assert (
        "--scheduler" in cli("study", "study.toml", "--scheduler", "nonsense://127.0.0.1:1", status=2).stderr
    )
