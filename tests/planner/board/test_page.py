"""The planner's six steps, in a real browser."""

import signal
from datetime import datetime

import pytest
from playwright.sync_api import expect

import mipsched
from mipsched.planner.model.clock import FACE_EPOCH
from tests.planner.board.driver import (
    CHROMIUM,
    browser_page,
    drag,
    orders_of,
    press,
    running_board,
    settled,
    state_of,
)

pytestmark = [pytest.mark.slow, pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")]

SCRIPT = "<img src=x onerror=alert(1)>"
FILES = {
    "export.csv": f"""Order,Wood,Effort,Line,Due,Not before,Late cost per hour
K,Oak,2,,2028-05-08 08:00,,60
L,Oak,2,North,2028-05-08 09:00,,60
M,Ash,3,,2028-05-08 10:00,,60
N,Ash,1,,2028-05-09,2028-05-08 11:00,60
{SCRIPT},Oak,1,,2028-05-09,,60
""",
    "changeovers.csv": "From,To,Time (min)\nOak,Ash,30\nAsh,Oak,60\n",
    "lines.csv": "Line\nNorth\nSouth\n",
    "shifts.csv": "Days,From,To\nMon-Fri,06:00,18:00\n",
}


def face(day, hour):
    return int((datetime(2028, 5, 8 + day, hour) - FACE_EPOCH).total_seconds())


def upload(page, files):
    given = [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()]
    page.locator("#files").set_input_files(given)
    settled(page)


def set_start(page):
    page.get_by_label("The plan begins").fill("2028-05-08T06:00")
    page.keyboard.press("Enter")
    settled(page)


def correct_the_columns(page):
    upload(page, FILES)
    expect(page.locator("#doubts .error")).to_be_visible()
    page.get_by_label("Meaning of Effort").select_option("processing_time")
    settled(page)
    page.get_by_label("Unit of Effort").select_option("h")
    settled(page)
    set_start(page)
    expect(page.locator("#read")).to_contain_text("5 orders on 2 lines")


def read_the_plan(page):
    press(page, "Plan")
    expect(page.locator("#headlines")).to_contain_text("Cost 60, the best possible")
    page.get_by_role("button", name="Late by").click()
    page.locator("#order-rows tr").first.click()
    expect(page.locator("#details")).to_contain_text(
        "Why it is late: 1 order stands ahead of it on North: K."
    )
    expect(page.locator("#order-rows")).to_contain_text(SCRIPT)
    assert page.locator("img").count() == 0


def move_orders(page):
    drag(page, "L", rows=1)
    expect(page.locator("#message")).to_contain_text("Not moved. Order L cannot run on South.")
    drag(page, "M", seconds=2 * 3600)
    expect(page.locator("#message")).to_contain_text("Cost +60, 1 more late. Newly late: M.")
    assert (orders_of(page)["M"]["start"], orders_of(page)["M"]["held"]) == (face(0, 8), "pinned")
    press(page, "Plan around my pins")
    assert orders_of(page)["M"]["start"] == face(0, 8)


def use_the_keyboard(page):
    before = orders_of(page)["N"]
    page.locator("#canvas").focus()
    page.keyboard.press("/")
    page.keyboard.type("n")
    for key in ("Enter", "Shift+ArrowRight", "Shift+ArrowRight", "Enter"):
        page.keyboard.press(key)
    settled(page)
    assert orders_of(page)["N"]["held"] == "pinned" and orders_of(page)["N"]["start"] > before["start"]
    page.keyboard.press("p")
    settled(page)
    assert orders_of(page)["N"]["held"] is None
    for _ in range(2):
        page.keyboard.press("Control+z")
        settled(page)
    assert orders_of(page)["N"] == before


def ask_what_if(page):
    press(page, "What if…")
    for label, value in {"Wood": "Oak", "Effort": "1", "Line": "North", "Due": "2028-05-08T07:00"}.items():
        page.locator("dialog").get_by_label(label, exact=True).fill(value)
    press(page, "Try it")
    expect(page.locator("#trial")).to_contain_text("RUSH-1 can be promised for Mon 2028-05-08 07:00, on time")
    press(page, "Keep")
    press(page, "What if…")
    press(page, "Breakdown")
    press(page, "Try it")
    expect(page.locator("#trial")).to_contain_text("Who pays")
    press(page, "Drop")
    assert orders_of(page)["RUSH-1"]["end"] == face(0, 7)


def downloaded(page, name, path):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path)
    return path


def test_the_six_steps(tmp_path):
    with browser_page() as page:
        with running_board(tmp_path) as (_, address):
            page.goto(address)
            for step in (correct_the_columns, read_the_plan, move_orders, use_the_keyboard, ask_what_if):
                step(page)
            orders = mipsched.read(downloaded(page, "Download orders", tmp_path / "edited.xlsx"))
            plan, kept = downloaded(page, "Download plan", tmp_path / "plan.xlsx"), state_of(page)["plan"]
            assert mipsched.check(orders, plan) == kept["cost"]
            assert orders.jobs[orders.position["M"]].start == 120
        with running_board(tmp_path) as (_, address):  # the first was killed
            page.goto(address)
            page.reload()
            expect(page.locator("#order-rows")).to_contain_text("pinned")
            assert state_of(page)["plan"] == kept
            press(page, "Plan from now…")
            page.get_by_label("Now", exact=True).fill("2028-05-08T08:30")
            page.locator("dialog").get_by_role("button", name="Plan again").click()
            settled(page)
            assert "RUSH-1" not in orders_of(page) and orders_of(page)["M"]["held"] == "frozen"
            upload(page, {"broken.xlsx": "PK\x03\x04 no workbook"})
            expect(page.locator("#message")).to_contain_text("broken.xlsx")
            expect(page.locator("#canvas")).to_be_visible()
            upload(page, FILES)
            expect(page.get_by_label("Unit of Effort")).to_have_value("h")


def test_a_search_is_watched_and_stopped(cli, tmp_path):
    cli("generate", "template", "--set", "lines=3", "--jobs", 300, "--out", "week.xlsx")
    content = (tmp_path / "week.xlsx").read_bytes()
    with browser_page() as page, running_board(tmp_path, "week.xlsx") as (process, address):
        page.goto(address)
        page.locator("#seconds").select_option("600")
        page.locator("#solve").click()
        expect(page.locator("#headlines")).to_contain_text("The best plan so far")
        expect(page.locator("#figures")).to_contain_text("left to save")
        press(page, "Stop")
        assert len(orders_of(page)) == 300 and state_of(page)["plan"]["gap"] is not None
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 143
    assert (tmp_path / "week.xlsx").read_bytes() == content
