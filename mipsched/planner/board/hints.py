"""Turns the flags that a message names into buttons, since a page has no command line."""

import re
from typing import Any

FIELD_NAMES = {
    "id": "Order id",
    "position": "Position",
    "family": "Family",
    "processing_time": "Duration",
    "quantity": "Quantity",
    "rate": "Rate",
    "time_per_piece": "Time per piece",
    "setup_time": "Own setup time",
    "due": "Due date",
    "due_from": "Due from",
    "release": "Earliest start",
    "deadline": "Hard deadline",
    "fixed_start": "Fixed start",
    "line": "Line",
    "status": "Status",
    "can_pause": "Can pause",
    "tardiness_weight": "Cost of being late",
    "earliness_weight": "Cost of being early",
}

_FLAG = re.compile(
    r"""\(?--(?P<flag>[a-z-]+)(?: "(?P<quoted>[^"]*)"| (?P<word>[a-z_]+=\w*|FILE|NAME|[a-z]+(?=[ .,]|$)))?"""
)
_VALUES = {
    "unit": ("s", "min", "h", "d"),
    "date-order": ("dmy", "mdy", "ymd", "serial"),
    "decimal": ("point", "comma"),
    "missing-setups": ("mirror", "zero"),
    "setups-by": ("job", "family"),
}


def parts_of(message: str) -> list[dict[str, Any]]:
    """Return a message as texts and, where a flag would settle it, choices."""
    parts, at = [], 0
    for found in _FLAG.finditer(message):
        flag, value, opens = found["flag"], found["quoted"] or found["word"] or "", found[0].startswith("(")
        part, keeps_word = (
            _button(flag, value),
            bool(found["word"]) and not value.isupper() and "=" not in value,
        )
        end = found.end() if part or not keeps_word else found.end("flag")
        parts += [{"text": message[at : found.start() + opens]}, part or {"text": _in_words(flag)}]
        at = end
    return [*parts, {"text": message[at:]}]


def _button(flag: str, value: str) -> dict[str, Any] | None:
    left, _, right = value.partition("=")
    if flag == "column" and left in FIELD_NAMES and right not in ("", "TITLE"):
        return {"text": f"read “{right}” as {FIELD_NAMES[left].lower()}", "title": right, "field": left}
    if flag == "ignore" and value:
        return {"text": f"ignore “{value}”", "title": value, "field": "ignore"}
    if value in _VALUES.get(flag, ()):
        return {
            "text": f"{flag.replace('-', ' ')}: {value}",
            "setting": flag.replace("-", "_"),
            "value": value,
        }
    return None


def _in_words(flag: str) -> str:
    if flag in ("column", "column-unit"):
        return "the list of columns"
    return "a further file" if flag == "setups" else f"the setting “{flag.replace('-', ' ')}”"
