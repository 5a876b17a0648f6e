"""Writers for the programs that take a model further: mine planning, and stress or flow simulation."""
