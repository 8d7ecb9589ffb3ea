"""The board in Chromium: how long the chart takes to draw, and a drag to be answered.

It can save screenshots.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import header, row
from tiny import parse_arguments

from mipsched.planner.writing.templates import plant_template
from mipsched.planner.writing.workbooks import write_workbook

sys.path.append(str(Path(__file__).parents[2]))
from tests.planner.board.driver import CHROMIUM, browser_page, drag, orders_of, press, running_board, settled

# Orders and lines.
SIZES = (12, 2), (400, 4), (2000, 12)
DRAGS = 9
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_TIME_ANSWERS = """() => {
  let released = 0;
  addEventListener("pointerup", () => { released = performance.now(); }, true);
  new MutationObserver(() => {
    const painted = () => { window.answer = (performance.now() - released) / 1000; };
    window.answer = null;
    if (!document.body.matches(".waiting")) requestAnimationFrame(() => setTimeout(painted));
  }).observe(document.body, { attributes: true });
}"""
"""From letting go of the mouse to the painted answer, by the page's own clock."""


def measure(folder: Path, orders: int, lines: int, shots: Path | None) -> None:
    write_workbook(folder / f"week-{orders}.xlsx", plant_template(orders, 1, lines))
    with browser_page() as page, running_board(folder, f"week-{orders}.xlsx") as (_, address):
        page.goto(address)
        page.locator("#seconds").select_option("10")
        press(page, "Plan")
        began = time.perf_counter()
        page.reload()
        page.wait_for_selector("#order-rows td")
        page.evaluate(_PAINTED)
        drawn, answers = time.perf_counter() - began, []
        page.evaluate(_TIME_ANSWERS)
        free = [order for order in orders_of(page).values() if not order["held"]]
        for order in sorted(free, key=lambda order: order["start"])[-DRAGS - orders // 2 :][:DRAGS]:
            page.locator("#find").fill(order["id"])
            drag(page, order["id"], seconds=2 * 3600)
            page.evaluate(_PAINTED)
            answers.append(page.evaluate("window.answer"))
        row(orders, lines, f"{drawn:.2f}", f"{median(answers):.2f}", f"{max(answers):.2f}")
        if shots:
            settled(page)
            page.screenshot(path=shots / f"board-{orders}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", type=Path, help="a folder for them")
    given = parse_arguments(parser)
    if CHROMIUM is None:
        print("This needs Chromium.")
        return
    header("Orders", "Lines", "Reload to drawn chart (s)", "Median drag (s)", "Slowest drag (s)")
    with tempfile.TemporaryDirectory() as folder:
        for orders, lines in SIZES[:1] if given.tiny else SIZES:
            measure(Path(folder), orders, lines, given.screenshots)


if __name__ == "__main__":
    main()
