"""Lower bounds for a plant. docs/plant-methods.md gives the argument for each."""
