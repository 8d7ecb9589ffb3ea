"""Exports of other systems are read rightly, or with a warning, or not at all."""

import re

import pytest

from mipsched import InputError
from mipsched.lines import Plant
from tests.planner.helpers import at, changeover, minutes, moments, warning


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ("Order,Duration,Unit\nK,2,H\nL,25,MIN\n", {"K": 120, "L": 25}),
        ("Auftrag;Dauer;Einheit\nK;1,5;STD\nL;40;MIN\n", {"K": 90, "L": 40}),
        ("Order,Qty,Cycle time (s/pc)\nK,900,4\nL,30,10\n", {"K": 60, "L": 5}),
        ("Order,Quantity,Run time (min/pc)\nK,800,0.25\n", {"K": 200}),
        ("Order,Quantity,Rate (per hour)\nK,900,400\nL,1000,700\n", {"K": 135, "L": 86}),
        ("Order,Duration (min),Setup time (min)\nK,50,20\nL,30,\n", {"K": 70, "L": 30}),
        ("Times in hours\nOrder,Duration\nK,3\n", {"K": 180}),
        ("Order,Duration\n,h\nK,3\nL,1\n", {"K": 180, "L": 60}),
        ("Order,Pos,Duration\n81,10,5\n81,20,6\n82,10,7\n", {"81/10": 5, "81/20": 6, "82/10": 7}),
        ("Order,Duration\nK,5\nOak Total,5\nL,7\nAsh Total,7\nGrand Total,12\n", {"K": 5, "L": 7}),
        ("Order,Duration\nK,5\nL,7\nTotal minutes,12\nPrinted by QP on Friday,\n", {"K": 5, "L": 7}),
        ("Order,Duration\nTotal Oil 7,5\nL,7\n", {"Total Oil 7": 5, "L": 7}),
        ("Order,Duration,Status\nK,5,Finished\nL,7,open\nM,9,Cancelled\n", {"L": 7}),
        ("Ordine;Durata (ore);Stato\nK;2;Completato\nL;3;Aperto\n", {"L": 180}),
    ],
)
def test_durations_and_rows(dated, orders, expected):
    instance = dated(orders)
    assert minutes(instance) == expected
    assert not isinstance(instance, Plant) and instance.warnings == []


@pytest.mark.parametrize(
    "header",
    [
        "Auftrag;Dauer (Std.);Frühester Start;Liefertermin;Farbe",
        "OF;Durée (heures);Début au plus tôt;Date de livraison;Famille",
        "Orden;Duración (horas);Disponible desde;Fecha de entrega;Familia",
        "Ordine;Durata (ore);Disponibile dal;Data di consegna;Famiglia",
    ],
)
def test_languages(dated, header):
    instance = dated(f"{header}\nK;1,5;13.05.2028;15.05.2028 12:00;x\n")
    assert minutes(instance) == {"K": 90} and instance.book.families == ["x"] and instance.warnings == []
    assert (moments(instance, "release"), moments(instance, "due")) == ([at(5, 0)], [at(7, 12)])


def test_a_written_digit_gives_its_minute_and_rounding_up_is_said(dated):
    typed = dated("Order,Duration (h)\nK,0.6667\nL,0.33\nM,0.01\nN,0.666667\n")
    assert minutes(typed) == {"K": 40, "L": 20, "M": 0.6, "N": 40} and typed.warnings == []
    assert "rounded up" in "\n".join(dated("Order,Quantity,Rate (per hour)\nL,1000,700\n").book.reading)


def test_a_date_and_its_hour_are_joined(dated):
    instance = dated("Order,Due date,Time,Duration\nK,2028-05-09,15:00,30\n")
    assert moments(instance, "due") == [at(1, 15)] and minutes(instance) == {"K": 30}


def test_the_last_day_of_time_is_no_due_date(dated):
    assert dated("Order;Duration;Due\nK;5;31.12.9999\nL;5;20.05.2028\n").book.undated == {0}


def test_a_lone_deadline_is_the_due_date(dated):
    instance = dated("Order,Duration,Deadline\nK,5,2028-05-09 10:00\n")
    assert not isinstance(instance, Plant) and moments(instance, "due") == [at(1, 10)]


@pytest.mark.parametrize(
    ("orders", "settings", "message"),
    [
        ("Order,Duration,Wanted on\nK,5,2028-05-09\n", {}, '--column "due=Wanted on"'),
        ("Order,Length (m)\nK,500\n", {}, "Length"),
        ("Order,Duration,After\nK,5,L\nL,5,K\n", {}, "wait for one another"),
        ("Order,Duration,Due\nK,5,46881\n", {"unit": "h"}, "--date-order serial"),
        ("Order,Duration,Due\nK,5,202820\n", {}, "week"),
        ("Order,Duration,Due\nK,5,20280509\n", {"start": None}, "--start"),
        ("Order,Duration,Family\nK,5,#REF!\n", {}, "#REF!"),
        ("Order,Duration,Status\nK,5,done\n", {}, "nothing to plan"),
        ("Order,Duration\nK,5\n", {"ignore": "Duraton"}, "Duration"),
        ("Order,Duration\nK,5\n", {"timezone": "Europe/Berln"}, "Europe/Berlin"),
    ],
)
def test_what_would_surely_be_wrong_stops(dated, orders, settings, message):
    with pytest.raises(InputError, match=message):
        dated(orders, **settings)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Resin arrives", ("2028-05-10", "2028-05-11")),
        ("Curing", ("2 h", "90 min")),
        ("Linked", ("", "ORD-1")),
        ("Weight", ("1250", "800")),
        ("Where", ("Press 1", "Press 2")),
    ],
)
def test_a_doubtful_column_warns_until_it_is_ignored(dated, title, cells):
    orders = f"Order,Duration,Due,{title}\nORD-1,5,2028-05-12,{cells[0]}\nORD-2,5,2028-05-12,{cells[1]}\n"
    assert f'--ignore "{title}"' in warning(dated(orders))
    settled = dated(orders, ignore=title)
    assert settled.warnings == [] and [name for name, _ in settled.book.carried] == [title]


def test_plain_columns_give_no_warning(dated):
    header = "Order,Duration,Due,Customer,Source,Priority,Price"
    assert dated(f"{header}\n1,5,2028-05-12,Ames,web,2,9.5\n2,5,2028-05-12,Bell,fax,1,7\n").warnings == []


def test_a_hint_names_only_a_column_that_fits(dated):
    with pytest.raises(InputError, match="processing_time=Effort") as failure:
        dated("Order,Customer,Effort\nK,Ames,30\n")
    assert "=Customer" not in str(failure.value)


WOODS = "Order,Wood,Duration (min)\nK,Oak,10\nL,Ash,10\n"


@pytest.mark.parametrize(
    ("setups", "settings", "there", "back"),
    [
        (",Oak,Ash\nOak,x,20\nAsh,35,x\n", {}, 20, 35),
        (",Oak,Ash\nOak,0,20\nAsh,x,0\n", {}, 20, None),
        ("nach \\ von,Oak,Ash\nOak,0,20\nAsh,35,0\n", {}, 35, 20),
        (",Oak,Ash\nOak,0,20\nAsh,,0\n", {"missing_setups": "mirror"}, 20, 20),
        ("From,To,Time,Remark\nOak,Ash,20,\nAsh,Oak,-,not allowed\n", {}, 20, None),
    ],
)
def test_changeovers(dated, setups, settings, there, back):
    instance = dated(WOODS, setups, **settings)
    assert (changeover(instance, "K", "L"), changeover(instance, "L", "K")) == (there, back)
    assert isinstance(instance, Plant) == (back is None)


def test_a_half_matrix_is_offered_its_mirror(dated):
    with pytest.raises(InputError, match="--missing-setups mirror"):
        dated(f"{WOODS}M,Elm,10\n", ",Oak,Ash,Elm\nOak,0,20,5\nAsh,,0,9\nElm,,,0\n")


def test_a_bare_matrix_beside_hours_is_a_question(dated):
    with pytest.raises(InputError, match="unit"):
        dated(WOODS.replace("(min)", "(h)"), ",Oak,Ash\nOak,0,2\nAsh,3,0\n")


def test_a_misspelt_family_under_a_default_warns(dated):
    text = warning(dated(WOODS, "From,To,Time\nOak,Ahs,90\n*,*,5\n"))
    assert "Ahs" in text and "Ash" in text


@pytest.mark.parametrize(("combine", "expected"), [("sum", 65), ("longest", 45)])
def test_changeovers_by_two_attributes(dated, combine, expected):
    orders = "Order,Wood,Width,Duration\nK,Oak,80,10\nL,Ash,120,10\nM,Oak,120,10\n"
    rows = "Wood,Oak,Ash,20", "Wood,Ash,Oak,20", "Width,80,120,45", "Width,120,80,45"
    setups = "\n".join(("Attribute,From,To,Time", *rows))
    assert "'Width' are not used" in warning(dated(orders, re.sub(r"(?m)^\w+,", "", setups)))
    instance = dated(orders, setups, combine_setups=combine)
    assert [changeover(instance, *pair) for pair in ("KL", "KM", "LM")] == [expected, 45, 20]


def test_the_family_is_the_column_that_the_changeovers_name(dated):
    orders = "Order,Type,Colour,Duration\nK,rush,Teal,10\nL,rush,Plum,10\n"
    assert dated(orders, ",Teal,Plum\nTeal,0,5\nPlum,9,0\n").book.families == ["Teal", "Plum"]
