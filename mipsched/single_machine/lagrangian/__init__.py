"""A shortest path through (job, completion time) states, with "each job once" priced out."""
