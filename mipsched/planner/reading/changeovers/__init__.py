"""The tables of changeovers."""
