"""Starts a board, and works its page in Chromium."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 768}
PATIENCE_MS = 300_000
"""The first search compiles."""

_FLAGS = "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"
_PLACE = """async ([id, seconds, rows]) => {
  const { chart } = await import("/page/chart/chart.js"), { orders } = await import("/page/plan/orders.js");
  const bar = orders.byId.get(id), [x, y, , height] = chart.frameOf(bar);
  const box = chart.canvas.getBoundingClientRect();
  const from = chart.rowOf(bar.line), to = chart.rows[chart.rows.indexOf(from) + rows];
  const grip = Math.min(chart.scale.x(bar.start + 300) - x, 4), down = y + height / 2 + to.top - from.top;
  return [box.left + chart.scale.x(bar.start + seconds) + grip, box.top + down - chart.scrolled];
}"""


@contextmanager
def running_board(folder, *arguments):
    """Yield the process and its address."""
    command = [sys.executable, "-m", "mipsched", "board", "--no-browser", *map(str, arguments)]
    environment = {**os.environ, "MIPSCHED_BOARD": str(folder / "board")}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@contextmanager
def browser_page():
    """Yield a page on a laptop's screen. An error in its scripts fails the caller."""
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser, errors = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS), []
        page = browser.new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: [errors.append(error), print(error.stack, file=sys.stderr)])
        yield page
        browser.close()
    assert errors == []


def state_of(page):
    return page.evaluate("fetch('/api/state').then((response) => response.json())")


def orders_of(page):
    return {order["id"]: order for order in state_of(page)["plan"]["orders"]}


def settled(page):
    """Wait until the last step is answered, and any search is over."""
    page.wait_for_selector("body:not(.waiting):has(#progress[hidden])")


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()
    settled(page)


def upload(page, files):
    """`files` are texts or bytes by their names."""
    contents = {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}
    page.locator("#files").set_input_files(
        [
            {"name": name, "mimeType": "application/octet-stream", "buffer": each}
            for name, each in contents.items()
        ]
    )
    settled(page)


def place_of(page, order, seconds=0, rows=0):
    """Return the pixel just after an order's start, or so much later and lower."""
    return page.evaluate(_PLACE, [order, seconds, rows])


def find(page, order):
    """Choose an order, and bring it into sight."""
    page.locator("#find").fill(order)
    page.locator("#find").fill("")
    expect(page.locator("#details h2")).to_have_text(order)


def drag(page, order, seconds=0, rows=0):
    """Take an order just after its start, and drop it so much later and lower."""
    page.mouse.move(*place_of(page, order))
    page.mouse.down()
    page.mouse.move(*place_of(page, order, seconds, rows), steps=3)
    page.mouse.up()
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    settled(page)
