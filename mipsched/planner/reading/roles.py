"""The parts that a table can play, and which of them a sheet does."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...files.grids import Grid, folded
from . import vocabulary as known
from .cells.hours import is_break, ranges_in
from .cells.weekdays import weekday_named
from .cells.yes_no import is_yes_or_no
from .orders.table import ORDER_FITS
from .settings import TableSettings
from .tables.columns import Column, Table, is_time_of_day
from .tables.layout import header_of, table_of
from .tables.meanings import Meanings, is_title
from .tables.quantities import starts_as_number
from .vocabulary import Vocabulary

_LENGTHS = ("clean_every", "cleaning_time", "since_cleaning", "duration", "setup_time")
_NUMBERS = ("count", "min_quantity", "max_quantity", "cleaning_cost", "setup_crew_size", "per", "cavities")
_FITS: dict[str, Callable[[Column], bool]] = {
    **dict.fromkeys(_LENGTHS, lambda column: column.could_be_lengths),
    **dict.fromkeys(_NUMBERS, lambda column: column.mostly(starts_as_number)),
    **dict.fromkeys(("unlimited", "setups_pause"), lambda column: column.mostly(is_yes_or_no)),
    **dict.fromkeys(("valid_from", "valid_to"), lambda column: column.holds_dates),
    "hours": lambda column: column.mostly(ranges_in),
    "type": lambda column: column.mostly(is_yes_or_no) or any(map(is_break, set(column.filled))),
}


class Role(NamedTuple):
    """A sheet whose name fits `names` plays it if it has one of each group of fields that it `needs`."""

    meanings: Meanings
    names: str
    needs: Sequence[set[str]] = ()


def _titles(first: Vocabulary, further: Vocabulary) -> Meanings:
    return Meanings(first, further=further, fits=_FITS, minds_typos=False)


_SHIFTS = _titles(known.SHIFT_TITLES, known.FURTHER_SHIFT_TITLES)
_LIKE_ORDERS = Meanings(known.ITEM_KEY, further=known.BY_ITEM_TITLES, fits=ORDER_FITS, minds_typos=False)
ROLES = {
    "downtime": Role(
        _titles(known.DOWNTIME_TITLES, known.FURTHER_DOWNTIME_TITLES),
        r"down.?time|maintenance|holiday|outage|breakdown|shutdown|closure|stillstand|wartung|feiertag|"
        r"\bstop(s|pages?)?\b|unavailab|closed|ausf[aä]ll|betriebsferien|arr[eê]t|"
        r"parada|mantenimiento|ferm[io]|manutenzione",
        [{"from", "date"}],
    ),
    "breaks": Role(_SHIFTS, r"\bbreaks?\b|pausen?\b|descansos", [{"from", "hours"}]),
    "crews": Role(
        _titles(known.CREW_TITLES, known.SHIFT_TITLES),
        r"\bcrews?\b|\bteams?\b|labou?r|personal|mannschaft|cuadrilla|squadr",
        [{"crew"}],
    ),
    "shifts": Role(
        _SHIFTS,
        r"shift|calendar|working (hours|times?)|schicht|kalender|arbeitszeit|[ée]quipe|horaire|turn[oi]",
        [{"from", "hours", "weekdays"}],
    ),
    "tools": Role(
        _titles(known.TOOL_TITLES, {}),
        r"\btool|mou?lds?\b|\bdies\b|werkzeug|outil|moules|moldes|stampi",
        [{"tool"}],
    ),
    "routings": Role(
        replace(_LIKE_ORDERS, vocabulary=known.ROUTING_TITLES),
        r"routing|\broutes?\b|arbeitspl[aä]n|gammes?\b|\brutas?\b|\bcicli\b",
        [{"item"}, {"operation"}],
    ),
    "rates": Role(
        _titles(known.RATE_TITLES, known.FURTHER_RATE_TITLES),
        r"\brates?\b|speed|cycle times|leistung|cadenc|cadenz|velocid",
    ),
    "lines": Role(
        _titles(known.LINE_TITLES, known.FURTHER_LINE_TITLES),
        r"\blines?\b|machines|work.?cent|workstations|resources|linien|maschinen|anlagen|lignes|l[ií]neas|"
        r"m[áa]quinas|linee|macchine",
        [{"line"}],
    ),
    "items": Role(
        _LIKE_ORDERS,
        r"\bitems?\b|\bproducts?\b|\bmaterials?\b|\bparts\b|\bskus?\b|artikel|\barticles\b|art[ií]culos|articoli",
        [{"item"}],
    ),
}
"""The plant's tables. A name that fits several goes to the first that has its columns."""

_MORE_WORK = re.compile(r"overtime|extra|exception|uberstunden|mehrarbeit|ausnahme")
"""Such a sheet has the columns of downtime, and may mean the opposite."""
_PEOPLE = re.compile(r"employee|staff|worker|operator|person|leave|vacation|absence|urlaub|mitarbeiter|conge")


def named_roles(grid: Grid) -> list[str]:
    """Return the roles that a sheet's name announces."""
    name = grid.name.replace("_", " ")
    return [role for role, each in ROLES.items() if re.search(each.names, name, re.IGNORECASE)]


def role_of(grid: Grid, settings: TableSettings) -> str | None:
    """Return which of the plant's tables a sheet holds, by its name, its columns and their values."""
    headers = {role: header_of(grid, meanings_of(role, grid, settings)) for role in ROLES}
    fields = {role: header.fields for role, header in headers.items()}
    if sum(weekday_named(title) is not None for title in headers["shifts"].titles[:50]) > 1:
        fields["shifts"].add("weekdays")
    named = [role for role in named_roles(grid) if all(fields[role] & group for group in ROLES[role].needs)]
    is_about_people = any(_PEOPLE.search(folded(text)) for text in (grid.name, *headers["downtime"].titles))
    if named[:1] == ["downtime"] and is_about_people and not fields["downtime"] & {"line", "crew"}:
        return None
    is_rates = fields["rates"] & {"rate", "time_per_piece"} and fields["rates"] >= {"line", "family"}
    if named[:1] == ["routings"] or (fields["routings"] >= {"item", "operation", "line"} and not named):
        return "routings"
    if is_rates and (named != ["items"] or _repeats_items(grid, settings)):
        return "rates"
    if named:
        return named[0]
    if _MORE_WORK.search(folded(grid.name)):
        return None
    if fields["downtime"] >= {"from", "to"} and has_rows(grid, "downtime") and not is_about_people:
        table = role_table(grid, "downtime", settings)
        if not any(is_title(column.title) for column in table.others) and "from" in table.fields:
            begins = table.fields["from"]
            if begins.holds_dates and re.search(
                r"availab|capacity|verfugbar|disponib|open", folded(grid.name)
            ):
                return None
            return "downtime" if begins.holds_dates else "shifts" if begins.mostly(is_time_of_day) else None
    return "lines" if fields["lines"] >= {"line", "available", "family"} else None


def _repeats_items(grid: Grid, settings: TableSettings) -> bool:
    items = role_table(grid, "items", settings).require("item").texts if has_rows(grid, "items") else []
    return len(set(items)) < len(items)


def meanings_of(role: str, grid: Grid, settings: TableSettings) -> Meanings:
    """Return a table's titles, under the planner's choices."""
    chosen = settings.for_table(grid, role).column
    return replace(ROLES[role].meanings, chosen=chosen) if chosen else ROLES[role].meanings


def has_rows(grid: Grid, role: str) -> bool:
    """Say whether there is anything under a table's header."""
    return bool(grid.rows) and header_of(grid, ROLES[role].meanings).last + 1 < len(grid.rows)


def role_table(grid: Grid, role: str, settings: TableSettings) -> Table:
    """Return one of the plant's tables with its columns assigned."""
    return table_of(grid, meanings_of(role, grid, settings), settings.for_table(grid, role))
