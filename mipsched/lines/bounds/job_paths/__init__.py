"""The bound `lagrangian`: on each line a shortest path through (job, end) states, with shared multipliers."""
