"""The bound `batches`: on each line a shortest path through batches, with multipliers for jobs and time."""
