"""One approximate zero, such as a front: its scales, the sizes of its modes, and solving for it."""
