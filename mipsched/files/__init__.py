"""Reading and writing instances and results: one reader a format."""
