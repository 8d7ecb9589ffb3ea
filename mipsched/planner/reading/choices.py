"""A doubt's choices in words, for whoever is asked and has no command line at hand."""

from ...files.doubts import Choice, Doubt
from ...files.source import ENCODINGS
from ...files.written_numbers import UNIT_WORDS
from .cells.dates import ORDERS
from .vocabulary import in_words

SETTING_NAMES = {
    "start": "The plan begins", "timezone": "Time zone", "date_order": "Order of day and month",
    "decimal": "Decimal mark", "unit": "Unit of bare numbers", "due_time": "Due time of a bare date",
    "current_family": "Now set up for", "missing_setups": "Missing changeovers",
    "setups_by": "Changeovers go by",
    "combine_setups": "Several changeovers", "encoding": "Letters of a CSV file",
    "hidden_rows": "Hidden rows",
    "clock_times": "A shift from 8.25 begins", "day_length": "Work in a day",
    "shift_length": "Work in a shift",
    "rounding": "Durations",
}  # fmt: skip
VALUE_NAMES = {
    "date_order": {**ORDERS, "serial": "serial numbers"},
    "decimal": {"point": "point", "comma": "comma"},
    "unit": {unit: f"{UNIT_WORDS[unit]}s" for unit in ("s", "min", "h", "d")},
    "missing_setups": {"mirror": "as the way back", "zero": "are free"},
    "setups_by": {"family": "family", "job": "order"},
    "combine_setups": {"sum": "add up", "longest": "the longest counts"},
    "encoding": ENCODINGS,
    "hidden_rows": {"skip": "leave them out", "use": "plan them"},
    "clock_times": {"decimal": "at 08:15", "minutes": "at 08:25"},
    "rounding": {"up": "are rounded up to a minute", "second": "count seconds"},
}


def choice_in_words(choice: Choice, doubt: Doubt) -> str:
    """Return what a choice does."""
    key = choice.key or ""
    if choice.setting == "column":
        return f"Read “{choice.value}” as {in_words(key.rpartition('.')[2])}"
    if choice.setting == "column_unit":
        return f"“{key}” is in {VALUE_NAMES['unit'].get(choice.value, choice.value)}"
    if choice.setting == "ignore":
        return f"Ignore “{doubt.column or choice.value}”"
    if choice.setting in ("sheet", "role"):
        return f"“{key or choice.value}” holds the {choice.value if key else 'orders'}"
    value = VALUE_NAMES.get(choice.setting, {}).get(choice.value, choice.value)
    return f"{SETTING_NAMES.get(choice.setting, choice.setting)}: {value}"
