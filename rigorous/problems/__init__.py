"""The zero problems whose solutions are fronts and localized states: their unknowns and their rows."""
