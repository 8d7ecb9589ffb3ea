"""Calendars as people keep them."""

import pytest

from mipsched import InputError
from tests.planner.helpers import at, book, end_of_the_only_order, lines_of, warning

EARLY = "Days,From,To\nMon-Fri,06:00,12:00\n"
NINE_HOURS = "Order,Line,Duration (h)\nK,A,9\n"


@pytest.mark.parametrize(
    ("sheets", "end"),
    [
        ({"Shifts": "Days,From,To,Break from,Break to\nMon-Fri,06:00,12:00,09:00,09:45\n"}, at(1, 10, 30)),
        ({"Shifts": "Days,From,To,Break from,Break to\nMon,22:00,08:00,02:00,02:30\n"}, at(1, 7, 30)),
        ({"Shifts": "Type,Days,From,To\nWork,Mon-Fri,06:00,12:00\nBreak,Mon,07:00,08:00\n"}, at(1, 10)),
        (
            {
                "Shifts": (
                    "Name,From,To\nBefore lunch,06:00,12:00\nLunch,12:00,13:00\nAfter lunch,13:00,18:00\n"
                )
            },
            at(0, 16),
        ),
        ({"Shifts": EARLY, "Breaks": "Days,From,To\nMon,07:00,07:20\n"}, at(1, 9, 20)),
        ({"Breaks": "From,To\n10:00,11:00\n"}, at(0, 16)),
        ({"Shifts": "Line,Mon,Tue,Wed\nA,06:00-08:00 / 09:00-10:00,off,7-15\n"}, at(2, 13)),
        ({"Shifts": "From,To,Mo,Di,Mi\n06:00,12:00,x,,x\n"}, at(2, 9)),
        ({"Shifts": "Days,Hours\nMon-Fri,06:00-12:00\n"}, at(1, 9)),
        ({"Shifts": "Days,From,To\nMon-Fri,630,1200\n"}, at(1, 10)),
        ({"Shifts": "Days,From,To\nMon-Fri,6.5,12.75\n"}, at(1, 9, 15)),
        ({"Shifts": "Days,From,To\nMon-Fri,6.30,12.45\n"}, at(1, 9, 15)),
        ({"Shifts": "Days,From,To\nMon,16:00,23:59\nTue,00:00,23:59\n"}, at(1, 1)),
        ({"Shifts": "Days,From,To\nMon,06:00,12:00\nTue,00:00,00:00\nWed,06:00,12:00\n"}, at(2, 9)),
        (
            {
                "Shifts": (
                    "Days,From,To,Valid from,Valid to\nMon-Fri,06:00,08:00,,2028-05-09\n"
                    "Mon-Fri,06:00,16:00,2028-05-11,\n"
                )
            },
            at(3, 11),
        ),
        (
            {
                "Shifts": "Calendar,From,To\nShort,06:00,12:00\nLong,06:00,20:00\n",
                "Lines": "Line,Calendar\nA,Short\n",
            },
            at(1, 9),
        ),
        ({"Shifts": "Line,From,To\n\uff21,06:00,12:00\n"}, at(1, 9)),
        ({"Downtime": "Line,From,Duration (min)\nA,2028-05-08 07:00,90\n"}, at(0, 16, 30)),
        ({"Shifts": EARLY, "Downtime": 'Days,From,To\n"Mon, Tue",08:00,10:00\n'}, at(2, 7)),
    ],
)
def test_nine_hours_end_as_the_calendar_says(sheets, end):
    instance = book(Orders=NINE_HOURS, **sheets)
    assert (end_of_the_only_order(instance), instance.warnings) == (end, [])


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Shifts": EARLY + "Mon-Fri,09:00,09:30\n"}, "may be a break"),
        ({"Shifts": "Days,From,To\nMon-Fri,00:00,00:00\nSat,06:00,12:00\n"}, "whole day or a closed one"),
        ({"Shifts": "Days,From,To\nMon,7.25,15.50\n"}, "--clock-times"),
        ({"Shifts": "Calendar,From,To\nShort,06:00,12:00\nLong,06:00,20:00\n"}, "which calendar"),
        ({"Shifts": "Calendar,From,To\nShort,06:00,12:00\n", "Lines": "Line,Calendar\nA,Shrot\n"}, "short"),
        (
            {"Lines": "Line\nA\nKiln 2\n", "Downtime": "Line,From\nkiln-02,2028-05-09\n"},
            "Did you mean 'Kiln 2'",
        ),
        ({"Lines": "Line,Capacity\nA,4\n"}, "lines.count=Capacity"),
        ({"Lines": "Line,Status\nA,amber\n"}, "whether the line works"),
    ],
)
def test_what_could_reverse_the_meaning_is_asked(sheets, message):
    with pytest.raises(InputError, match=message):
        book(Orders=NINE_HOURS, **sheets)


def test_dates_in_utc_beside_shifts_need_the_zone():
    with pytest.raises(InputError, match="--timezone"):
        book(Orders="Order,Duration,Due\nK,5,2028-05-09T10:00:00Z\n", Shifts=EARLY)


def test_a_line_that_is_down_for_good_gets_only_what_ends_before():
    orders = "Order,Line,Duration (h)\nK,,1\nL,,5\nM,B,5\n"
    lines = "Line,Active\nA,yes\nB,yes\nC,no\n"
    instance = book(Orders=orders, Lines=lines, Downtime="Line,From,To\nB,2028-05-08 08:00,\n")
    assert [lines_of(instance, job) for job in instance.position] == [["A", "B"], ["A"]]
    assert "until further notice, and are left out: M" in warning(instance)


def test_a_group_or_a_count_stands_for_its_lines_and_a_slash_may_be_part_of_a_name():
    lines = "Line,Group,Count\nSaw,Cutting,2\nLaser,Cutting,\nDip/Dry,,\n"
    instance = book(
        Orders="Order,Line,Duration\nK,Saw,5\nL,Cutting,5\nM,Dip/Dry,5\nN,Laser/Saw 1,5\n", Lines=lines
    )
    expected = [["Saw 1", "Saw 2"], ["Saw 1", "Saw 2", "Laser"], ["Dip/Dry"], ["Saw 1", "Laser"]]
    assert [lines_of(instance, job) for job in "KLMN"] == expected
    unlisted = book(Orders="Order,Line,Duration\nK,Q&A,5\nL,Kiln 1/2,5\nM,P1/P2,5\n")
    assert [line.id for line in unlisted.lines] == ["Q&A", "Kiln 1/2", "P1", "P2"]
    first = book(Orders="Order,Line,Duration\nK,Dip/Dry,5\n", Lines="Line,Group\nDip/Dry,\nSaw,Cutting\n")
    assert [line.id for line in first.lines] == ["Dip/Dry", "Saw"] and not first.warnings
