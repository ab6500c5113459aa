"""Carries work between `accel` and `rigorous`. Internal: only `snakeproof` is a public interface."""
