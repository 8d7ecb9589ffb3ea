"""A doubt as the page shows it: its text, and a button for each choice."""

from typing import Any

from ...files.doubts import Choice, Doubt
from ..reading.vocabulary import FURTHER_ORDER_TITLES, ORDER_TITLES, in_words

FIELDS = {name: in_words(name).capitalize() for name in (*ORDER_TITLES, *FURTHER_ORDER_TITLES)}


def parts_of(doubt: Doubt) -> list[dict[str, Any]]:
    """Return a doubt as texts and, where a setting would settle it, choices."""
    place = f"The setting “{doubt.setting.replace('_', ' ')}”" if doubt.setting else doubt.place
    text = ": ".join(filter(None, (place, doubt.cause)))
    buttons = [_button(choice) for choice in doubt.choices if not choice.is_example]
    return [{"text": f"{text.rstrip('.')}. " if buttons else text}, *buttons]


def _button(choice: Choice) -> dict[str, Any]:
    if choice.setting == "column" and choice.key:
        return {
            "text": f"read “{choice.value}” as {in_words(choice.key)}",
            "title": choice.value,
            "field": choice.key,
        }
    if choice.setting == "ignore":
        return {"text": f"ignore “{choice.value}”", "title": choice.value, "field": "ignore"}
    value = choice.value if choice.key is None else {choice.key: choice.value}
    return {
        "text": f"{choice.setting.replace('_', ' ')}: {choice.value}",
        "setting": choice.setting,
        "value": value,
    }
