"""A doubt as the page shows it: its text in the page's words, and a button for each choice."""

import re
from typing import Any

from ...files.doubts import Choice, Doubt
from ..reading.choices import SETTING_NAMES, choice_in_words
from ..reading.saved import can_be_saved
from ..reading.vocabulary import FIELDS_OF, FURTHER_ORDER_TITLES, ORDER_TITLES, in_words

FIELDS = {name: in_words(name).capitalize() for name in (*ORDER_TITLES, *FURTHER_ORDER_TITLES)}
OF_ONE_EXPORT = ("start", "current_family")
"""Settings that no reading keeps, since they change from one export to the next."""

_ONE = {"are": "is", "have": "has", "wait": "waits", "count": "counts"}
_OURS = {
    **{name: in_words(name) for fields in FIELDS_OF.values() for name in fields if "_" in name},
    "time 0 is": "the tables begin on",
    "time 0": "the plan's beginning",
    "job": "order",
    "jobs": "orders",
}
_QUOTED_OR_OURS = re.compile(
    rf"""(?<!\w)(?:'[^']*'|"[^"]*"|“[^”]*”|{"|".join(map(re.escape, _OURS))})(?!\w)"""
)


def in_page_words(message: str) -> str:
    """Return a message without the program's own names. What it quotes of the planner's stays as it is."""
    message = re.sub(
        r"^1 (order|duration)\(s\) (are|have|wait|count)\b",
        lambda found: f"1 {found[1]} {_ONE[found[2]]}",
        message,
    )
    message = re.sub(r"^([\d,]+ (?:order|duration))\(s\)", r"\1s", message)
    return _QUOTED_OR_OURS.sub(lambda found: _OURS.get(found[0], found[0]), message)


def sentence(text: str) -> str:
    """Return a text with a capital and a full stop."""
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))


def text_of_doubt(doubt: Doubt) -> str:
    """Return a doubt's place and cause."""
    place = (
        doubt.setting and f"The setting “{SETTING_NAMES.get(doubt.setting, doubt.setting.replace('_', ' '))}”"
    )
    cause = in_page_words(re.sub(r", already in \w+ -\d+", "", doubt.cause))
    text = ": ".join(filter(None, (place or doubt.place.replace("the rush order", "The rush order"), cause)))
    return text + "." * (not text.endswith((".", "?")))


def parts_of(doubt: Doubt) -> list[dict[str, Any]]:
    """Return a doubt as its text and, where a setting would settle it, choices."""
    return [
        {"text": text_of_doubt(doubt) + " ", "table": doubt.sheet},
        *(_button(each, doubt) for each in doubt.choices if not each.is_example),
    ]


def _button(choice: Choice, doubt: Doubt) -> dict[str, Any]:
    """`answer` is for the request `read`. The other fields make the choice a flag for `choose`."""
    button: dict[str, Any] = {"text": choice_in_words(choice, doubt)}
    if can_be_saved(choice) and (doubt.sheet or choice.setting not in ("column", "column_unit")):
        button["answer"] = {"setting": choice.setting, "value": choice.value, "key": choice.key}
        button["answer"] |= {"table": doubt.sheet, "title": doubt.column}
    if choice.setting == "ignore" or (choice.setting == "column" and choice.key):
        return button | {"title": choice.value, "field": choice.key or "ignore"}
    return button | {
        "setting": choice.setting,
        "value": choice.value if choice.key is None else {choice.key: choice.value},
    }
