"""The batch bound, for jobs that come in families. docs/bounds.md derives it."""
