"""Study folders made by hand, and ways to watch a study's processes."""

import csv
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace

import psutil

from mipsched import Job, Result, SingleMachine
from mipsched.core.result import Point
from mipsched.lab.study.cases import case_of
from mipsched.lab.study.classes import class_from_name
from mipsched.lab.study.plan import StudyPlan
from mipsched.lab.study.store import Store
from mipsched.lab.study.task import Contender, Task
from mipsched.study import load

GATED = """
import os, pathlib, time
from mipsched_formulations import simplified

def build(instance):
    folder = pathlib.Path({folder!r})
    if instance.size == 4:
        (folder / f"waiting-{{os.getpid()}}").touch()
        while not (folder / "open").exists():
            time.sleep(0.02)
    return simplified.build(instance)
"""


def run(instance, method, objective, bound=None, runtime=1.0, trace=None, seed=0, outcome="finished", **more):
    proven = objective is not None and objective == bound
    status = more.pop("status", "optimal" if proven else "unknown" if objective is None else "feasible")
    points = [
        Point(*point) for point in trace or ([(runtime, objective, bound)] if objective is not None else [])
    ]
    schedule = [] if objective is None else [{"job": "<b>j", "start": 0, "end": 5}]
    result = Result(status, objective, bound, runtime, schedule, trace=points, **more).to_json()
    record = {"outcome": outcome, "message": "", "result": result if outcome == "finished" else None}
    return instance, method, seed, record | {"wall_time": runtime}


def stored(folder, runs, sizes=None, known=None, methods=None):
    """Store runs, each with a limit of 10 s, and load them. `methods` gives a method's further fields."""
    one_job = SingleMachine([Job("<b>j", 5)])
    cases, contenders, tasks, store = {}, {}, [], Store(folder)
    for number, (instance, method, seed, record) in enumerate(runs):
        value, proven = (known or {}).get(instance, (None, False))
        about = {"size": (sizes or {}).get(instance, 1), "known": value, "proven": proven}
        about["instance_class"] = class_from_name(instance)
        case = cases.setdefault(instance, replace(case_of(instance, one_job), **about))
        fields = {"kind": "method", "identity": method} | (methods or {}).get(method, {})
        contender = Contender(label=method, name=method, options={}, time_limit=10, threads=1, **fields)
        tasks.append(Task(str(number), case, contenders.setdefault(method, contender), seed))
        if record:
            store.save(str(number), record)
    store.begin(StudyPlan("made up", list(cases.values()), list(contenders.values()), tasks, None))
    return load(folder)


def gated_study(folder):
    """Write a study of three runs. The second waits until `folder/open` exists."""
    (folder / "gated.py").write_text(GATED.format(folder=str(folder)))
    (folder / "study.toml").write_text(
        'instances = [{ generate = "thesis", jobs = [3, 4, 5] }]\nmethods = ["gated.py"]\ntime_limit = 600'
    )


def start(folder, *arguments):
    command = [sys.executable, "-m", "mipsched", "study", "study.toml", "--out", "out", *arguments]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def waiting_run(folder):
    mark = until(lambda: next(folder.glob("waiting-*"), None))
    mark.unlink()
    return psutil.Process(int(mark.name.removeprefix("waiting-")))


def gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return until(lambda: not any(map(alive, processes)))


def column(folder, name):
    with (folder / "out" / "runs.csv").open(newline="") as stream:
        return [row[name] for row in csv.DictReader(stream)]
