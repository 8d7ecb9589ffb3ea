"""The tables of what lasts: lines, rates and calendars."""
