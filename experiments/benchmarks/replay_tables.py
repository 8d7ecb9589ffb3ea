"""The cases of `replay.py` that begin with a planner's tables: reading, the plan, and planning again.

A line holds the digests of the instance and of the plan's rows, and the number of warnings. The plan is that
of a seeded search, so only public names are needed and the same file runs in an earlier release.
"""

import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import mipsched

MONDAY = "2027-01-04 06:00"
WOODS = (
    "Order,Wood,Width,Duration (h),Due,Line,Status\n"
    "K,Oak,80,2,2027-01-04 09:00,North,\nL,Ash,120,3,2027-01-04,,\nM,Oak,120,1.5,2027-01-05 10:00,South,\n"
    "N,Ash,80,4,2027-01-05,,\nP,Oak,80,5,,,\n"
)
FURTHER = {
    "setups": "Attribute,From,To,Time,Cost\nWood,Oak,Ash,20,5\nWood,Ash,Oak,40,7.5\nWidth,*,*,15,1\n",
    "lines": "Line,Available from,Current family\nNorth,2027-01-04 07:00,Ash\nSouth,,Oak / 80\n",
    "shifts": "Line,Days,From,To\n,Mon-Fri,06:00,14:00\nSouth,Sun,22:00,06:00\n"
    "North,2027-01-09,08:00,12:00\n",
    "downtime": "Line,From,To\nNorth,2027-01-04 11:00,2027-01-04 12:30\n",
}
TEXTS = {
    "numbers": ("id,p,r,d,w\n1,4,0,9,2\n2,3,2,5,1.5\n3,6,0,8,3\n", {}),
    "hours": ("Order;Duration (h);Due (h)\nA;1,5;4\nB;0,25;2\nC;2;3\n", {}),
    "rates": ("Order,Quantity,Rate (per hour),Setup (min)\nA,900,400,5\nB,1000,700,\n", {"start": MONDAY}),
    "clock-change": (
        "Order,Duration,Due\nA,220,2027-10-31 03:00\nB,30,2027-10-31 05:00\n",
        {"start": "2027-10-30 23:30", "timezone": "Europe/Berlin"},
    ),
}

Planned = Callable[[object], mipsched.Result]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def books(folder: Path, tiny: bool) -> Iterator[tuple[str, Path, dict]]:
    """Yield a label, a file of orders, and the settings that it is read with."""
    for label, (text, settings) in list(TEXTS.items())[: 1 if tiny else None]:
        (path := folder / f"{label}.csv").write_text(text)
        yield label, path, settings
    if tiny:
        return
    for name, text in FURTHER.items():
        (folder / f"{name}.csv").write_text(text)
    further = {name: folder / f"{name}.csv" for name in FURTHER}
    for label, text in {"woods": WOODS, "woods-started": WOODS.replace("North,", "North,started")}.items():
        (path := folder / f"{label}.csv").write_text(text)
        yield label, path, {"start": MONDAY, **further}
    for label, flags in {"template": [], "template-3": ["--set", "lines=3"]}.items():
        command = [sys.executable, "-m", "mipsched", "generate", "template", *flags, "--out", f"{label}.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        yield label, folder / f"{label}.xlsx", {}


def replays(planned: Planned, tiny: bool) -> Iterator[str]:
    """Yield a line for each book, and for two later plans of each that has a calendar."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, path, settings in books(folder, tiny):
            dated = label.startswith(("woods", "template"))
            for now, freeze in [
                (None, None),
                *[("2027-01-04 09:10", "2h"), ("2027-01-04 13:00", None)] * dated,
            ]:
                again = {"previous": folder / "plan.xlsx", "now": now, "freeze": freeze} if now else {}
                instance = mipsched.read(path, **settings, **again)
                result = planned(instance)
                mipsched.write(instance, folder / "instance.json")
                mipsched.save(instance, result, folder / "plan.xlsx")
                parts = (folder / "instance.json").read_text(), mipsched.plan_frame(instance, result).to_csv()
                digests = " ".join(map(digest, parts))
                yield f"tables {label} {now or 'first'} {result.objective} {digests} {len(instance.warnings)}"
