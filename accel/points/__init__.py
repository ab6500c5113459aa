"""One approximate front or localized state: its scales, the sizes of its modes, and solving for it."""
