"""What every problem shares: results, methods, the time budget, the registry and errors."""
