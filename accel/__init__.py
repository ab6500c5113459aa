"""Floating point, trusted for nothing. Internal: only `snakeproof` is a public interface."""
