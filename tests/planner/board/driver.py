"""Starts a board, and works its page in Chromium."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 700}
PATIENCE_MS = 300_000
"""The first search compiles."""

_FLAGS = "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"
_PLACE = """async ([id, seconds, rows]) => {
  const { chart } = await import("/page/app.js"), box = chart.canvas.getBoundingClientRect();
  const row = chart.rows.findIndex((each) => each.orders.some((order) => order.id === id));
  const order = chart.rows[row].orders.find((each) => each.id === id);
  return [box.left + chart.x(order.start + 60 + seconds), box.top + (row + rows + 0.5) * chart.rowHeight];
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
        page.on("pageerror", errors.append)
        yield page
        browser.close()
    assert errors == []


def state_of(page):
    return json.loads(page.evaluate("fetch('/api/state').then((response) => response.text())"))


def orders_of(page):
    return {order["id"]: order for order in state_of(page)["plan"]["orders"]}


def settled(page):
    """Wait until the last step is answered, and any search is over."""
    expect(page.locator("body.waiting")).to_have_count(0)
    expect(page.locator("#progress")).to_be_hidden()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settled(page)


def drag(page, order, seconds=0, rows=0):
    """Take an order a minute after its start, and drop it so much later and lower."""
    page.mouse.move(*page.evaluate(_PLACE, [order, 0, 0]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(_PLACE, [order, seconds, rows]), steps=3)
    page.mouse.up()
    settled(page)
