"""All that only a planner needs: readers fill a model of the plant, which compiles to an instance."""
