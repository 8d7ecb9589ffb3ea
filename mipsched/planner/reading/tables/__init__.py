"""Any table: where it lies in its grid, which column holds what, and its times."""
