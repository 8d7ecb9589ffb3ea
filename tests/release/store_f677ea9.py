"""Writes `stored-f677ea9/`. It was run once, on that release.

python tests/release/store_f677ea9.py FOLDER
"""

import io
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from board_client import Client
from surface import surface

STUDY = """\
instances = ["plant.json", { generate = "plant", jobs = 4, options = { lines = 2 } }]
time_limit = 60
bounds = ["lp:time-indexed"]
methods = ["cp", { name = "local-search", time_limit = 1 }, { name = "cp", label = "again", threads = 2 }]
"""
AGAIN = "--previous plan.xlsx --now 2027-01-04T09:00 --freeze 2h"
COMMANDS = f"""\
generate plant --jobs 5 --set lines=2 --seed 1 --out plant.json
generate loose --jobs 4 --seed 1 --out machine.json
generate template --jobs 8 --set lines=2 --out week.xlsx
solve plant.json --method cp --out plant-result.json
solve week.xlsx --time-limit 10 --out week-result.json --out plan.xlsx --out plan.csv
solve week.xlsx {AGAIN} --time-limit 10 --out replan-result.json --out replan.xlsx
study study.toml --out study"""
HOUR = 3600


def board(folder):
    """A board with every kind of edit, and a what-if that awaits its verdict."""
    client = Client(folder / "board")
    client.post("open", data={"files": (io.BytesIO((folder / "week.xlsx").read_bytes()), "week.xlsx")})
    client.post("choose", json={"choices": {"ignore": ["Customer"]}})
    plan = client.post("solve", json={"seconds": 5})["plan"]
    first = min(order["start"] for order in plan["orders"])
    last = max((order for order in plan["orders"] if not order["held"]), key=lambda order: order["end"])
    line = plan["lines"][last["line"]]["name"]
    client.post("move", json={"order": last["id"], "line": line, "start": last["start"] + 2 * HOUR})
    rush = {"Order": "Rush", "Family": last["family"], "Quantity": "300", "Due": "2027-01-05"}
    for edit in (
        {"downtime": {"line": plan["lines"][1]["name"], "start": first + 4 * HOUR, "end": first + 5 * HOUR}},
        {"shift": {"start": first + 17 * HOUR, "end": first + 20 * HOUR}},
        {"order": rush},
    ):
        client.post("what_if", json={"seconds": 5, **edit})
        client.post("decide", json={"keep": True})
    client.post("replan", json={"seconds": 5, "now": first + HOUR, "freeze": HOUR})
    client.post("what_if", json={"seconds": 5, "order": rush | {"Order": "Maybe"}})
    client.store.close()
    (client.store.folder / "lock").unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        history = Client(shutil.copytree(folder / "board", Path(scratch) / "board")).history()
    (folder / "board-history.json").write_text(json.dumps(history) + "\n")
    return client.app


def routes(app):
    """Return [method, path] for each request, with the alternatives of a route spelt out."""
    found = []
    for rule in app.url_map.iter_rules():
        head, _, tail = rule.rule.partition("<any(")
        paths = [head + name for name in tail.partition(")")[0].split(", ")] if tail else [head]
        method = "POST" if "POST" in rule.methods else "GET"
        found += [[method, path.replace("<path:filename>", "app.js")] for path in paths]
    return found


def main(folder):
    folder.mkdir()
    command = [sys.executable, "-m", "mipsched"]
    (folder / "study.toml").write_text(STUDY)
    for line in COMMANDS.splitlines():
        subprocess.run([*command, *line.split()], cwd=folder, check=True)
    with (folder / "explanation.json").open("w") as out:
        line = "explain machine.json --method simplified --json"
        subprocess.run([*command, *line.split()], cwd=folder, check=True, stdout=out)
    listed = surface() | {"routes": routes(board(folder))}
    (folder / "surface.json").write_text(json.dumps(listed).replace("]], ", "]],\n") + "\n")
    for derived in ("tables", "figures"):
        shutil.rmtree(folder / "study" / derived, ignore_errors=True)
    for derived in ("report.html", ".lock"):
        (folder / "study" / derived).unlink(missing_ok=True)
    for run in (folder / "study" / "runs").iterdir():
        record = json.loads(run.read_text())
        record["environment"]["host"] = "host"
        run.write_text(json.dumps(record, separators=(",", ":")))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
