"""What is done with a plan: timing it, carrying it over, moving its orders, and judging it."""
