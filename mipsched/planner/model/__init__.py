"""The plant in the planner's words, and how it becomes an instance."""
