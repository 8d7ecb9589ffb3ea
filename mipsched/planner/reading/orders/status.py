"""What a column of statuses says of each order."""

import re

from ....core.records import shown
from ....files.grids import Cell, folded, text_of
from ...model.account import Account
from ...model.plant import Status
from ..cells.titles import names_in
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..tables.columns import Column
from ..vocabulary import FURTHER_ORDER_TITLES

_WORDS = {
    Status.CANCELLED: (
        "cancel(l?ed)?|void(ed)?|deleted|dlfl|lovm|storn(o|iert)|abgebrochen|geloscht|annulee?|"
        "(cancel|anul)ad[oa]|annullat[oa]"
    ),
    Status.DONE: (
        "done|finished|completed?|closed|shipped|delivered|produced|ended|invoiced|"
        "teco|cnf|dlv|clsd|tabg|ruck|glft|fertig(gemeldet)?|erledigt|abgeschlossen|beendet|geliefert|"
        "terminee?|faite?|cloturee?|soldee?|livree?|finie?|"
        "(termin|finaliz|complet|cerr|entreg)ad[oa]|hech[oa]|"
        "(complet|termin|consegn)at[oa]|finit[oa]|chius[oa]|fatt[oa]|evas[oa]"
    ),
    Status.HELD: (
        "hold|blocked|locked|suspended|lkd|gesperrt|angehalten|bloquee?|suspendue?|bloquead[oa]|"
        "bloccat[oa]|sospes[oa]"
    ),
    Status.STARTED: (
        "started|running|in progress|in production|in process|wip|"
        "pcnf|truc|gestartet|begonnen|lauft|laufend|in (arbeit|bearbeitung|produktion)|"
        "en cours|demarree?|en (curso|proceso|progreso)|iniciad[oa]|in (corso|lavorazione)|avviat[oa]"
    ),
    Status.OPEN: (
        "open|new|planned|released|confirmed|scheduled|firm|draft|ready|waiting|pending|queued|created|"
        "approved|active|to ?do|backlog|rel|crtd|frei|erof|offen|neu|geplant|freigegeben|angelegt|"
        "ouverte?|nouveau|planifiee?|confirmee?|lancee?|en attente|a faire|"
        "abiert[oa]|nuev[oa]|pendiente|(planific|liber|confirm)ad[oa]|"
        "apert[oa]|nuov[oa]|(pianific|rilasci|conferm)at[oa]|in attesa|da fare"
    ),
}
_PATTERNS = {status: re.compile(rf"\b(?:{words})\b") for status, words in _WORDS.items()}
_NOT_YET = re.compile(r"\b(not|nicht|non|pas|no|sin|to be|zu|por|da|a)\b (yet |noch |encore )?\w")
_PARTLY = re.compile(r"\b(part(ly|ial+y?)?|half|teilweise|partiellement|parcial(mente)?|parzialmente)\b")
_LACKS = re.compile(
    r"\b(not|no|non|nicht|missing|short(age)?|late|waiting|await\w*|unavailable|partial\w*|fehl\w*|backorder\w*)\b"
)


def lacks_material(cell: Cell) -> bool:
    """Say whether a cell on an order's components says that some are not there."""
    return not yes_or_no(cell) if is_yes_or_no(cell) else bool(_LACKS.search(folded(text_of(cell))))


def status_of(cell: Cell) -> Status | None:
    """Return what a cell means, or None if it has no word that we know."""
    text = folded(text_of(cell)).replace("_", " ")
    status = next((status for status, pattern in _PATTERNS.items() if pattern.search(text)), None)
    if status in (Status.DONE, Status.STARTED, Status.CANCELLED) and _NOT_YET.search(text):
        return Status.OPEN
    return Status.STARTED if status is Status.DONE and _PARTLY.search(text) else status


def _asks_if_done(column: Column) -> bool:
    return column.parsed.name in names_in(FURTHER_ORDER_TITLES["status"][1])


def could_be_statuses(column: Column) -> bool:
    """Say whether a column with a title such as State or Done holds statuses."""
    if _asks_if_done(column):
        return column.mostly(is_yes_or_no) or column.mostly(status_of)
    return "statu" in column.parsed.name or any(map(status_of, set(column.filled)))


def reads_as_statuses(column: Column) -> bool:
    """Say whether a column's values alone show that it holds statuses, some of which matter."""
    distinct = set(column.filled)
    if not 0 < len(distinct) <= len(Status) * 2 or any(len(text_of(cell).split()) > 3 for cell in distinct):
        return False
    found = set(map(status_of, distinct))
    return None not in found and bool(found & {Status.DONE, Status.CANCELLED, Status.STARTED})


def statuses_in(column: Column, account: Account) -> list[Status | None]:
    """Return each row's status, None for an empty cell. An order with an unknown one is open."""
    column.require_no_errors()
    if _asks_if_done(column) and column.mostly(is_yes_or_no):
        return column.converted(lambda cell: Status.DONE if yes_or_no(cell) else Status.OPEN)
    known = {cell: status_of(cell) for cell in dict.fromkeys(column.filled)}
    if unknown := [shown(cell) for cell, status in known.items() if status is None]:
        way_out = "Write done or cancelled for orders that should not be"
        account.doubts.append(
            column.doubt(f"{', '.join(unknown[:5])} is no status that we know, so it is planned. {way_out}")
        )
    if held := [
        line for line, cell in zip(column.lines, column.cells, strict=True) if known.get(cell) is Status.HELD
    ]:
        text = f"{len(held):,} order(s) on hold are planned. Give them a release date, or leave them out"
        account.doubts.append(column.doubt(text, held[0]))
    return [
        None if cell is None else Status.OPEN if known[cell] in (None, Status.HELD) else known[cell]
        for cell in column.cells
    ]
