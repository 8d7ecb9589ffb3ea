"""From files to grids, from grids to tables, and from tables to the model. See docs/tables.md."""
