"""The board in Chromium: how long the chart takes to draw, and a drag to be answered.

It can save screenshots.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import header, row
from tiny import parse_arguments

from mipsched.planner.writing.templates import plant_template, staged_template
from mipsched.planner.writing.workbooks import write_workbook

sys.path.append(str(Path(__file__).parents[2]))
from tests.planner.board.driver import (
    CHROMIUM,
    browser_page,
    drag,
    find,
    orders_of,
    press,
    running_board,
    state_of,
)

PLANTS = {
    "Paint shop, 12 lines": lambda: plant_template(2000, 1, 12),
    "Kitchen with routings, crews and tools, 13 lines": lambda: staged_template(667, 1, 6),
}
TINY = {"Paint shop, 2 lines": lambda: plant_template(12, 1, 2)}
DRAGS, TINY_DRAGS = 50, 2
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_TIME_ANSWERS = """() => {
  let released = 0;
  addEventListener("pointerup", () => { [released, window.answer] = [performance.now(), null]; }, true);
  new MutationObserver(() => {
    const painted = () => { window.answer = (performance.now() - released) / 1000; };
    if (!document.body.matches(".waiting")) requestAnimationFrame(() => setTimeout(painted));
  }).observe(document.body, { attributes: true });
}"""
"""From letting go of the mouse to the painted answer, by the page's own clock."""


def measure(folder: Path, name: str, drags: int, seconds: str, shots: Path | None) -> None:
    draw = random.Random(1)
    with browser_page() as page, running_board(folder, "week.xlsx") as (_, address):
        page.goto(address)
        page.locator("#seconds").select_option(seconds)
        # Now is set, so that no figure hangs on today's date.
        page.locator("#now").click()
        page.locator("dialog").get_by_label("Now", exact=True).fill("2027-01-04T06:00")
        press(page, "Set")
        press(page, "Plan")
        began = time.perf_counter()
        page.reload()
        page.wait_for_selector("#order-rows td")
        page.evaluate(_PAINTED)
        drawn, answers, orders = time.perf_counter() - began, [], orders_of(page)
        page.evaluate(_TIME_ANSWERS)
        free = sorted(name for name, order in orders.items() if not order["held"])
        while len(answers) < drags:
            find(page, order := free.pop(draw.randrange(len(free))))
            drag(page, order, seconds=draw.choice((-3, 2, 5)) * 3600)
            page.evaluate(_PAINTED)
            answers += filter(
                None, [page.evaluate("window.answer")]
            )  # a drop into the past may change nothing
        taken = len(state_of(page)["edits"])
        figures = (f"{each:.2f}" for each in (drawn, median(answers), max(answers)))
        row(
            name,
            len(orders),
            *figures,
            f"{taken} of {drags}",
            f"{os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else "",
        )
        if shots:
            page.screenshot(path=shots / f"board-{len(orders)}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", type=Path, help="a folder for them")
    given = parse_arguments(parser)
    if CHROMIUM is None:
        print("This needs Chromium.")
        return
    header(
        "Plant",
        "Operations",
        "Reload to drawn chart (s)",
        "Median drag (s)",
        "Slowest drag (s)",
        "Not refused",
        "Load",
    )
    for name, sheets in (TINY if given.tiny else PLANTS).items():
        with tempfile.TemporaryDirectory() as folder:
            write_workbook(Path(folder) / "week.xlsx", sheets())
            measure(
                Path(folder), name, *((TINY_DRAGS, "3") if given.tiny else (DRAGS, "10")), given.screenshots
            )


if __name__ == "__main__":
    main()
