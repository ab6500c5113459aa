"""The built-in problems: equations and a starting alpha, and no stored solution."""
