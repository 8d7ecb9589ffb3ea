"""A planner's days, in a real browser."""

import signal

import pytest
from playwright.sync_api import expect

import mipsched
from tests.planner.board.client import HOUR, at
from tests.planner.board.driver import (
    CHROMIUM,
    browser_page,
    drag,
    find,
    orders_of,
    place_of,
    press,
    running_board,
    settled,
    state_of,
    upload,
)
from tests.planner.board.plants import BAKERY, with_cells

pytestmark = [pytest.mark.slow, pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")]

SCRIPT = "<img src=x onerror=alert(1)>"
EXPORT = f"""Order,Family,Effort,Line,Due,Deadline,Late cost per hour,Customer
K,Oak,2,North,2028-05-08 08:00,,60,Miller
L,Oak,2,North,2028-05-08 09:00,2028-05-08 13:00,60,Baker
M,Ash,3,South,2028-05-08 10:00,,60,Miller
{SCRIPT},Oak,1,South,2028-05-09,,60,Baker
"""


@pytest.fixture(scope="module")
def page():
    with browser_page() as page:
        yield page


def fill(page, cells, within="dialog"):
    for label, value in cells.items():
        page.locator(within).get_by_label(label, exact=True).fill(value)


def set_now(page, time):
    page.locator("#now").click()
    fill(page, {"Now": time})
    press(page, "Set")


def downloaded(page, entry, path):
    page.locator("#download").click()
    with page.expect_download() as download:
        page.get_by_role("menuitem", name=entry).click()
    download.value.save_as(path)
    return path


def correct_the_columns(page):
    upload(page, {"export.csv": EXPORT})
    expect(page.locator("#doubts .error")).to_be_visible()
    for label, value in {"Meaning of Effort": "processing_time", "Unit of Effort": "h"}.items():
        page.get_by_label(label).select_option(value)
        settled(page)
    expect(page.locator("#read")).to_contain_text("4 open orders on 2 lines")
    expect(page.locator("#choices")).to_contain_text("“Effort” of “export” is in hours")
    set_now(page, "2028-05-08T06:00")


def set_up_the_plant(page):
    page.locator("#tab-plant").click()
    page.get_by_role("button", name="Shifts none").click()
    press(page, "+ Add a shift")
    fill(page, {"To, row 1": "18:00"}, "#plant-form")
    page.get_by_role("button", name="Changeovers none").click()
    fill(page, {"Oak to Ash": "30"}, "#plant-form")
    press(page, "Save")
    expect(page.locator("#plant-form .error")).to_contain_text("Ash")
    fill(page, {"Ash to Oak": "60"}, "#plant-form")
    press(page, "Save")
    expect(page.locator("#plant-tables")).to_contain_text("2 rows, changed here")


def read_the_plan(page):
    page.locator("#solve").dblclick()
    expect(page.locator("#proof")).to_contain_text("It costs 60, and it is proved that no plan costs less.")
    expect(page.locator("#headline")).to_contain_text("of 4 orders late, by 1 h")
    expect(page.locator("#order-rows")).to_contain_text(SCRIPT)
    page.locator("#find").fill("miller")
    expect(page.locator("#order-rows tr")).to_have_count(2)
    find(page, "L")
    expect(page.locator("#details")).to_contain_text(
        "Why it is late: 1 order stands ahead of it on North: K."
    )
    press(page, "Load by day")
    expect(page.locator("#load")).to_contain_text("33%")
    assert page.locator("img").count() == 0


def move_orders(page):
    before = orders_of(page)
    drag(page, "K", HOUR // 2)  # it is not chosen, so this pans
    assert orders_of(page) == before
    drag(page, "L", rows=1)
    expect(page.locator("#message")).to_contain_text("Not moved. L cannot run on South.")
    press(page, "Now", "#zooms"), page.get_by_label("Zoom out").click()
    drag(page, "L", 4 * HOUR)
    expect(page.locator("#message")).to_contain_text("1 h after its deadline")
    press(page, "Move it anyway")
    expect(page.locator("#headline")).to_contain_text("Breaks 1 hard rule")
    press(page, "Let the deadline of L go", "#misses")
    expect(page.locator("#headline")).not_to_contain_text("Breaks")
    assert (orders_of(page)["L"]["start"], orders_of(page)["L"]["held"]) == (at(0, 12), "pinned")


def use_the_keyboard(page):
    before = orders_of(page)["M"]
    page.mouse.click(*place_of(page, "M"))
    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "Enter", "Enter"):
        page.keyboard.press(key)
    settled(page)
    assert orders_of(page)["M"]["held"] == "pinned" and orders_of(page)["M"]["start"] > before["start"]
    page.keyboard.press("Control+z")
    settled(page)
    assert orders_of(page)["M"] == before


def test_a_first_morning_with_only_a_list_of_orders(page, tmp_path):
    with running_board(tmp_path) as (process, address):
        page.goto(address)
        for step in (correct_the_columns, set_up_the_plant, read_the_plan, move_orders, use_the_keyboard):
            step(page)
        upload(page, {"broken.xlsx": "PK\x03\x04 no workbook"})
        expect(page.locator("#message")).to_contain_text("broken.xlsx")
        expect(page.locator("#canvas")).to_be_visible()
        upload(page, {"asap.csv": with_cells(EXPORT, "Due", {"K": "asap"})})
        expect(page.locator("#waiting")).to_contain_text("asap.csv: line 2")
        expect(page.locator("#canvas")).to_be_visible()
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 143


def monday(page):
    upload(page, BAKERY)
    set_now(page, "2028-05-08T06:00")
    page.locator("#seconds").select_option("600")
    page.locator("#solve").click()
    expect(page.locator("#canvas")).to_be_visible()
    page.evaluate("document.getElementById('stop').click()")  # unless it has ended by itself
    settled(page)
    expect(page.locator("#names")).to_contain_text("Bakers")
    find(page, "4500012308/10")
    expect(page.locator("#details .route button")).to_have_count(3)
    press(page, "Move to…")
    fill(page, {"Start": "2028-05-11T08:00"})
    press(page, "Move")
    assert orders_of(page)["4500012308/30"]["start"] > at(3, 10)


def monday_noon(page):
    running = min(
        (each for each in orders_of(page).values() if each["id"].endswith("/20")),
        key=lambda each: each["start"],
    )
    hour, minute = divmod((running["start"] - at(0, 0)) // 60 + 10, 60)
    set_now(page, f"2028-05-08T{hour:02}:{minute:02}")
    past = state_of(page)["plan"]["past"]
    find(page, running["id"])
    press(page, "+ Breakdown")
    press(page, "Add it")
    after = orders_of(page)[running["id"]]
    assert after["start"] == running["start"] and after["end"] >= running["end"] + 4 * HOUR
    assert past and state_of(page)["plan"]["past"] == past
    page.locator("#seconds").select_option("3")
    press(page, "+ Rush order")
    fill(page, {"Item": "Rye", "Quantity": "0"})
    press(page, "Try it")
    expect(page.locator("dialog .error")).to_contain_text("takes no time")
    fill(page, {"Quantity": "100"})
    press(page, "Try it")
    expect(page.locator("#trial")).to_contain_text("RUSH-1 can be promised for")
    press(page, "Keep")


def wednesday(page):
    upload(
        page,
        {"wed.csv": with_cells(BAKERY["orders.csv"], "Status", {"4500012300": "done", "4500012301": None})},
    )
    expect(page.locator("dialog")).to_contain_text("Gone, and so taken as done (3)")
    fill(page, {"The export shows the plant at": "2028-05-10T06:00"})
    press(page, "Take it")
    page.get_by_role("button", name="Edits").click()
    expect(page.locator("#edits .entry")).to_have_count(3)
    orders = orders_of(page)
    assert (
        min(each["start"] for each in orders.values()) >= at(2, 6)
        and orders["4500012308/10"]["held"] == "pinned"
    )
    find(
        page,
        first := min(
            (each for each in orders.values() if each["id"].endswith("/10")), key=lambda each: each["start"]
        )["id"],
    )
    press(page, "Done")
    assert first not in orders_of(page)


def test_several_days_of_a_plant_with_routings(page, tmp_path):
    with running_board(tmp_path) as (_, address):
        page.goto(address)
        monday(page), monday_noon(page)
        kept = state_of(page)["plan"]
    with running_board(tmp_path) as (_, address):  # the first was killed
        page.goto(address)
        expect(page.locator("#order-rows")).to_contain_text("running")
        assert state_of(page)["plan"] == kept
        wednesday(page)
        orders = mipsched.read(downloaded(page, "Orders and plant", tmp_path / "edited.xlsx"))
        plan = downloaded(page, "Plan as a workbook", tmp_path / "plan.xlsx")
        assert mipsched.check(orders, plan) == state_of(page)["plan"]["cost"]
