"""From the bounds of segments to the theorems about the loop of fronts and the localized states."""
