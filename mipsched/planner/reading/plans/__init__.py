"""An earlier plan, and how far it has got."""
