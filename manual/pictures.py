"""Draws the manual's pictures: all, or those of the functions that are named. The board's need Chromium."""

import subprocess
import sys
import tempfile
from contextlib import chdir
from datetime import datetime
from pathlib import Path

import matplotlib.pyplot as plt
import openpyxl
from matplotlib.axes import Axes

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
COLORS = {"A": "#a6cee3", "B": "#fdbf6f"}
LENGTHS = {"A1": 2, "A2": 3, "A3": 2, "B1": 3, "B2": 2, "setup": 2}
ROWS = (
    ("A schedule", "Each job runs once.", "A1 A2 setup B1 B2 setup A3"),
    (
        "A path of jobs",
        "It may repeat and skip jobs, so it can stay in one family and pay no setup.",
        "A1 A2 A3 A1 A2 A3 A1",
    ),
    (
        "A path of batches",
        "A job counts once in a batch, so a repeat takes another batch.",
        "A1 A2 setup B1 B2 setup A1",
    ),
)


def draw_row(axes: Axes, height: float, title: str, remark: str, jobs: list[str]) -> None:
    axes.text(-0.3, height, title, ha="right", va="center", weight="bold")
    axes.text(0, height + 0.3, remark, color="#333")
    time = 0
    for k, job in enumerate(jobs):
        again = job in jobs[:k] and job != "setup"
        color = COLORS.get(job[0], "#ddd")
        axes.barh(height, LENGTHS[job], 0.44, time, color=color, edgecolor="white", linewidth=2)
        style = {"color": "#b00020", "weight": "bold"} if again else {}
        axes.text(time + LENGTHS[job] / 2, height, job + " again" * again, ha="center", va="center", **style)
        time += LENGTHS[job]


def paths_and_batches() -> None:
    figure, axes = plt.subplots(figsize=(9, 3.5), layout="constrained")
    for number, (title, remark, jobs) in enumerate(ROWS):
        draw_row(axes, -number, title, remark, jobs.split())
    for start, end, family in ((0, 5, "A"), (7, 12, "B"), (14, 16, "A")):
        axes.plot([start + 0.1, start + 0.1, end - 0.1, end - 0.1], [-2.26, -2.32, -2.32, -2.26], "k", lw=0.8)
        axes.text((start + end) / 2, -2.38, f"batch of {family}", ha="center", va="top", size=9)
    axes.annotate("time", (16.6, -2.75), (0, -2.75), va="center", arrowprops={"arrowstyle": "->"})
    axes.set(xlim=(-0.1, 16.7), ylim=(-2.9, 0.55))
    axes.axis("off")
    figure.savefig(DOCS / "paths-and-batches.png", dpi=110)


def mipsched(words: str, *more: object) -> None:
    subprocess.run([sys.executable, "-m", "mipsched", *words.split(), *map(str, more)], check=True)


def bounds() -> None:
    mipsched("generate loose --jobs 20 --seed 1 --out twenty.json")
    names = "lp:simplified", "lp:dl-mtz", "lp:positional", "lp:tight", "assignment", "lagrangian"
    mipsched(f"bounds twenty.json --bound {' --bound '.join(names)} --plot", DOCS / "bounds.png")


def plans() -> None:
    mipsched("generate template --set lines=3 --out week.xlsx")
    mipsched("solve week.xlsx --out plan.xlsx --plot", DOCS / "plan.png")
    book = openpyxl.load_workbook("week.xlsx")
    book["Downtime"].append(["L2", datetime(2027, 1, 4, 12), datetime(2027, 1, 4, 22), "Breakdown"])
    book.save("week.xlsx")
    again = "solve week.xlsx --previous plan.xlsx --freeze 1h --time-limit 20 --now"
    mipsched(again, "2027-01-04 12:00", "--plot", DOCS / "plan-again.png")


def board() -> None:
    sys.path.append(str(ROOT))
    from tests.planner.board.driver import browser_page, find, press, running_board

    mipsched("generate template --set lines=3 --out week.xlsx")
    with browser_page() as page, running_board(Path.cwd(), "week.xlsx") as (_, address):
        page.goto(address)
        page.locator("#now").click()
        page.locator("dialog").get_by_label("Now", exact=True).fill("2027-01-04T06:00")
        press(page, "Set")
        press(page, "Plan")
        find(page, "0014")
        page.screenshot(path=DOCS / "tutorial-board.png")


if __name__ == "__main__":
    for draw in (paths_and_batches, bounds, plans, board):
        if draw.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
                draw()
