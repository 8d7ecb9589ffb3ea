"""Quantities, rates and efficiencies multiply out to a time, or are refused."""

import pytest

from mipsched import InputError
from tests.planner.helpers import book, lines_of, minutes

DAYS = "Days,From,To\nMon-Fri,07:00,14:30\n"


@pytest.mark.parametrize(
    ("orders", "sheets", "expected"),
    [
        ("Quantity,Run rate (min/unit)\nK,30,3", {}, 90),
        ("Quantity (t),Rate (kg/h)\nK,1.5,500", {}, 180),
        ("Qty in km,Speed (m/min)\nK,3,50", {}, 60),
        ("Quantity,UoM,Rate (t/h)\nK,500,kg,2", {}, 15),
        ("Quantity,Rate (1000 pcs/h)\nK,6000,4", {}, 90),
        ("Quantity,Rate\nK,2 t,400 kg/h", {}, 300),
        ("Quantity,Cavities,Cycle time (s)\nK,7200,6,15", {}, 300),
        ("Quantity,Run time (min),Base quantity\nK,250,12,100", {}, 30),
        ("Duration (h),Efficiency\nK,3,75%", {}, 240),
        ("Duration (days)\nK,2", {"Shifts": DAYS}, 900),
        ("Duration\nK,2 d", {"Shifts": DAYS, "Breaks": "From,To\n12:00,12:30\n"}, 840),
        ("Duration (days)\nK,2", {}, 2880),
        ("Quantity,Rate (per shift)\nK,300,200", {"Shifts": DAYS + "Mon-Fri,14:30,22:00\n"}, 675),
        ("Quantity,Rate (per day)\nK,300,200", {"Shifts": DAYS + "Mon-Fri,14:30,22:00\n"}, 1350),
        ("Duration (min),Setup (min)\nK,60,10", {"Lines": "Line,Efficiency (%)\nA,50\n"}, 130),
        (
            "Item,Qty\nK,Peg,90",
            {"Rates": "Line,Item,Rate,OEE\nA,Peg,60,0.9\n", "Lines": "Line,OEE\nA,50\n"},
            100,
        ),
        ("Item,Qty\nK,Peg,90", {"Rates": "Line,Item,Rate,Setup (h)\nA,Peg,60,0.5\n"}, 120),
        ("Item,Qty (kg)\nK,Peg,900", {"Rates": "Line,Item,Rate,Unit\nA,Peg,0.6,t/h\n"}, 90),
        ("Item,Qty\nK,Peg,90", {"Rates": "pcs/min,A,B\nPeg,3,\nPin,1,1\n"}, 30),
        ("Item,Qty\nK,Peg,90", {"Rates": "Line,Peg,Pin\nA,45,9\n"}, 120),
        ("Item,Qty\nK,Peg,90", {"Items": "Item,Cycle time (s),Cavities\nPeg,40,2\n"}, 30),
        ("Item,Duration (h)\nK,Peg,\nL,Peg,1", {"Items": "Item,Duration (min)\nPeg,25\n"}, 25),
        ("Quantity,Rate,Qty produced\nK,100,50,75", {}, 30),
        ("Remaining quantity,Rate\nK,100,50", {}, 120),
        ("Duration (h),Setup (min),% complete,Status\nK,2,30,25,started", {}, 90),
        ("Duration (h),Remaining time (min),Status\nK,2,20,started", {}, 20),
    ],
)
def test_a_duration_follows_from_its_parts(orders, sheets, expected):
    instance = book(Orders=f"Order,{orders}\n", **sheets)
    assert (minutes(instance)["K"], instance.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("orders", "sheets", "message"),
    [
        ("Quantity (m),Rate (kg/h)\nK,5,5", {}, "do not cancel"),
        ("Quantity,UoM,Rate (pcs/h)\nK,5,pallets,5", {}, "do not cancel"),
        ("Item,Qty,UoM\nK,Peg,2,t\nL,Peg,9,kg", {"Rates": "Line,Item,Rate\nA,Peg,5\n"}, "names no unit"),
        ("Quantity,Rate (per fortnight)\nK,5,5", {}, "no unit of time"),
        ("Quantity,Rate (per shift)\nK,5,5", {}, "--shift-length"),
        ("Duration (d)\nK,1", {"Shifts": DAYS + "Sat,07:00,11:00\n"}, "--day-length"),
        ("Quantity (l),Duration\nK,900,5", {"Lines": "Line,Max volume (hl)\nA,8\n"}, "outside the limits"),
    ],
)
def test_what_does_not_settle_a_time_is_refused(orders, sheets, message):
    with pytest.raises(InputError, match=message):
        book(Orders=f"Order,{orders}\n", **sheets)


def test_a_line_takes_only_the_quantities_within_its_limits():
    lines = "Line,Min quantity (kg),Max quantity (kg)\nSmall,,800\nLarge,500,\n"
    instance = book(Orders="Order,Quantity (t),Duration\nK,0.2,5\nL,0.6,5\nM,2,5\n", Lines=lines)
    assert [lines_of(instance, job) for job in "KLM"] == [["Small"], ["Small", "Large"], ["Large"]]


def test_orders_that_fill_a_shift_exactly_are_not_rounded_into_the_next():
    orders = "Order,Quantity,Rate,Due\n" + "".join(f"K{k},100,280,2028-05-08 14:30\n" for k in range(21))
    assert 449.5 < sum(minutes(book(Orders=orders, Shifts=DAYS)).values()) <= 450
    assert sum(minutes(book({"rounding": "up"}, Orders=orders, Shifts=DAYS)).values()) == 462
