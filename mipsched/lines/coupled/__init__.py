"""Plants whose lines depend on each other: by links, crews and tools, or with cleaning and outside work."""
