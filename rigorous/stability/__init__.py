"""The proved number of unstable eigenvalues of a localized state (docs/mathematics/stability.md)."""
